% -- The certified search on patches of whole states, one cell at a time. A patch is settled once all its
% -- coefficients are admissible at the least theta that is within the tolerance. Finding where each one meets a
% -- nonlinear bound would cost far more than it gains.
% include("templates/limiter/cut.cl")

% include("templates/limiter/patch.cl")

// A bound that a patch breaks.
typedef struct {
  int worst;                             // the coefficient that is furthest out
  real normal[VARIABLES], excess, noise; // of the bound there, pointing inward; and distances along it
} @breach;

// Looks for the first bound that a patch breaks at `theta`.
INLINE bool @find_breach(const squeeze_one *cell, const real *drift, real patch[][VARIABLES], real theta,
                         @breach *found) {
  // The lanes take coefficients in turn.
  const squeeze spread = spread_lane(cell);
  vreal least[${#bounds}], where[${#bounds}];
  EACH(b, ${#bounds}) least[b] = where[b] = 0;
  ROLLED for (int first = 0; first < @NODES; first += LANES) {
    vreal d[VARIABLES], slack;
    const int from = min(first, ${math.max(nodes - lanes, 0)});
#define NUMBER_IN(lane) MIN(lane, @NODES - 1)
#define VALUE_IN(lane) patch[from + NUMBER_IN(lane)][v]
    EACH(v, VARIABLES) d[v] = BY_LANE(VALUE_IN);
    const vreal number = (real)from + BY_LANE(NUMBER_IN);
#undef VALUE_IN
#undef NUMBER_IN
% for _, bound in ipairs(bounds) do local b = bound.number
    slack = slack${b}(&spread, d, theta), slack = slack == slack ? slack : -INFINITY;
    where[${b}] = slack < least[${b}] ? number : where[${b}], least[${b}] = MIN(slack, least[${b}]);
% end
  }
% for _, list in ipairs { linear_bounds, nonlinear_bounds } do for _, bound in ipairs(list) do local b = bound.number
  if (ANY(least[${b}] < 0)) {
    real lowest = 0;
    EACH(lane, LANES)
      if (LANE(least[${b}], lane) < lowest) lowest = LANE(least[${b}], lane), found->worst = (int)LANE(where[${b}], lane);
    found->excess = -lowest / theta;
%   if bound.gradient then
    const real inward[] = ${bound.gradient};
    EACH(v, VARIABLES) found->normal[v] = inward[v];
%   else
    // The tangent of a concave constraint leads back into the set. Outside it, any other may be flat or undefined.
    const real closing = gradient${b}(cell, patch[found->worst], theta, found->normal);
    if (!(closing >= found->excess && closing < INFINITY)) {
      // Then its value does not say which coefficient is worst, either.
      real reached = theta;
      ROLLED for (int i = 0; i < @NODES; i++)
        if (!(slack${b}_one(cell, patch[i], reached) >= 0))
          reached = crossing${b}(cell, patch[i], reached), found->worst = i;
      const real *d = patch[found->worst];
      normal${b}(cell, d, reached, found->normal);
      found->excess = 0;
      EACH(v, VARIABLES) found->excess -= found->normal[v] * d[v] * (1 - reached / theta);
    }
%   end
    found->noise = @noise_along(cell, drift, found->normal, ${bound.gradient and true});
    return true;
  }
% end end
  return false;
}

// Searches depth first from stack[0]. Returns a theta, up to the given one, that is safe.
OUTLINE real @search_patches(squeeze_one *cell, real stack[][@NODES][VARIABLES], real theta, real seen,
                             real *search) {
  real scaled[VARIABLES], drift[VARIABLES] = {0}, absolute = @FINE;
  ROLLED for (int i = 0; i < @NODES; i++) EACH(v, VARIABLES) drift[v] = MAX(fabs(stack[0][i][v]), drift[v]);
  @begin_drift(cell, scaled, drift);
  int depth[@DEPTH]; // the cuts that made each patch
  depth[0] = 0;
  *search = SEARCHED;
  for (int top = 0, cuts = 0; top >= 0;) {
    EACH(v, VARIABLES) cell->scaled[v] = scaled[v] + depth[top] * drift[v];
    @breach breach;
    bool broken;
    // If the patch fails, its corners may show that less will do.
    ROLLED for (bool again = cuts > 0;; again = false) {
      const real enough = @ENOUGH(seen, absolute), before = seen;
      theta = MIN(enough, theta);
      if (theta <= 0) return 0;
      broken = @find_breach(cell, drift, stack[top], theta, &breach);
      if (!broken || !again) break;
      ROLLED for (int c = 0; c < @CORNERS; c++) seen = reach(cell, stack[top][@corner[c]], seen);
      if (seen == before) break;
    }
    @cut cut = {-1};
    if (broken) {
      real out[@NODES];
      ROLLED for (int i = 0; i < @NODES; i++) {
        out[i] = -0.0f;
        EACH(v, VARIABLES) out[i] -= breach.normal[v] * stack[top][i][v];
      }
      cut = @choose_cut(out, breach.worst, breach.excess, breach.noise, cuts);
      if (cut.edge >= 0 && top + 1 == @DEPTH) *search = BUDGET_EXHAUSTED, cut.edge = -1;
      if (cut.edge < 0) ROLLED for (int i = 0; i < @NODES; i++) theta = reach(cell, stack[top][i], theta);
    }
    if (cut.edge < 0) {
      top--;
      continue;
    }
    // The shorter part goes on top. It is the sooner settled, and its corners lie about the peak.
    const int near = cut.at < 0.5f;
    @cut_patch(cut, stack[top], stack[top + near], stack[top + 1 - near]);
    depth[top + 1] = ++depth[top];
    top++;
    @loosen(++cuts, &absolute, search);
  }
  return theta;
}
