#include <string.h>

#include "forest/change.h"
#include "mesh/geometry.h"

/* All that a solution has of one cell. */
enum { STATE, AVERAGES, ALPHA, BLEND, ARRAYS };

typedef struct cell_data {
  double *at[ARRAYS];
  int size[ARRAYS];
} cell_data;

static cell_data data_of(const wr_solution *solution, int s, int64_t cell) {
  const int nodes = solution->element[s]->nodes;
  cell_data data = {{solution->u[s], solution->averages[s], solution->alpha[s], solution->blend[s]},
                    {nodes * solution->model->variables, nodes * solution->model->averages, 1, 1}};
  for (int a = 0; a < ARRAYS; a++) data.at[a] += cell * data.size[a];
  return data;
}

/* Room for the data of a cell of one shape, one array after another. */
static cell_data data_in_row(const wr_solution *solution, int s, double *row) {
  cell_data data = data_of(solution, s, 0);
  for (int a = 0; a < ARRAYS; row += data.size[a++]) data.at[a] = row;
  return data;
}

static void copy_data(cell_data to, cell_data from) {
  for (int a = 0; a < ARRAYS; a++)
    memcpy(to.at[a], from.at[a], (size_t)to.size[a] * sizeof(double));
}

/* Carries the cells of one shape. */
typedef struct carrier {
  wr_pool pool;
  const wr_solution *old;
  int shape;
  const wr_refiner *refiners; /* [split] */
  const wr_refiner *refiner;  /* of the family in hand */
  double *children[ALPHA];    /* of the state and the averages */
  int (*lattice)[3];
  wr_weigher weigher; /* made on first use */
} carrier;

static void find_child(carrier *self, int parent, int child, cell_data to) {
  const cell_data from = data_of(self->old, self->shape, parent);
  for (int a = STATE; a <= AVERAGES; a++) {
    if (child == 0)
      wr_refine_values(self->refiner, from.size[a] / self->refiner->nodes, from.at[a],
                       self->children[a]);
    memcpy(to.at[a], self->children[a] + child * to.size[a], (size_t)to.size[a] * sizeof(double));
  }
  *to.at[ALPHA] = *from.at[ALPHA], *to.at[BLEND] = *from.at[BLEND];
}

/* The projection ignores the Jacobian, so on curved cells it misses their mean a little. */
static void restore_mean(carrier *self, int first, double *parent) {
  const wr_cells *cells = &self->old->mesh->cells[self->shape];
  const int variables = self->old->model->variables, nodes = self->refiner->nodes;
  if (!self->weigher.weight)
    self->weigher = wr_weigher_new(&self->pool, cells, &self->old->element[self->shape]->basis);
  const double *before = wr_solution_cell(self->old, self->shape, first);
  const double *after = self->children[STATE];
  wr_refine_values(self->refiner, variables, parent, self->children[STATE]);
  double missed[WR_MAX_VARIABLES] = {0}, volume = 0;
  for (int child = 0; child < self->refiner->children; child++) {
    volume += wr_weigh(&self->weigher, first + child);
    for (int k = 0; k < nodes * variables; k++)
      missed[k % variables] += self->weigher.weight[k / variables] * (*before++ - *after++);
  }
  for (int k = 0; k < nodes * variables; k++) parent[k] += missed[k % variables] / volume;
}

static void find_parent(carrier *self, int first, cell_data to) {
  const cell_data from = data_of(self->old, self->shape, first);
  for (int a = STATE; a <= AVERAGES; a++)
    wr_coarsen_values(self->refiner, from.size[a] / self->refiner->nodes, from.at[a], to.at[a]);
  *to.at[ALPHA] = *to.at[BLEND] = 0;
  const wr_mesh *mesh = self->old->mesh;
  const int root = mesh->cells[self->shape].lineage[first].root;
  if (!wr_is_affine(&mesh->roots->cells[self->shape], root, self->lattice))
    restore_mean(self, first, to.at[STATE]);
}

/* Fills in the new leaves that stay, and packs the others as rows: see `carry_shape`. */
static void find_leaves(carrier *self, const wr_change *change, const wr_forest *forest,
                        wr_solution *next, int first_kept, double *rows, int width) {
  const int s = self->shape, rank = wr_team_rank(forest->trees->team);
  for (int k = 0, kept = first_kept; k < change->count; k++) {
    const wr_address at = change->leaf[k];
    if (at.shape != s) continue;
    const wr_leaf *from = &forest->leaf[change->from[k]];
    const int cell = wr_cell_of_leaf(self->old->mesh, from);
    const bool stays = change->owner[k] == rank;
    const cell_data to = stays ? data_of(next, s, kept++) : data_in_row(next, s, rows);
    if (!stays) rows += width;
    self->refiner =
        &self->refiners[wr_split_of(forest->trees, at.level < from->at.level ? at : from->at)];
    if (at.level > from->at.level)
      find_child(self, cell, wr_child_taken(at, at.level), to);
    else if (at.level < from->at.level)
      find_parent(self, cell, to);
    else
      copy_data(to, data_of(self->old, s, cell));
  }
}

/* Leaves keep their order, so those from earlier ranks come before the ones that stay. */
static void carry_shape(carrier *self, const wr_change *change, const wr_forest *forest,
                        wr_solution *next) {
  wr_team *team = forest->trees->team;
  const int s = self->shape, ranks = wr_team_size(team), rank = wr_team_rank(team);
  const cell_data sizes = data_of(next, s, 0);
  const int width = sizes.size[STATE] + sizes.size[AVERAGES] + 2;
  for (int a = STATE; a <= AVERAGES; a++)
    self->children[a] = WR_NEW(&self->pool, double, self->refiner->children *sizes.size[a]);
  self->lattice = wr_alloc(&self->pool, (size_t)next->mesh->cells[s].nodes, sizeof *self->lattice);
  wr_lattice(next->mesh->cells[s].shape, next->mesh->cells[s].order, self->lattice);

  int *counts = WR_NEW(&self->pool, int, ranks), leaving = 0;
  long double *from_earlier = WR_NEW(&self->pool, long double, ranks);
  for (int k = 0; k < change->count; k++) counts[change->owner[k]] += change->leaf[k].shape == s;
  const int staying = counts[rank];
  counts[rank] = 0;
  for (int r = 0; r < ranks; r++) leaving += counts[r], from_earlier[r] = r > rank ? counts[r] : 0;
  wr_team_sum(team, from_earlier, ranks);
  if (wr_team_status(team) != WEIR_OK) return;
  const int earlier = (int)from_earlier[rank];

  double *rows = WR_NEW(&self->pool, double, (int64_t)leaving *width);
  find_leaves(self, change, forest, next, earlier, rows, width);
  int arrived = 0;
  rows = wr_team_exchange(&self->pool, team, width, counts, rows, &arrived);
  for (int64_t k = 0; k < arrived; k++)
    copy_data(data_of(next, s, k < earlier ? k : k + staying),
              data_in_row(next, s, rows + k * width));
}

void wr_carry(const wr_change *change, const wr_forest *forest, const wr_refiner *refiners,
              const wr_solution *old, wr_solution *next) {
  for (int s = 0; s < WR_SHAPES; s++) {
    if (!old->element[s]) continue;
    carrier self = {.old = old, .shape = s, .refiners = refiners, .refiner = &refiners[s]};
    carry_shape(&self, change, forest, next);
    wr_pool_free(&self.pool);
  }
}
