% -- The certified search by the work-items of a cell together: a coefficient each. As in certified.cl,
% --
% --   least reach of the coefficients <= theta* <= least reach of the corners,
% --
% -- and a patch is cut until the two are within the tolerance. The cells of a tile step through their trees together.
% include("templates/limiter/cut.cl")

// The inward normal of the bound that stops a deviation at theta, and round-off along it.
INLINE real @find_normal(const squeeze_one *cell, const real *drift, const real *d, real theta, real *normal) {
  real least = INFINITY, noise = 0;
  EACH(v, VARIABLES) normal[v] = 0;
%   for _, bound in ipairs(bounds) do local b = bound.number
  {
%     if bound.gradient then
    const real inward[] = ${bound.gradient};
    const real slack = slack${b}_one(cell, d, theta);
%     else
    // Without a gradient, a bound counts only if the deviation is about to break it.
    real inward[VARIABLES], slack = slack${b}_one(cell, d, theta);
    if (!normal${b}(cell, d, theta, inward)) slack = slack${b}_one(cell, d, theta + ${2 ^ -18}) >= 0 ? INFINITY : 0;
%     end
    real closing = 0; // how fast the slack is being used up
    EACH(v, VARIABLES) closing -= inward[v] * d[v];
    if (closing > 0 && slack / closing < least) {
      least = slack / closing, noise = @noise_along(cell, drift, inward, ${bound.gradient and true});
      EACH(v, VARIABLES) normal[v] = inward[v];
    }
  }
%   end
  return noise;
}

// One coefficient of the part of a patch that lies toward `side` of a cut. It is a Bernstein sum, by Horner's rule.
INLINE void @cut_coefficient(local real patch[][VARIABLES], @cut cut, int i, int side, global real *part) {
  const real s = 1 - cut.at, own = side ? s : 1 - s, other = 1 - own; // so that they add up to exactly 1
  const int steps = @row[i][cut.edge][2 + side];
  real sum[VARIABLES], power = 1;
  EACH(v, VARIABLES) sum[v] = 0;
  for (int k = 0, j = i, binomial = 1; k <= steps; j = @row[j][cut.edge][side], k++) {
    EACH(v, VARIABLES) sum[v] = sum[v] * own + binomial * power * patch[j][v];
    binomial = binomial * (steps - k) / (k + 1), power *= other;
  }
  EACH(v, VARIABLES) part[v * @NODES + i] = sum[v];
}

INLINE real @distance_out(const real *normal, const local real *d) {
  real out = -0.0f;
  EACH(v, VARIABLES) out -= normal[v] * d[v];
  return out;
}

// Where to cut a patch whose `worst` coefficient falls short of `enough`. The edge is -1 if no cut can help.
INLINE @cut @choose_cut(const work_item at, const squeeze_one *cell, const real *drift, local real patch[][VARIABLES],
                        @vote worst, real enough, int cuts) {
  const bool open = worst.least < enough;
  real d[VARIABLES], normal[VARIABLES];
  EACH(v, VARIABLES) d[v] = patch[worst.tag][v];
  const real noise = @find_normal(cell, drift, d, worst.least, normal);
  const real out = @distance_out(normal, patch[worst.tag]);
  @cut cut = {-1, 0.5f, @worthwhile_gain(out * (1 - worst.least / enough), noise, cuts)};
  ROLLED for (int edge = 0; edge < @EDGES && open; edge++) {
    constant short *row = @row[worst.tag][edge];
    if (!row[2] || !row[3]) continue;
    const real before = @distance_out(normal, patch[row[0]]), after = @distance_out(normal, patch[row[1]]);
    @weigh_cut(edge, row, out - before, out - after, &cut);
  }
  @vote bent = {-noise, 0, -1};
  @EACH_OWN_NODE(i) ROLLED for (int edge = 0; edge < @EDGES && open && cut.edge < 0; edge++) {
    constant short *row = @row[i][edge];
    real bend = 0;
    if (row[2] && row[3])
      EACH(v, VARIABLES) bend += normal[v] * @BEND(patch[row[0]][v], patch[i][v], patch[row[1]][v]);
    if (-fabs(bend) < bent.least) bent.least = -fabs(bend), bent.tag = edge;
  }
  const int most_bent = @poll(at, patch, bent).tag;
  if (cut.edge < 0) cut.edge = most_bent;
  return cut;
}

// A cell's stack is in global memory. An entry is a patch, as [variable][coefficient], and then the cuts that made it.
enum { @ENTRY = @VALUES + 1, @STACK = @DEPTH * @ENTRY };

// `patch` is in the tile. It holds the whole cell's coefficients at first, and is overwritten.
INLINE real @search(const work_item at, squeeze_one *cell, local real patch[][VARIABLES], global real *stack,
                    real theta, real seen, real *search) {
  real scaled[VARIABLES], drift[VARIABLES], absolute = @FINE, depth = 0;
  @EACH_OWN_NODE(i) EACH(v, VARIABLES) patch[@NODES + i][v] = -fabs(patch[i][v]);
  @fold_rows(at, (local real *)patch + @VALUES, @NODES, VARIABLES, false);
  EACH(v, VARIABLES) drift[v] = -patch[@NODES][v];
  SYNCHRONISE;
  @begin_drift(cell, scaled, drift);
  seen = seen < 1 ? seen : @CLEAR;
  int top = theta > 0 ? 0 : -1, cuts = 0;
  do {
    // A cell that is done rides along with a theta of 0. Work-items that are not live may stray, but store nothing.
    const real sought = top >= 0 ? theta : 0;
    EACH(v, VARIABLES) cell->scaled[v] = scaled[v] + depth * drift[v];
    const @vote worst = @survey(at, cell, patch, sought);
    seen = MIN(worst.other, seen);
    const @cut cut = @choose_cut(at, cell, drift, patch, worst, MIN(@ENOUGH(seen, absolute), sought), cuts);
    if (cut.edge >= 0 && top + 1 < @DEPTH) {
      const int shorter = cut.at >= 0.5f; // the side whose part goes on top
      ROLLED for (int side = 0; side < 2; side++) {
        global real *entry = stack + (top + (side == shorter)) * @ENTRY;
        @EACH_OWN_NODE(i) @cut_coefficient(patch, cut, i, side, entry);
        if (@LEADS) entry[@VALUES] = depth + 1;
      }
      top++;
      *search = MAX(*search, (real)SEARCHED);
      @loosen(++cuts, &absolute, search);
    } else if (top >= 0) {
      if (cut.edge >= 0) *search = BUDGET_EXHAUSTED;
      theta = worst.least;
      top--;
    }
    SYNCHRONISE;
    if (top >= 0) {
      @EACH_OWN_NODE(i) EACH(v, VARIABLES) patch[i][v] = stack[top * @ENTRY + v * @NODES + i];
      depth = stack[top * @ENTRY + @VALUES];
    }
  } while (@any_cell(at, top >= 0));
  return theta;
}
