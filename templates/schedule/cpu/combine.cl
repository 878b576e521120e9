% -- The pass for a stage that takes no Euler step.
INLINE void @find_range(const global vreal *u, nodal_range *range) {
  EACH(v, VARIABLES) range->low[v] = INFINITY, range->high[v] = -INFINITY;
  range->sum = 0;
  ROLLED for (int i = 0; i < @NODES; i++) {
    vreal sum = -0.0f;
    EACH(v, VARIABLES) {
      const vreal value = u[i * VARIABLES + v];
      range->low[v] = MIN(range->low[v], value), range->high[v] = MAX(range->high[v], value), sum += value;
    }
    range->sum += sum;
  }
}

% include("templates/schedule/pass.cl", { name = "combine" })
  ROLLED for (int k = 0; k < @VALUES; k++) next[k] = next_stage(base[k], state[k], 0, 0, stage.share);
  if (!stage.holds_blend) *blend = 0;
  @find_range(next, range);
}
