% -- Eddies that are too small for a cell alias. From order 4 up, and at order 3 in 3D, the faces no longer take out the
% -- energy that this puts in. So where the top modes hold more than a share of the velocity's variation, they are
% -- damped, at a multiple of the rate at which the excess turns them over. Means are kept.
% local tolerated, strength = order == 3 and 0.4 or 0.1, 4 * (order + 1) ^ 2
% include("templates/common/transform.cl", { key = "to_lower", width = 1 })

// Replaces values at the nodes by their top modes. Returns the sum of their squared deviations from their mean.
OUTLINE vreal @top_modes(const global @geometry *geometry, const global run_constants *constants, vreal *values) {
  vreal lower[@NODES][1], mean = 0, variation = 0, missed = 0;
  ROLLED for (int i = 0; i < @NODES; i++) mean += @mean_weight(geometry, i) * values[i];
  ROLLED for (int i = 0; i < @NODES; i++) {
    lower[i][0] = values[i] -= mean;
    variation += lower[i][0] * lower[i][0];
  }
  @to_lower(constants, lower);
  ROLLED for (int i = 0; i < @NODES; i++) missed += @mean_weight(geometry, i) * (values[i] -= lower[i][0]);
  ROLLED for (int i = 0; i < @NODES; i++) values[i] -= missed;
  return variation;
}

// Whether the velocity `w` is anywhere more than slightly off that at the first node.
INLINE vreal_mask @is_stirred(const global @geometry *geometry, const global vreal *u, vreal w[DIMENSION][@NODES]) {
  vreal most = 0;
  ROLLED for (int i = 1; i < @NODES; i++) EACH(c, DIMENSION) most = MAX(fabs(w[c][i] - w[c][0]), most);
  return most > @SLIGHT * @mean_wavespeed(geometry, u);
}

// Damps the `suspect` cells for the time dt. Returns whether any has changed.
OUTLINE bool @damp_eddies(const global @geometry *geometry, const global run_constants *constants, vreal_mask suspect,
                          real dt, global vreal *u) {
  vreal w[DIMENSION][@NODES], variation = 0, top = 0;
  @find_velocities(u, w);
  suspect = suspect && @is_stirred(geometry, u, w);
  if (!ANY(suspect)) return false;
  ROLLED for (int c = 0; c < DIMENSION; c++) variation += @top_modes(geometry, constants, w[c]);
  ROLLED for (int i = 0; i < @NODES; i++) EACH(c, DIMENSION) top += w[c][i] * w[c][i];
  const vreal excess = (sqrt(top) - ${tolerated} * sqrt(variation)) * ${nodes ^ -0.5};
  if (!ANY(suspect && excess > 0)) return false;

  const vreal loss = ${strength} * dt * excess * @inverse_half_width(geometry);
  const vreal share = suspect && excess > 0 ? loss / (1 + loss) : 0;
  ROLLED for (size_t v = 0; v < VARIABLES; v++) {
    vreal modes[@NODES];
    ROLLED for (size_t i = 0; i < @NODES; i++) modes[i] = u[i * VARIABLES + v];
    @top_modes(geometry, constants, modes);
    ROLLED for (size_t i = 0; i < @NODES; i++) u[i * VARIABLES + v] -= share > 0 ? share * modes[i] : 0;
  }
  return true;
}
