% -- The switch of Dzanic (2024, appendix B): a cell takes the subcells' result where the first
% -- variable of the high-order one leaves the range of theirs by more than 1%.
// Above 1 if the cell may be troubled. Both results have one mean, so a cell that varies by less than 1% passes
// whatever the subcells give.
INLINE vreal @roughness(const nodal_range *range) {
  const vreal_mask even = range->high[0] - range->low[0] <= ${9e-3} * fabs(range->low[0]);
  return even && !NOT_FINITE(range->sum) ? (vreal)(0) : (vreal)(2);
}

// Puts the subcells' stage, `low`, in place of the high-order one, `u`, in the troubled cells. Returns 1 for those.
INLINE vreal @capture(const work_item at, const global run_constants *constants, vreal roughness,
                      CELL_SPACE vreal low[][VARIABLES], global vreal *u) {
  vreal least = INFINITY, most = -INFINITY;
  @EACH_OWN_NODE(i) least = MIN(least, low[i][0]), most = MAX(most, low[i][0]);
  least = @cell_least(at, least), most = @cell_greatest(at, most);
  least -= ${1e-2} * fabs(least);
  most += ${1e-2} * fabs(most);
  vreal_mask troubled = 0;
  @EACH_OWN_NODE(i) troubled |= !(u[i * VARIABLES] >= least && u[i * VARIABLES] <= most);
  troubled = @cell_has(at, troubled) && roughness > 1;
  if (ANY(troubled))
    @EACH_OWN_NODE(i) EACH(v, VARIABLES) u[i * VARIABLES + v] = troubled ? low[i][v] : u[i * VARIABLES + v];
  return troubled ? (vreal)(1) : (vreal)(0);
}
