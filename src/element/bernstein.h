/* Polynomials at single points, in the Bernstein basis. The basis is positive and sums to one, so a
 * value carries no more round-off than the coefficients do. */
#ifndef WR_BERNSTEIN_H
#define WR_BERNSTEIN_H

#include "element/basis.h"

typedef struct wr_bernstein {
  const wr_shape *shape;
  int order, count;
  wr_map from_nodes;  /* nodal values to coefficients */
  int (*exponent)[6]; /* [polynomial]: of each barycentric coordinate, factor after factor */
  double *multinomial;
  double *value; /* [polynomial] */
  double *slope; /* [axis][polynomial] */
} wr_bernstein;

wr_bernstein wr_bernstein_new(wr_pool *pool, const wr_basis *basis);

/* Fills `value` at a point of the reference cell, and `slope` too if asked. */
void wr_bernstein_at(wr_bernstein *self, const double *xi, bool slopes);

/* The sum of the coefficients times `value` or one axis of `slope`. It is exact for a constant,
 * which the weights take to itself times `of_one`. */
double wr_bernstein_sum(const wr_bernstein *self, const double *weights, const double *coefficients,
                        double of_one);

/* Moves a point into the reference cell, and returns how far out it was. */
double wr_confine(const wr_shape *shape, double *xi);

#endif
