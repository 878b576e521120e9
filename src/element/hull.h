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

/* The most that the limiter's round-off can move a polynomial's value, in epsilons of its greatest
 * deviation at a node. It is the number A of docs/limiter.md, "Round-off". `variables` is the most
 * that a linear constraint adds up. */
double wr_hull_error(const wr_element *element, int variables);

#endif
