% -- The first test (docs/limiter.md, "Why it holds"). With m the middle of a variable's nodal values, r half their
% -- range and L the Lebesgue constant,
% --
% --   |u(x) - m| <= L r   at every point x of the cell.
% --
% -- So the polynomial lies in a box, and interval arithmetic bounds each constraint over that box.
% if limiting then
// Round-off can move a value by this many epsilons of the mean, and this many of the deviation from it.
#define @FIXED_EPSILONS ${4 + 2 * lebesgue}
#define @SCALED_EPSILONS ${hull_error}
#define @UNDERFLOW (TINY * (4 * @SCALED_EPSILONS)) // and by this much more, whatever its size

// The box that holds `offset` plus a polynomial with this range of nodal values. Round-off is reckoned from `size`.
INLINE void @enclose(const vreal *offset, const nodal_range *nodal, const vreal *size, vreal *low, vreal *high) {
  EACH(v, VARIABLES) {
    const vreal spread = nodal->high[v] - nodal->low[v];
    const vreal underflow = nodal->high[v] > nodal->low[v] ? (vreal)(@UNDERFLOW) : 0;
    const vreal beyond = spread * (${(lebesgue - 1) / 2} + 4 * @SCALED_EPSILONS * EPSILON) +
        (size[v] * (4 * @FIXED_EPSILONS * EPSILON) + underflow);
    low[v] = offset[v] + (nodal->low[v] - beyond);
    high[v] = offset[v] + (nodal->high[v] + beyond);
  }
}

// Where a box may break one constraint, or with a negative number any.
INLINE vreal_mask @box_may_break(const global run_constants *constants, int which, const vreal *low,
                                 const vreal *high) {
  const vreal rounding[] = ROUNDING;
  vreal range[2];
  vreal_mask unsure = 0;
%   for k, constraint in ipairs(model.constraints) do
  if (which < 0 || which == ${k - 1}) {
    constraint${k - 1}_range(low, high, rounding, range);
%     if constraint.below then
    unsure |= !(range[0] ${constraint.strict and ">" or ">="} constants->levels[${k - 1}].limit.lower);
%     end
%     if constraint.above then
    unsure |= !(range[1] ${constraint.strict and "<" or "<="} constants->levels[${k - 1}].limit.upper);
%     end
  }
%   end
  return unsure;
}

// Where such a polynomial may break a bound.
INLINE vreal_mask @may_break(const global run_constants *constants, const global vreal *local_bounds,
                             const vreal *offset, const nodal_range *nodal, const vreal *size) {
  vreal low[VARIABLES], high[VARIABLES];
  @enclose(offset, nodal, size, low, high);
  vreal_mask unsure = @box_may_break(constants, -1, low, high);
%   for k, v in ipairs(model.local_bounds) do
  unsure |= !(low[${v}] >= local_bounds[${2 * k - 2}] && high[${v}] <= local_bounds[${2 * k - 1}]);
%   end
  return unsure;
}

% end
// True if no cell of the block needs a closer look.
INLINE bool @box_is_safe(const global run_constants *constants, const global vreal *local_bounds,
                         const nodal_range *range) {
  vreal_mask unsure = NOT_FINITE(range->sum);
% if limiting then
  vreal none[VARIABLES], size[VARIABLES];
  EACH(v, VARIABLES) none[v] = -0.0f, size[v] = fabs(range->high[v]);
  unsure |= @may_break(constants, local_bounds, none, range, size);
% end
  return !ANY(unsure);
}
