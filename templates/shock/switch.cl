% -- The switch of Dzanic (2024, appendix B): a cell takes the subcells' result where the first
% -- variable of the high-order one leaves the range of theirs by more than 1%.
% include("templates/shock/subcells.cl")

// Above 1 if the cell may be troubled. Both results have one mean, so a cell that varies by less than 1% passes
// whatever the subcells give.
INLINE vreal @roughness(const global vreal *u) {
  vreal least = u[0], most = u[0];
  @EACH_NODE(i) if (i > 0) least = MIN(least, u[i * VARIABLES]), most = MAX(most, u[i * VARIABLES]);
  return most - least <= ${9e-3} * fabs(least) ? (vreal)(0) : (vreal)(2);
}

// Puts the subcells' stage in place of the high-order one, `u`, in the troubled cells. Returns 1 for those.
INLINE vreal @capture(const @stage_input *in, vreal roughness, const vreal *area, const vreal flux[][VARIABLES],
                      global vreal *u) {
  vreal low[@NODES][VARIABLES];
  @subcell_stage(in, area, flux, low);
  vreal least = low[0][0], most = low[0][0];
  @EACH_NODE(i) if (i > 0) least = MIN(least, low[i][0]), most = MAX(most, low[i][0]);
  least -= ${1e-2} * fabs(least);
  most += ${1e-2} * fabs(most);
  vreal_mask troubled = 0;
  @EACH_NODE(i) troubled |= !(u[i * VARIABLES] >= least && u[i * VARIABLES] <= most);
  troubled = troubled && roughness > 1;
  if (ANY(troubled))
    @EACH_NODE(i) EACH(v, VARIABLES) u[i * VARIABLES + v] = troubled ? low[i][v] : u[i * VARIABLES + v];
  return troubled ? (vreal)(1) : (vreal)(0);
}
