% -- The pass that takes the stiff source's implicit step at each node: see stiff_source.cl.
% include("templates/schedule/pass.cl", { name = "relax" })
  const vreal h = stage.implicit_dt${steady and " * *cell_step" or ""};
  vreal mean[VARIABLES];
  vreal_mask failed = 0;
  EACH(v, VARIABLES) mean[v] = 0;
  ROLLED @EACH_OWN_NODE(i) {
    vreal q[VARIABLES], x[DIMENSION];
    EACH(v, VARIABLES) q[v] = state[i * VARIABLES + v];
    @position(geometry, i, x);
    failed |= take_stiff_step(constants, x, stage.time, h, q);
% if not steady then
    if (stage.last) {
      vreal first[VARIABLES];
      EACH(v, VARIABLES) first[v] = base[i * VARIABLES + v];
      correct_lag(constants, x, stage.time, stage.whole_dt, first, q);
    }
% end
    EACH(v, VARIABLES) {
      mean[v] += @mean_weight(geometry, i) * (q[v] - state[i * VARIABLES + v]);
      next[i * VARIABLES + v] = ${gpu and "tile->value[at.cell][i * VARIABLES + v] = " or ""}q[v];
    }
  }
  note_gain(report, WR_FROM_SOURCES, stage.implicit_weight / h * geometry->live * geometry->volume, mean);
  note_fault(report, failed ? (vreal)(WR_TOO_STIFF) : (vreal)(WR_SOUND), at.slot, stage.number);
% if not gpu then
  @find_range(next, range);
% end
}
