% -- What comes before any limiter: a cheap test, and the mean with its room.
% -- Round-off is allowed this many epsilons of the mean, and this many of the deviation from it.
% local fixed, scaled = 4 + 2 * lebesgue, 16 + condition
typedef struct {
  vreal theta, fault;
  vreal searched; // 1 if the cell was searched, 2 if the budget ran out as well
} @outcome;

% if limiting then
// Where a constant plus a polynomial may break a bound, given the range of the polynomial's nodal values. The
// Lebesgue constant gives a box that holds all its values, and interval arithmetic bounds each constraint
// over that box. Round-off is reckoned from `size`.
INLINE vreal_mask @may_break(const global real *levels, const vreal *constant_part, const extent *box,
                             const vreal *size) {
  vreal low[VARIABLES], high[VARIABLES], range[2];
  vreal_mask unsure = 0;
  EACH(v, VARIABLES) {
    const vreal spread = box->high[v] - box->low[v];
    const vreal reach = spread * (${(lebesgue - 1) / 2} + ${4 * scaled} * EPSILON) + size[v] * (${4 * fixed} * EPSILON);
    low[v] = constant_part[v] + (box->low[v] - reach);
    high[v] = constant_part[v] + (box->high[v] + reach);
  }
%   for k, constraint in ipairs(model.constraints) do
  constraint${k - 1}_range(low, high, range);
%     if constraint.below then
  unsure |= !(range[0] ${constraint.strict and ">" or ">="} levels[${k - 1} * WR_LEVELS + WR_LOWER_LIMIT]);
%     end
%     if constraint.above then
  unsure |= !(range[1] <= levels[${k - 1} * WR_LEVELS + WR_UPPER_LIMIT]);
%     end
%   end
  return unsure;
}

% end
// True if no cell needs a closer look.
INLINE bool @is_plainly_safe(const global real *levels, const extent *box) {
  vreal_mask unsure = box->sum - box->sum != 0;
% if limiting then
  vreal none[VARIABLES], size[VARIABLES];
  EACH(v, VARIABLES) none[v] = -0.0f, size[v] = fabs(box->high[v]);
  unsure |= @may_break(levels, none, box, size);
% end
  return !ANY(unsure);
}

% if not limiting then return end
% if #nonlinear_bounds > 0 and schedule == "cpu" then
%   local corners, shares = tables.corners(lattice, nodes, factors, order)
constant short @corner[] = ${corners};
constant real @corner_share[@NODES][${#corners}] = ${shares};

// A second test, for steep but smooth cells. A box ignores how the variables rise and fall together. So the
// polynomial is taken as a convex combination of its corner values plus a rest, and only the rest is boxed.
OUTLINE bool @is_nearly_linear(const global real *levels, const global vreal *u) {
  enum { CORNERS = ${#corners} };
  vreal corner[CORNERS][VARIABLES], size[VARIABLES];
  extent rest = {.sum = 0};
  ROLLED for (size_t v = 0; v < VARIABLES; v++) {
    vreal value[CORNERS], largest = 0, low = 0, high = 0, sum = 0;
    EACH(c, CORNERS) corner[c][v] = value[c] = u[@corner[c] * VARIABLES + v], largest += fabs(value[c]);
    ${N <= 20 and "UNROLL" or "ROLLED"} for (size_t i = 0; i < @NODES; i++) {
      vreal left = u[i * VARIABLES + v];
      EACH(c, CORNERS) ${N <= 20 and ("if (%scorner_share[i][c] != 0)"):format(prefix) or ""}
        left -= @corner_share[i][c] * value[c];
      low = MIN(low, left), high = MAX(high, left), sum += left;
    }
    rest.low[v] = low, rest.high[v] = high, rest.sum += sum;
    size[v] = largest * ${(lebesgue * #corners + scaled) / fixed + 1};
  }
  if (ANY(rest.sum - rest.sum != 0)) return false;
  ROLLED for (int c = 0; c < CORNERS; c++) if (ANY(@may_break(levels, corner[c], &rest, size))) return false;
  return true;
}

% end
// Sets up the squeeze and checks the mean. Returns the theta to start from: 0 flattens a cell whose
// mean lies between a bound and its floor. `varies` is 0 for a cell that is flat already.
INLINE vreal @prepare(const global vreal *geometry, const global real *levels, const global vreal *u,
                      squeeze *cell, vreal *fault, vreal *varies) {
  @mean(geometry, u, cell->mean);
  EACH(v, VARIABLES) cell->scaled[v] = 0;
  @EACH_NODE(i) EACH(v, VARIABLES) {
    const vreal size = fabs(u[i * VARIABLES + v] - cell->mean[v]);
    cell->scaled[v] = MAX(cell->scaled[v], size);
  }
  real margin = ${scaled} * EPSILON;
% if limiter ~= "certified" then
  margin += levels[${#model.constraints} * WR_LEVELS + WR_CLEARANCE];
% end
  *varies = 0;
  EACH(v, VARIABLES) {
    *varies += cell->scaled[v];
    cell->fixed[v] = ${fixed} * EPSILON * fabs(cell->mean[v]);
    cell->scaled[v] *= margin;
  }
  *fault = *fault == WR_SOUND ? breach(cell->mean, levels) : *fault;
  return measure_room(cell, levels) || *fault != WR_SOUND || *varies == 0 ? (vreal)(0) : (vreal)(1);
}

// The least theta that is within the tolerance, if no theta above `seen` can be safe. While every value
// seen is CLEAR of the bounds, only 1 will do, so that a safe cell is left alone. After that a search
// has a fine absolute tolerance. A long one settles for the contract's, and past its budget for ever less.
#define @CLEAR ${1 + 2 ^ -18}
#define @SLACK(seen, absolute) ((seen) < @CLEAR || (absolute) > ${1e-6} ? (absolute) : 0 * (absolute))
#define @ENOUGH(seen, absolute) (1 - (${1 + 0.9 * tolerance} * (1 - MIN(seen, (real)1)) + @SLACK(seen, absolute)))
#define @FINE ${(single or #nonlinear_bounds > 0) and 5e-7 or 1e-9}
enum { @DEPTH = ${depth}, @BUDGET = ${D == 3 and 1 << 17 or 1 << 15} };

INLINE void @loosen(int halvings, real *absolute, real *searched) {
  if (halvings == 128) *absolute = ${9e-7};
  if (halvings >= @BUDGET && halvings % (@BUDGET / 32) == 0) *absolute *= 4, *searched = 2;
}
