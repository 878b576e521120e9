#include "mesh/curve.h"

#include <math.h>
#include <stdlib.h>

#include "mesh/geometry.h"

enum { BITS = 21 };

static int compare(const void *a, const void *b) {
  const wr_placed *x = a, *y = b;
  return x->key != y->key ? (x->key > y->key) - (x->key < y->key) : x->cell - y->cell;
}

void wr_sort_along_curve(const wr_mesh *mesh, wr_placed *cells, int64_t count) {
  double lower[3], upper[3], size = 0;
  wr_mesh_extent(mesh, lower, upper);
  for (int d = 0; d < 3; d++) size = fmax(size, upper[d] - lower[d]);
  for (wr_placed *placed = cells; placed < cells + count; placed++) {
    double centre[3];
    wr_cell_centre(&mesh->cells[placed->shape], placed->cell, centre);
    placed->key = 0;
    for (int d = 0; d < mesh->dimension; d++) {
      const double share = fmin(fmax((centre[d] - lower[d]) / size, 0), 1);
      const uint64_t place = (uint64_t)(share * ((1 << BITS) - 1));
      for (int bit = 0; bit < BITS; bit++) placed->key |= (place >> bit & 1) << (3 * bit + d);
    }
  }
  qsort(cells, (size_t)count, sizeof *cells, compare);
}
