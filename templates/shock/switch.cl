% -- The switch of Dzanic (2024, appendix B): a cell takes the subcells' result where the first
% -- variable of the high-order one leaves the range of theirs by more than 1%.
% include("templates/shock/subcells.cl")

INLINE vreal @capture(const global vreal *start, const global vreal *q, const global vreal *geometry,
                      const global real *levels, real time, real dt, real share,
                      const vreal *area, vreal across[][VARIABLES], global vreal *u) {
  // Both results have one mean, so a cell that varies by less than 1% passes whatever the subcells give.
  vreal least = u[0], most = u[0];
  @EACH_NODE(i) if (i > 0) least = MIN(least, u[i * VARIABLES]), most = MAX(most, u[i * VARIABLES]);
  if (!ANY(!(most - least <= ${9e-3} * fabs(least)))) return 0;
  vreal low[@NODES][VARIABLES];
  @subcell_stage(start, q, geometry, levels, time, dt, share, area, across, low);
  least = most = low[0][0];
  @EACH_NODE(i) if (i > 0) least = MIN(least, low[i][0]), most = MAX(most, low[i][0]);
  least -= ${1e-2} * fabs(least);
  most += ${1e-2} * fabs(most);
  vreal_mask troubled = 0;
  @EACH_NODE(i) troubled |= !(u[i * VARIABLES] >= least && u[i * VARIABLES] <= most);
  if (ANY(troubled))
    @EACH_NODE(i) EACH(v, VARIABLES) u[i * VARIABLES + v] = troubled ? low[i][v] :
        u[i * VARIABLES + v];
  return troubled ? (vreal)(1) : (vreal)(0);
}
