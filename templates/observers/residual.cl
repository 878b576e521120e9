% -- The pass that finds a cell's part in the residual of a steady run, and adds the state to the mean of the window.
% -- Each sum is the integral of a squared change, over the variable's scale and the cell's step. The changes are each
% -- variable's in the last step; the whole state, which tells what round-off amounts to; and the state less that mean.

% include("templates/schedule/pass.cl", { name = "find_residual" })
  enum { SUMS = VARIABLES + WR_OTHER_SUMS };
  vreal sums[SUMS];
  EACH(k, SUMS) sums[k] = 0;
  ROLLED @EACH_OWN_NODE(i) EACH(v, VARIABLES) {
    const int k = i * VARIABLES + v;
    if (stage.mean_share > 0)
      averages[k] = stage.mean_share == 1 ? state[k] : averages[k] + stage.mean_share * (state[k] - averages[k]);
    const vreal change = (state[k] - previous[k]) * inverse_scales[v], size = state[k] * inverse_scales[v];
    const vreal swing = (state[k] - averages[k]) * inverse_scales[v];
    sums[v] += change * change;
    sums[VARIABLES + WR_OF_STATE] += size * size, sums[VARIABLES + WR_FROM_MEAN] += swing * swing;
  }
  const vreal weight = geometry->live * geometry->volume / *cell_step / *cell_step / @NODES;
  EACH(k, SUMS) sums[k] *= weight;
  @store_sums(at, sums, SUMS, cell_residuals);
}
