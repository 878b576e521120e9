/* Which cells of one mesh lie near another, told by a coarse grid over space. */
#include <math.h>

#include "analysis/remap.h"

typedef struct grid {
  int dimension, side;
  double lower[3], upper[3];
  bool *taken;
} grid;

/* Whether any box of the grid round a cell is taken. It takes them all if asked to. The cell is
 * widened by half its size, which covers both a curved side and the slivers that a remap allows. */
static bool visit(grid *self, const wr_cells *cells, int cell, bool taking) {
  int first[3] = {0}, last[3] = {0};
  double low[3] = {0}, high[3] = {0}, size = 0;
  const double *x = wr_cell_vertex(cells, cell, 0);
  for (int d = 0; d < self->dimension; d++) {
    low[d] = high[d] = x[d];
    for (int i = 1; i < cells->nodes; i++) {
      low[d] = fmin(low[d], x[i * self->dimension + d]);
      high[d] = fmax(high[d], x[i * self->dimension + d]);
    }
    size = fmax(size, high[d] - low[d]);
  }
  for (int d = 0; d < self->dimension; d++) {
    const double scale = self->side / (self->upper[d] - self->lower[d]);
    first[d] = (int)fmin(fmax((low[d] - size / 2 - self->lower[d]) * scale, 0), self->side);
    last[d] =
        (int)fmax(fmin(floor((high[d] + size / 2 - self->lower[d]) * scale), self->side - 1), -1);
  }
  for (int k = first[2]; k <= last[2]; k++)
    for (int j = first[1]; j <= last[1]; j++)
      for (int i = first[0]; i <= last[0]; i++) {
        bool *box = &self->taken[(k * self->side + j) * self->side + i];
        if (*box && !taking) return true;
        *box = taking;
      }
  return false;
}

void wr_mark_near(const wr_mesh *old, const wr_mesh *mesh, bool *const *keep) {
  wr_pool pool = {0};
  const double boxes = fmin(4 * (double)wr_mesh_cell_total(mesh), 0x1p24);
  grid self = {.dimension = mesh->dimension, .side = (int)ceil(pow(boxes, 1.0 / mesh->dimension))};
  self.taken = WR_NEW(&pool, bool, pow(self.side, self.dimension));
  wr_mesh_extent(mesh, self.lower, self.upper);
  for (int s = 0; s < WR_SHAPES; s++)
    for (int cell = 0; cell < mesh->cells[s].count; cell++)
      visit(&self, &mesh->cells[s], cell, true);
  for (int s = 0; s < WR_SHAPES && old->dimension == mesh->dimension; s++)
    for (int cell = 0; cell < old->cells[s].count; cell++)
      keep[s][cell] = visit(&self, &old->cells[s], cell, false);
  wr_pool_free(&pool);
}
