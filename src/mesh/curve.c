#include "mesh/curve.h"

#include <math.h>
#include <stdlib.h>

#include "mesh/geometry.h"

enum { BITS = 21 };

static int compare(const void *a, const void *b) {
  const wr_placed *x = a, *y = b;
  return x->key != y->key ? (x->key > y->key) - (x->key < y->key) : x->cell - y->cell;
}

/* The cube that the curve fills. */
typedef struct cube {
  int dimension;
  double lower[3], size;
} cube;

static cube cube_round(const wr_mesh *mesh) {
  cube self = {.dimension = mesh->dimension};
  double upper[3];
  wr_mesh_extent(mesh, self.lower, upper);
  for (int d = 0; d < 3; d++) self.size = fmax(self.size, upper[d] - self.lower[d]);
  return self;
}

static uint64_t key_of(const cube *self, const double *x) {
  uint64_t key = 0;
  for (int d = 0; d < self->dimension; d++) {
    const double share = fmin(fmax((x[d] - self->lower[d]) / self->size, 0), 1);
    const uint64_t place = (uint64_t)(share * ((1 << BITS) - 1));
    for (int bit = 0; bit < BITS; bit++) key |= (place >> bit & 1) << (3 * bit + d);
  }
  return key;
}

void wr_sort_along_curve(const wr_mesh *mesh, wr_placed *cells, int64_t count) {
  const cube space = cube_round(mesh);
  for (wr_placed *placed = cells; placed < cells + count; placed++) {
    double centre[3];
    wr_cell_centre(&mesh->cells[placed->shape], placed->cell, centre);
    placed->key = key_of(&space, centre);
  }
  qsort(cells, (size_t)count, sizeof *cells, compare);
}

int32_t *wr_order_along_curve(wr_pool *pool, const wr_mesh *mesh, const double *x, int32_t count) {
  const cube space = cube_round(mesh);
  int32_t *order = WR_NEW(pool, int32_t, count);
  wr_pool scratch = {0};
  wr_placed *points = WR_NEW(&scratch, wr_placed, count);
  for (int32_t i = 0; i < count; i++)
    points[i] = (wr_placed){.key = key_of(&space, x + (int64_t)i * mesh->dimension), .cell = i};
  qsort(points, (size_t)count, sizeof *points, compare);
  for (int32_t i = 0; i < count; i++) order[i] = points[i].cell;
  wr_pool_free(&scratch);
  return order;
}
