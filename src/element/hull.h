/* Convex combinations by which the limiter bounds a polynomial. */
#ifndef WR_HULL_H
#define WR_HULL_H

#include "element/element.h"

/* The nodes at a cell's corners. */
typedef struct wr_corners {
  int count, node[WR_MAX_VERTICES];
  double *share; /* [node][corner]: its weight in the multilinear interpolant at each node */
} wr_corners;

wr_corners wr_corners_of(wr_pool *pool, const wr_element *element);

/* [pieces * order + 1][order + 1]: from a line's Bernstein coefficients to those of its equal
 * pieces, which share their ends. */
double *wr_refinement(wr_pool *pool, int order, int pieces);

#endif
