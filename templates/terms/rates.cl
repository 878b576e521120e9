% -- The pass that finds the rates which size the next step. The waves' rate at a node is the sum over the cell's faces
% -- of speed x area / (2 volume). The two ends of a line count alike, so only one is visited.
% local visited = {}
% for _, factor in ipairs(factors) do
%   local line = factor.dimension == 1
%   for facet = line and 1 or 0, factor.dimension do
%     local face = factor.first_face + facet
%     table.insert(visited, { face = face, share = faces[face + 1].shadow / volume / (line and 1 or 2) })
%   end
% end
% include("templates/schedule/pass.cl", { name = "find_rates" })
% if gpu then
%   if terms.late then
  @copy_to_tile(at, next, tile);
  SYNCHRONISE;
%   end
  if (!*settled) return;
  const local real *u = tile->value[at.cell];
% else
  const global vreal *u = next;
% end
  enum { VISITED = ${#visited} };
  const int face[VISITED] = ${tables.pluck(visited, "face")};
  const real share[VISITED] = ${tables.pluck(visited, "share")};
  vreal n[VISITED][DIMENSION], size[VISITED], waves = 0, sum = 0;
% if not curved then
  EACH(k, VISITED) size[k] = share[k] * @normal(geometry, 0, face[k], n[k]);
% end
% if #terms.with.source_rate > 0 then
  const vreal t = stage.end_time;
  vreal sources = 0;
% end
  ${gpu and "" or "UNROLL_BY(2)"} @EACH_OWN_NODE(i) {
    vreal q[VARIABLES], x[DIMENSION], speed, rate = 0;
    EACH(v, VARIABLES) q[v] = u[i * VARIABLES + v];
    @position(geometry, i, x);
    EACH(k, VISITED) {
% if curved then
      size[k] = share[k] * @normal(geometry, i, face[k], n[k]) * geometry->inverse_jacobian[i];
% end
      total_wavespeed(@AXIS(k), q, n[k], x, &speed);
      rate += size[k] * speed;
    }
    waves = MAX(rate, waves);
    sum += rate;
% if #terms.with.source_rate > 0 then
    // A source can be finite where its derivative is not, as a square root is at 0.
    total_source_rate(constants, q, x, &t, &rate);
    sources = rate > sources && rate < INFINITY ? rate : sources;
% end
  }
  note_rate(report, WR_WAVES, NOT_FINITE(sum) ? 0 : waves, at.slot);
% if #terms.with.source_rate > 0 then
  note_rate(report, WR_SOURCE, sources, at.slot);
% end
  // The fault is in the state that a further stage would read.
  note_fault(report, NOT_FINITE(sum) ? (vreal)(WR_NO_WAVESPEED) : (vreal)(WR_SOUND), at.slot, stage.number + 1);
}
