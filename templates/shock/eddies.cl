% -- Eddies that are too small for a cell alias. From order 4 up, and at order 3 in 3D, the faces no longer take out the
% -- energy that this puts in. So where the top modes hold more than a share of the velocity's variation, they are
% -- damped, at a multiple of the rate at which the excess turns them over. Means are kept.
% local tolerated, strength = order == 3 and 0.4 or 0.1, 4 * (order + 1) ^ 2
% include("templates/common/transform.cl", { key = "to_lower", width = 1 })

// Replaces values at the nodes by their top modes. Returns the sum of their squared deviations from their mean.
OUTLINE vreal @top_modes(const work_item at, @GEOMETRY *geometry, const global run_constants *constants,
                         CELL_SPACE vreal *values, CELL_SPACE vreal *lower) {
  vreal mean = 0, variation = 0, missed = 0;
  ROLLED @EACH_OWN_NODE(i) mean += @mean_weight(geometry, i) * values[i];
  mean = @cell_sum(at, mean);
  ROLLED @EACH_OWN_NODE(i) {
    const vreal deviation = lower[i] = values[i] -= mean;
    variation += deviation * deviation;
  }
  @to_lower(at, constants, (CELL_SPACE vreal (*)[1])lower);
  ROLLED @EACH_OWN_NODE(i) missed += @mean_weight(geometry, i) * (values[i] -= lower[i]);
  missed = @cell_sum(at, missed);
  ROLLED @EACH_OWN_NODE(i) values[i] -= missed;
  return @cell_sum(at, variation);
}

// The greatest range of a component of the velocity `w`. It must not depend on which node is numbered first.
INLINE vreal @stirring(const work_item at, CELL_SPACE vreal w[][@NODES]) {
  vreal most = 0;
  ROLLED for (int c = 0; c < DIMENSION; c++) {
    vreal low = INFINITY, high = -INFINITY;
    ROLLED @EACH_OWN_NODE(i) low = MIN(w[c][i], low), high = MAX(w[c][i], high);
    low = @cell_least(at, low), high = @cell_greatest(at, high);
    most = MAX(high - low, most);
  }
  return most;
}

// Damps the `suspect` cells for the time dt. Returns whether any has changed.
OUTLINE bool @damp_eddies(const work_item at, @GEOMETRY *geometry, const global run_constants *constants,
                          vreal_mask suspect, block_step dt, global vreal *u, CELL_SPACE vreal *scratch) {
  CELL_SPACE vreal (*w)[@NODES] = (CELL_SPACE vreal (*)[@NODES])scratch, *modes = w[0], *lower = w[DIMENSION];
  vreal variation = 0, top = 0;
  const vreal speed = @mean_wavespeed(at, geometry, u, scratch);
  @find_velocities(at, u, w);
  const vreal_mask stirred = @stirring(at, w) > @SLIGHT * speed;
  suspect = suspect && stirred;
  if (!@any_cell(at, suspect)) return false;
  ROLLED for (int c = 0; c < DIMENSION; c++) variation += @top_modes(at, geometry, constants, w[c], lower);
  ROLLED @EACH_OWN_NODE(i) EACH(c, DIMENSION) top += w[c][i] * w[c][i];
  const vreal excess = (sqrt(@cell_sum(at, top)) - ${tolerated} * sqrt(variation)) * ${nodes ^ -0.5};
  if (!@any_cell(at, suspect && excess > 0)) return false;

  const vreal loss = ${strength} * dt * excess * @inverse_half_width(at, geometry);
  const vreal share = suspect && excess > 0 ? loss / (1 + loss) : 0;
  ROLLED for (int v = 0; v < ${conserved}; v++) {
    ROLLED @EACH_OWN_NODE(i) modes[i] = u[i * VARIABLES + v];
    @top_modes(at, geometry, constants, modes, lower);
    ROLLED @EACH_OWN_NODE(i) u[i * VARIABLES + v] -= share > 0 ? share * modes[i] : 0;
  }
  return ANY(share > 0);
}
