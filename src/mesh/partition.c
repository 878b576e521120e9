#include "mesh/partition.h"

#include <math.h>
#ifdef WR_METIS
#include <metis.h>
#endif

#include "mesh/curve.h"

/* Each vertex is one cell, or all those that are a period apart. */
typedef struct graph {
  wr_pool pool;
  const wr_mesh *mesh;
  int first[WR_SHAPES + 1]; /* vertex of each shape */
  double *cost, total;      /* [vertex] */
  int *part;                /* [vertex] */
} graph;

static int vertex_of(const graph *self, int shape, int cell) {
  return self->first[shape] + cell % (self->first[shape + 1] - self->first[shape]);
}

#ifdef WR_METIS
/* Lists the vertices that one touches, each once with the number of faces between them. */
static idx_t list_edges(const graph *self, int shape, int vertex, idx_t *others, idx_t *weights) {
  const wr_cells *cells = &self->mesh->cells[shape];
  const int period = self->first[shape + 1] - self->first[shape], faces = cells->shape->faces;
  idx_t count = 0;
  for (int64_t cell = vertex - self->first[shape]; cell < cells->count; cell += period)
    for (const wr_link *link = cells->link + cell * faces; link < cells->link + (cell + 1) * faces;
         link++) {
      const int other = wr_is_joined(link) ? vertex_of(self, link->shape, link->cell) : vertex;
      if (other == vertex) continue;
      idx_t k = 0;
      while (k < count && others[k] != other) k++;
      count += k == count;
      others[k] = other;
      weights[k]++;
    }
  return count;
}

/* False if METIS fails, or leaves a rank with nothing, as it may on a tiny mesh. */
static bool cut_by_metis(graph *self, int ranks) {
  idx_t vertices = self->first[WR_SHAPES], parts = ranks, one = 1, cut = 0, options[METIS_NOPTIONS];
  const int64_t room = wr_mesh_cell_count(self->mesh) * WR_MAX_FACES;
  if (vertices < 8 * parts || room > IDX_MAX) return false;
  idx_t *start = WR_NEW(&self->pool, idx_t, vertices + 1),
        *cost = WR_NEW(&self->pool, idx_t, vertices);
  idx_t *others = WR_NEW(&self->pool, idx_t, room), *weights = WR_NEW(&self->pool, idx_t, room);
  idx_t *part = WR_NEW(&self->pool, idx_t, vertices);
  const double scale = fmin(100.0 * vertices, 5e8) / self->total; /* so that sums fit in 32 bits */
  for (int s = 0; s < WR_SHAPES; s++)
    for (int v = self->first[s]; v < self->first[s + 1]; v++) {
      start[v + 1] = start[v] + list_edges(self, s, v, others + start[v], weights + start[v]);
      cost[v] = (idx_t)ceil(scale * self->cost[v]);
    }
  METIS_SetDefaultOptions(options);
  options[METIS_OPTION_UFACTOR] = 5; /* thousandths of imbalance */
  options[METIS_OPTION_NCUTS] = vertices < 100000 ? 4 : 1;
  if ((ranks <= 8 ? METIS_PartGraphRecursive
                  : METIS_PartGraphKway)(&vertices, &one, start, others, cost, NULL, weights,
                                         &parts, NULL, NULL, options, &cut, part) != METIS_OK)
    return false;
  bool *used = WR_NEW(&self->pool, bool, ranks);
  for (idx_t v = 0; v < vertices; v++) {
    self->part[v] = (int)part[v];
    ranks -= !used[part[v]];
    used[part[v]] = true;
  }
  return ranks == 0;
}
#endif

/* Cuts a space-filling curve into stretches of equal cost. */
static void cut_along_curve(graph *self, int ranks) {
  const int vertices = self->first[WR_SHAPES];
  wr_placed *placed = WR_NEW(&self->pool, wr_placed, vertices);
  for (int s = 0; s < WR_SHAPES; s++)
    for (int v = self->first[s]; v < self->first[s + 1]; v++)
      placed[v] = (wr_placed){.cell = v - self->first[s], .shape = s};
  wr_sort_along_curve(self->mesh, placed, vertices);
  double done = 0;
  for (int k = 0, rank = 0; k < vertices; k++) {
    const int v = self->first[placed[k].shape] + placed[k].cell;
    const bool full = done + self->cost[v] / 2 > self->total * (rank + 1) / ranks;
    if (k > 0 && rank + 1 < ranks && (full || vertices - k < ranks - rank)) rank++;
    self->part[v] = rank;
    done += self->cost[v];
  }
}

void wr_partition(const wr_mesh *mesh, const wr_load *load, int ranks, int *const *owner) {
  graph self = {.mesh = mesh};
  for (int s = 0; s < WR_SHAPES; s++)
    self.first[s + 1] =
        self.first[s] + (load[s].period >= 8 * ranks ? load[s].period : mesh->cells[s].count);
  self.cost = WR_NEW(&self.pool, double, self.first[WR_SHAPES]);
  self.part = WR_NEW(&self.pool, int, self.first[WR_SHAPES]);
  for (int s = 0; s < WR_SHAPES; s++)
    for (int cell = 0; cell < mesh->cells[s].count; cell++) {
      self.cost[vertex_of(&self, s, cell)] += load[s].cost;
      self.total += load[s].cost;
    }
#ifdef WR_METIS
  if (!cut_by_metis(&self, ranks))
#endif
    cut_along_curve(&self, ranks);
  for (int s = 0; s < WR_SHAPES; s++)
    for (int cell = 0; cell < mesh->cells[s].count; cell++)
      owner[s][cell] = self.part[vertex_of(&self, s, cell)];
  wr_pool_free(&self.pool);
}
