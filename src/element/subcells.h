/* Finite volumes inside a simplex, one round each node. On a line their widths are the nodes'
 * weights and their values are the nodal ones. Elsewhere weights can be zero or negative, so the
 * subcells are the median dual of the nodes' triangulation and hold the polynomial's averages. */
#ifndef WR_SUBCELLS_H
#define WR_SUBCELLS_H

#include "element/element.h"

typedef struct wr_interface {
  int from, to;
  double area[3]; /* a vector, pointing out of `from` */
} wr_interface;

typedef struct wr_subcells {
  int interfaces;
  wr_interface *interface;
  const double *average; /* [subcell][node] */
  const double *spread;  /* [node][subcell]: from the subcells' integrals back to nodal values */
  /* [facet node][facet node]: from a flux at a facet's nodes to its integral over the part of the
   * facet that each of those nodes' subcells has. */
  const double *share;
  /* On a line, [interface][3]: one over the gap between its nodes, and its offset from each. */
  const double *gaps;
} wr_subcells;

wr_subcells wr_subcells_new(wr_pool *pool, const wr_element *element, int factor);

#endif
