% -- The squeeze that every limiter applies (Zhang and Shu 2010; Dzanic 2024):
% --
% --   u(x) <- mean + theta (u(x) - mean),   0 <= theta <= 1.
% --
% -- It keeps the mean, which must itself be admissible.
// Sets up the squeeze and checks the mean. Returns the theta to start from: 0 flattens a cell whose mean lies between
// a bound and its floor. `varies` is 0 for a cell that is flat already.
INLINE vreal @begin_squeeze(const global @geometry *geometry, const global run_constants *constants,
                            const global vreal *u, squeeze *cell, vreal *fault, vreal *varies) {
  @mean(geometry, u, cell->mean);
  EACH(v, VARIABLES) cell->scaled[v] = 0;
  @EACH_NODE(i) EACH(v, VARIABLES) {
    const vreal size = fabs(u[i * VARIABLES + v] - cell->mean[v]);
    cell->scaled[v] = MAX(cell->scaled[v], size);
  }
  real margin = @SCALED_EPSILONS * EPSILON;
% if limiter ~= "certified" then
  margin += constants->settings.clearance;
% end
  *varies = 0;
  EACH(v, VARIABLES) {
    *varies += cell->scaled[v];
    cell->fixed[v] = @FIXED_EPSILONS * EPSILON * fabs(cell->mean[v]);
    cell->scaled[v] *= margin;
  }
  *fault = *fault == WR_SOUND ? breach(cell->mean, constants) : *fault;
  return measure_room(cell, constants) || *fault != WR_SOUND || *varies == 0 ? (vreal)(0) : (vreal)(1);
}

// A cell that keeps all of its deviation is left alone, bit for bit.
INLINE void @squeeze_node(const squeeze *cell, vreal theta, global vreal *u) {
  EACH(v, VARIABLES) u[v] = theta < 1 ? cell->mean[v] + theta * (u[v] - cell->mean[v]) : u[v];
}
