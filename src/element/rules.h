/* The quadrature rules at whose points the flux is taken. */
#ifndef WR_RULES_H
#define WR_RULES_H

#include "element/points.h"

/* A rule on a simplex that is exact for twice the `order`. It has all the simplex's symmetries, its
 * weights are positive, and no point is outside. On a line it is Gauss's. */
wr_simplex_points wr_flux_rule(wr_pool *pool, int dimension, int order);

/* The number of the point that is at x, to round-off, or -1. */
int wr_find_point(const wr_simplex_points *points, const double *x);

#endif
