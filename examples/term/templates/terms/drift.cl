% -- The drift c q, with its upwind flux, and the decay -k q.
constant real drift_velocity[DIMENSION] = ${model.drift.velocity};
constant real drift_decay = ${model.drift.decay};

INLINE vreal drift_along(const vreal *n) {
  vreal speed = 0;
  EACH(d, DIMENSION) speed += drift_velocity[d] * n[d];
  return speed;
}

INLINE void drift_flux(int axis, const vreal *q, const vreal *n, const vreal *x, vreal *out) {
  EACH(v, VARIABLES) out[v] = drift_along(n) * q[v];
}

INLINE void drift_riemann(int axis, const vreal *left, const vreal *right, const vreal *n, const vreal *x,
                          const vreal *excess, vreal *out) {
  const vreal speed = drift_along(n);
  EACH(v, VARIABLES) out[v] = speed * (speed > 0 ? left[v] : right[v]);
}

INLINE void drift_wavespeed(int axis, const vreal *q, const vreal *n, const vreal *x, vreal *out) {
  *out = fabs(drift_along(n));
}

INLINE void drift_source(const global run_constants *constants, const vreal *q, const vreal *x, const vreal *t,
                         vreal *out) {
  EACH(v, VARIABLES) out[v] = -drift_decay * q[v];
}

INLINE void drift_source_rate(const global run_constants *constants, const vreal *q, const vreal *x, const vreal *t,
                              vreal *out) {
  *out = fabs(drift_decay);
}
