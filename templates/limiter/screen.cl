% -- What comes before any limiter: a cheap test, and the mean with its room.
% -- Round-off is allowed this many epsilons of the mean, and this many of the deviation from it.
% local fixed, scaled = 4 + 2 * lebesgue, 16 + condition
typedef struct {
  vreal theta, fault;
  vreal searched; // 1 if the cell was searched, 2 if the budget ran out as well
} @outcome;

// True if no cell needs a closer look: the Lebesgue constant gives a box that holds all of a
// polynomial's values, and interval arithmetic bounds each constraint over that box.
INLINE bool @is_plainly_safe(const global real *levels, const extent *box) {
  vreal_mask unsure = box->sum - box->sum != 0;
% if limiting then
  vreal low[VARIABLES], high[VARIABLES];
  EACH(v, VARIABLES) {
    const vreal spread = box->high[v] - box->low[v];
    const vreal reach = spread * (${(lebesgue - 1) / 2} + ${4 * scaled} * EPSILON) +
        fabs(box->high[v]) * (${4 * fixed} * EPSILON);
    low[v] = box->low[v] - reach;
    high[v] = box->high[v] + reach;
  }
  vreal range[2];
%   for k = 0, #model.constraints - 1 do
  constraint${k}_range(low, high, range);
  unsure |= !(range[0] ${model.constraints[k + 1].strict and ">" or ">="} levels[${k} * WR_LEVELS + WR_LOWER_LIMIT] &&
              range[1] <= levels[${k} * WR_LEVELS + WR_UPPER_LIMIT]);
%   end
% end
  return !ANY(unsure);
}

% if not limiting then return end
// Sets up the squeeze and checks the mean. Returns the theta to start from: 0 flattens a cell whose
// mean lies between a bound and its floor. `varies` is 0 for a cell that is flat already.
INLINE vreal @prepare(const global vreal *geometry, const global real *levels, const global vreal *u,
                      squeeze *cell, vreal *fault, vreal *varies) {
  @mean(geometry, u, cell->mean);
  EACH(v, VARIABLES) cell->scaled[v] = 0;
  for (int i = 0; i < @NODES; i++) EACH(v, VARIABLES) {
    const vreal size = fabs(u[i * VARIABLES + v] - cell->mean[v]);
    cell->scaled[v] = MAX(cell->scaled[v], size);
  }
  *varies = 0;
  EACH(v, VARIABLES) {
    *varies += cell->scaled[v];
    cell->fixed[v] = ${fixed} * EPSILON * fabs(cell->mean[v]);
    cell->scaled[v] *= ${scaled} * EPSILON;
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
