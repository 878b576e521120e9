% -- Bernstein patches of states, as one work-item cuts them.
% local edges = tables.edges(lattice, factors, order)
% for e, edge in ipairs(edges) do for length = 1, order + 1 do if edge.lines[length] then
constant short @rows${e - 1}_${length}[][${length}] = ${edge.lines[length]};
% end end end

// Cuts a patch by de Casteljau's rule. Either part may overwrite the patch.
INLINE void @cut_patch(@cut cut, real patch[][VARIABLES], real near[][VARIABLES], real far[][VARIABLES]) {
  const real s = 1 - cut.at, t = 1 - s; // so that they add up to exactly 1
  switch (cut.edge) {
% for e, edge in ipairs(edges) do
%   if e < #edges then
  case ${e - 1}:
%   else
  default:
%   end
%   for length = 1, order + 1 do if edge.lines[length] then
    ROLLED for (int row = 0; row < ${#edge.lines[length]}; row++) {
      constant short *at = @rows${e - 1}_${length}[row];
      real c[${length}][VARIABLES];
      EACH(j, ${length}) EACH(v, VARIABLES) c[j][v] = patch[at[j]][v];
      EACH(level, ${length}) {
        const int last = ${length - 1} - level;
        EACH(v, VARIABLES) near[at[level]][v] = c[0][v], far[at[last]][v] = c[last][v];
        EACH(j, ${length - 1}) if (j < last) EACH(v, VARIABLES) c[j][v] = s * c[j][v] + t * c[j + 1][v];
      }
    }
%   end end
    break;
% end
  }
}

// The edge along which these numbers bend most, or -1 if no bend is above the noise.
OUTLINE int @most_bent(const real *c, real noise) {
  int chosen = -1;
  ROLLED for (int i = 0; i < @NODES; i++) EACH(edge, @EDGES) {
    constant short *row = @row[i][edge];
    const real bend = row[2] && row[3] ? fabs(@BEND(c[row[0]], c[i], c[row[1]])) : 0;
    chosen = bend > noise ? edge : chosen;
    noise = MAX(bend, noise);
  }
  return chosen;
}

// Where to cut a patch, given how far out each coefficient lies. The `worst` is too far out by `excess`. The edge is
// -1 if no cut can help.
INLINE @cut @choose_cut(const real *out, int worst, real excess, real noise, int cuts) {
  @cut cut = {-1, 0.5f, @worthwhile_gain(excess, noise, cuts)};
  EACH(edge, @EDGES) {
    constant short *row = @row[worst][edge];
    if (row[2] && row[3]) @weigh_cut(edge, row, out[worst] - out[row[0]], out[worst] - out[row[1]], &cut);
  }
  if (cut.edge < 0) cut.edge = @most_bent(out, noise);
  return cut;
}
