% -- The passes that evaluate the sources, and add them to the totals.
% include("templates/schedule/pass.cl", { name = "find_sources" })
  const vreal t = stage.time;
  @EACH_OWN_NODE(i) {
    vreal q[VARIABLES], x[DIMENSION], made[VARIABLES];
    EACH(v, VARIABLES) q[v] = state[i * VARIABLES + v];
    @position(geometry, i, x);
    total_source(constants, q, x, &t, made);
    EACH(v, VARIABLES) gain[i * VARIABLES + v] = made[v];
  }
}

% include("templates/schedule/pass.cl", { name = "total_sources" })
  vreal mean[VARIABLES];
  EACH(v, VARIABLES) mean[v] = 0;
  @EACH_OWN_NODE(i) EACH(v, VARIABLES) mean[v] += @mean_weight(geometry, i) * gain[i * VARIABLES + v];
  note_gain(report, WR_FROM_SOURCES, stage.weight * geometry->live * geometry->volume, mean);
}
