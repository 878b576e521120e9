% -- Between another solver's cells, as [cell][node][variable] on its own nodes, and a state buffer.
% -- `change` is the matrix from its nodes to Weir's, then the one back.
INLINE size_t @place(int slot, int node, int v) {
  return ((size_t)(slot / LANES * @NODES + node) * VARIABLES + v) * LANES + slot % LANES;
}

// The share of Weir's node i in the mean, given the weights of their nodes. It is NaN unless those have a positive sum.
INLINE real @share_in_mean(const global real *weights, const global real *back, int i) {
  real share = 0, total = 0;
  for (int j = 0; j < @NODES; j++) share += weights[j] * back[j * @NODES + i], total += weights[j];
  return total > 0 && total < INFINITY ? share / total : NAN;
}

// A work-item a node. Slots beyond the cells repeat the last one.
kernel void take_cells(COUNTER_ARGUMENTS, const global real *theirs, global real *state, const global real *change,
                       global @geometry *geometry, const global real *weights, int first, int count, int slots,
                       int with_weights) {
  COUNT_LAUNCH;
  const int slot = get_global_id(0) / @NODES, i = get_global_id(0) % @NODES;
  if (slot >= slots) return;
  const size_t cell = first + min(slot, count - 1);
  const real share =
      with_weights ? @share_in_mean(weights + cell * @NODES, change + @NODES * @NODES, i) : @weight[i] * ${1 / volume};
  ((global real *)&geometry[slot / LANES].mean_weight[i])[slot % LANES] = share;
  const global real *u = theirs + cell * @NODES * VARIABLES;
  for (int v = 0; v < VARIABLES; v++) {
    real sum = 0;
    for (int j = 1; j < @NODES; j++) sum += change[i * @NODES + j] * (u[j * VARIABLES + v] - u[v]);
    state[@place(slot, i, v)] = share == share ? u[v] + sum : NAN;
  }
}

// Only the cells that were limited are written.
kernel void return_cells(COUNTER_ARGUMENTS, global real *theirs, const global real *state, const global real *change,
                         const global real *own_alphas, global real *alphas, int first, int count, int slots,
                         int with_alphas) {
  COUNT_LAUNCH;
  const int slot = get_global_id(0) / @NODES, i = get_global_id(0) % @NODES;
  if (slot >= count) return;
  const real alpha = own_alphas[slot];
  if (with_alphas && i == 0) alphas[first + slot] = alpha;
  for (int v = 0; v < VARIABLES && alpha > 0; v++) {
    real sum = 0, base = state[@place(slot, 0, v)];
    for (int j = 1; j < @NODES; j++) sum += change[(@NODES + i) * @NODES + j] * (state[@place(slot, j, v)] - base);
    theirs[((size_t)(first + slot) * @NODES + i) * VARIABLES + v] = base + sum;
  }
}
