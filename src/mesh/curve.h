/* Morton's space-filling curve, along which things that are near in space are mostly near in order.
 */
#ifndef WR_CURVE_H
#define WR_CURVE_H

#include "mesh/mesh.h"

typedef struct wr_placed {
  uint64_t key;
  int32_t cell, shape;
} wr_placed;

/* Sorts cells of the mesh by their centres. It sets the keys itself. */
void wr_sort_along_curve(const wr_mesh *mesh, wr_placed *cells, int64_t count);

/* The numbers of the points x[point][dimension], in their order along the same curve. */
int32_t *wr_order_along_curve(wr_pool *pool, const wr_mesh *mesh, const double *x, int32_t count);

#endif
