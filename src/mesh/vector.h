/* Vectors of three doubles. The components beyond a mesh's dimension are zero. */
#ifndef WR_VECTOR_H
#define WR_VECTOR_H

#include <float.h>
#include <math.h>

static inline double wr_dot(const double *a, const double *b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double wr_length(const double *a) {
  return sqrt(wr_dot(a, a));
}

static inline void wr_subtract(const double *a, const double *b, double *difference) {
  for (int d = 0; d < 3; d++) difference[d] = a[d] - b[d];
}

static inline double wr_distance(const double *a, const double *b) {
  double gap[3];
  wr_subtract(a, b, gap);
  return wr_length(gap);
}

/* How far x lies from `origin` along a direction. */
static inline double wr_height(const double *x, const double *origin, const double *direction) {
  double gap[3];
  wr_subtract(x, origin, gap);
  return wr_dot(gap, direction);
}

/* `product` is neither `a` nor `b`. */
static inline void wr_cross(const double *a, const double *b, double *product) {
  product[0] = a[1] * b[2] - a[2] * b[1];
  product[1] = a[2] * b[0] - a[0] * b[2];
  product[2] = a[0] * b[1] - a[1] * b[0];
}

/* Scales a vector to unit length, unless it is zero. Returns the length that it had. */
static inline double wr_normalise(double *a) {
  const double length = wr_length(a);
  for (int d = 0; d < 3 && length > 0; d++) a[d] /= length;
  return length;
}

/* A bound on the round-off in a position, and so in a distance measured near it. */
static inline double wr_round_off(const double *x) {
  return 8 * DBL_EPSILON * (fabs(x[0]) + fabs(x[1]) + fabs(x[2]));
}

#endif
