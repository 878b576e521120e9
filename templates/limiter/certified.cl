% -- The certified limiter (docs/limiter.md, "Why it holds"): branch and bound on Bernstein patches. The admissible set
% -- is convex and a patch lies in the hull of its coefficients, while its corners are true values. So on any patch
% --
% --   least reach of the coefficients <= theta* <= least reach of the corners.
% --
% -- A patch is halved until the two are within the tolerance. This is the search by one work-item.
% include("templates/limiter/tolerance.cl")

% local edges = tables.edges(lattice, factors, order)
% local loop = unroll(nodes * V * #edges <= 200)
constant uchar @lean[${#edges}][@NODES] = ${tables.pluck(edges, "lean")};
% for e, edge in ipairs(edges) do for length = 1, order + 1 do if edge.lines[length] then
constant short @rows${e - 1}_${length}[][${length}] = ${edge.lines[length]};
% end end end

// Halves a patch along an edge by de Casteljau's rule. Either half may overwrite the patch.
// Returns the reach of the new corners, up to `seen`.
INLINE real @halve(const squeeze_one *cell, int edge, real patch[][VARIABLES], real near[][VARIABLES],
                   real far[][VARIABLES], real seen) {
  switch (edge) {
% for e, edge in ipairs(edges) do
%   if e < #edges then
  case ${e - 1}:
%   else
  default:
%   end
%   for length = 1, order + 1 do if edge.lines[length] then
    ${loop} for (int row = 0; row < ${#edge.lines[length]}; row++) {
      constant short *at = @rows${e - 1}_${length}[row];
      real c[${length}][VARIABLES];
      EACH(j, ${length}) EACH(v, VARIABLES) c[j][v] = patch[at[j]][v];
      EACH(level, ${length}) {
        EACH(v, VARIABLES) near[at[level]][v] = c[0][v];
        EACH(v, VARIABLES) far[at[${length - 1} - level]][v] = c[${length - 1} - level][v];
        EACH(j, ${length - 1}) if (j < ${length - 1} - level)
          EACH(v, VARIABLES) c[j][v] = (c[j][v] + c[j + 1][v]) * 0.5f;
      }
    }
%   end end
%   for _, corner in ipairs(edge.near) do
    seen = reach(cell, near[${corner}], seen);
%   end
    return seen;
% end
  }
}

// The edge along which these coefficients bend most, or -1 if no bend is above the noise.
INLINE int @most_bent(const real *c, real noise) {
  int chosen = -1;
% for e, edge in ipairs(edges) do
  {
    real most = 0;
%   for length = 3, order + 1 do if edge.lines[length] then
    ${loop} for (int row = 0; row < ${#edge.lines[length]}; row++) EACH(j, ${length - 2}) {
      constant short *at = @rows${e - 1}_${length}[row] + j;
      const real bend = fabs(@BEND(c[at[0]], c[at[1]], c[at[2]]));
      most = MAX(bend, most);
    }
%   end end
    chosen = most > noise ? ${e - 1} : chosen;
    noise = MAX(most, noise);
  }
% end
  return chosen;
}

// Looks for a nonlinear bound that a patch breaks at `theta`. If there is one, `out` becomes each
// coefficient's distance outward across that bound's tangent plane, and `noise` its round-off.
INLINE bool @find_breach(const squeeze_one *cell, real patch[][VARIABLES], real theta, real *out, real *noise) {
% for _, bound in ipairs(nonlinear_bounds) do
  {
    // The lanes take coefficients in turn.
    const squeeze spread = spread_lane(cell);
    vreal least = 0, found = -1;
    ROLLED for (int first = 0; first < @NODES; first += LANES) {
      vreal d[VARIABLES], g[1 + VARIABLES];
      const int from = min(first, ${math.max(nodes - lanes, 0)});
#define NUMBER_IN(lane) MIN(lane, @NODES - 1)
#define VALUE_IN(lane) patch[from + NUMBER_IN(lane)][v]
      EACH(v, VARIABLES) d[v] = BY_LANE(VALUE_IN);
      const vreal number = (real)from + BY_LANE(NUMBER_IN);
#undef VALUE_IN
#undef NUMBER_IN
      vreal slack = slack${bound.number}(&spread, d, theta, g);
      slack = slack == slack ? slack : -INFINITY;
      found = slack < least ? number : found;
      least = MIN(slack, least);
    }
    if (ANY(least < 0)) {
      real lowest = 0, at = 0;
      EACH(lane, LANES) if (LANE(least, lane) < lowest) lowest = LANE(least, lane), at = LANE(found, lane);
      const real *worst = patch[(int)at];
      real g[1 + VARIABLES], normal[VARIABLES], regained = 0;
      slack${bound.number}_one(cell, worst, theta, g);
      EACH(v, VARIABLES) normal[v] = ${bound.sign} * g[1 + v], regained -= normal[v] * theta * worst[v];
      // The tangent of a concave constraint leads back into the set. Outside it, any other may be flat or undefined.
      if (!(lowest + regained >= 0 && regained < INFINITY))
        normal${bound.number}(cell, worst, crossing${bound.number}(cell, worst, theta), normal);
      *noise = @noise_along(cell, normal, false);
      for (int i = 0; i < @NODES; i++) {
        out[i] = 0;
        EACH(v, VARIABLES) out[i] -= normal[v] * patch[i][v];
      }
      return true;
    }
  }
% end
  return false;
}

// A theta, no more than the given one, that is safe on a patch. It is -1 if none up from `enough` is,
// and then `out` and `noise` are as above.
INLINE real @judge(const squeeze_one *cell, real patch[][VARIABLES], real theta, real enough, real *out,
    real *noise) {
  enough = MIN(enough, theta);
% for _, bound in ipairs(linear_bounds) do local b = bound.number
  real most${b} = -INFINITY;
  ${loop} for (int i = 0; i < @NODES; i++) out[i] = use${b}_one(patch[i]), most${b} = MAX(out[i], most${b});
  most${b} += cell->use_margin[${b}];
  *noise = cell->use_margin[${b}] * (1 / @SCALED_EPSILONS);
  if (enough > 0 && enough * most${b} > cell->room[${b}]) return -1;
  theta = reach_within_one(theta, most${b}, cell->room[${b}]);
% end
% if #nonlinear_bounds > 0 then
  // Finding where each coefficient meets a nonlinear bound would cost far more than it gains.
  enough = MIN(MAX(enough, (real)0), theta);
  ROLLED for (real trial = enough; trial > 0; trial = theta) {
    if (@find_breach(cell, patch, trial, out, noise)) return trial > enough ? enough : -1;
    if (trial == theta) return theta;
  }
  for (int i = 0; i < @NODES; i++) theta = reach_nonlinear(cell, patch[i], theta);
% end
  return theta;
}

// Searches depth first from stack[0], into the half that holds the worst coefficient.
OUTLINE real @search(const squeeze_one *cell, real stack[][@NODES][VARIABLES], real seen, real *search) {
  real theta = 1, absolute = @FINE;
  *search = SEARCHED;
  for (int top = 0, halvings = 0; top >= 0;) {
    real out[@NODES], noise;
    const real safe = @judge(cell, stack[top], theta, @ENOUGH(seen, absolute), out, &noise);
    const int edge = safe < 0 ? @most_bent(out, noise) : -1;
    if (edge < 0 || top + 1 == @DEPTH) {
      if (edge >= 0) *search = BUDGET_EXHAUSTED;
      if (safe >= 0) theta = safe;
      else ROLLED for (int i = 0; i < @NODES; i++) theta = reach(cell, stack[top][i], theta);
      top--;
      continue;
    }
    int worst = 0;
    for (int i = 1; i < @NODES; i++) worst = out[i] > out[worst] ? i : worst;
    const int lean = @lean[edge][worst];
    seen = @halve(cell, edge, stack[top], stack[top + 1 - lean], stack[top + lean], seen);
    top++;
    @loosen(++halvings, &absolute, search);
  }
  return theta;
}

% local refined = #nonlinear_bounds == 0 and #factors == 2 and D == 2 and order > 1 and order <= 4
% if refined then
% include(order <= 3 and "templates/limiter/rows.cl" or "templates/limiter/quarters.cl")

% end
INLINE vreal @certified(const global run_constants *constants, const squeeze *all, vreal d[][VARIABLES],
                        vreal hull[][VARIABLES],
                        vreal_mask unsure, vreal proven, vreal theta, vreal *search) {
% if refined then
  vreal seen = theta;
  @refine(constants, all, hull, theta, &proven, &seen);
  *search = unsure ? (vreal)(SEARCHED) : (vreal)(NOT_SEARCHED);
  proven = unsure ? proven : theta;
% else
  vreal seen = @reach_nodes(all, d, theta);
% end
  seen = seen < 1 ? seen : @CLEAR;
% if #nonlinear_bounds == 0 then
  theta = proven;
  unsure = unsure && proven < @ENOUGH(seen, @FINE);
% end
  vreal open = unsure ? (vreal)(1) : (vreal)(0);
  for (int lane = 0; lane < LANES; lane++) {
    if (LANE(open, lane) == 0) continue;
    squeeze_one cell;
    real stack[@DEPTH][@NODES][VARIABLES];
    take_lane(all, lane, &cell);
    for (int i = 0; i < @NODES; i++) EACH(v, VARIABLES) stack[0][i][v] = LANE(hull[i][v], lane);
    LANE(theta, lane) = @search(&cell, stack, LANE(seen, lane), &LANE(*search, lane));
  }
  return theta;
}
