% -- The pass that adds the states before and after a step to the means and variances at each node. A value f that has
% -- the share s of all the weight so far moves them as West (1979) does:
% --
% --   mean += s (f - mean),   variance += s ((1 - s) (f - mean)^2 - variance).
% if model.averaged.gradient then
% include("templates/observers/slopes.cl",
%   { name = "node_slopes", along = factors, key = "slopes", space = "global", exact_zero = false })
% end

INLINE void @averaged_at_node(@GEOMETRY *geometry, const global run_constants *constants, const global vreal *u, int i,
                              vreal t, vreal *value) {
  vreal q[VARIABLES], x[DIMENSION], gradient[VARIABLES * DIMENSION];
  EACH(v, VARIABLES) q[v] = u[i * VARIABLES + v];
  @position(geometry, i, x);
% if model.averaged.gradient then
  vreal slope[DIMENSION][VARIABLES], inverse_map[DIMENSION][DIMENSION];
  @node_slopes(constants, u, i, slope);
  EACH(r, DIMENSION) {
    @metric(geometry, i, r, inverse_map[r]);
    EACH(d, DIMENSION) inverse_map[r][d] = @divided(geometry, i, inverse_map[r][d], 0);
  }
  @to_gradient(slope, inverse_map, gradient);
% end
  averaged(constants, q, gradient, x, &t, value);
}

% include("templates/schedule/pass.cl", { name = "average" })
  ROLLED @EACH_OWN_NODE(i) {
    vreal value[2][AVERAGED];
    @averaged_at_node(geometry, constants, previous, i, stage.previous_time, value[0]);
    @averaged_at_node(geometry, constants, state, i, stage.time, value[1]);
    EACH(f, AVERAGED) {
      const int place[2] = {2 * i * AVERAGED + f, (2 * i + 1) * AVERAGED + f}; // of the mean and the variance
      vreal kept[2], change[2];
      // Late in a long run, a step's change is below a single's last digit. So what is left of it is kept apart.
      EACH(m, 2) kept[m] = averages[place[m]], change[m] = ${single and "average_rests[place[m]]" or 0};
      EACH(k, 2) {
        const real share = stage.average_share[k];
        const vreal deviation = value[k][f] - kept[0] - change[0];
        change[0] += share * deviation;
        change[1] += share * ((1 - share) * deviation * deviation - kept[1] - change[1]);
      }
      EACH(m, 2) {
        const vreal sum = averages[place[m]] = kept[m] + change[m];
% if single then
        average_rests[place[m]] = change[m] - (sum - kept[m]);
% end
      }
    }
  }
}
