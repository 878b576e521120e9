#include "analysis/orders.h"

#include <string.h>

#include "analysis/initial.h"

void wr_lower_order(const wr_solution *high, wr_solution *low) {
  wr_pool pool = {0};
  for (int s = 0; s < WR_SHAPES; s++) {
    if (!high->element[s]) continue;
    wr_projector projector = wr_projector_new(&pool, low, s, high->order + 2);
    wr_sampler sampler = wr_sampler_new(&pool, high, &projector.rule);
    for (int cell = 0; cell < high->mesh->cells[s].count; cell++) {
      wr_sampler_evaluate(&sampler, cell);
      wr_project(&projector, low, cell, sampler.state);
    }
  }
  wr_pool_free(&pool);
}

/* The values at the corners, which are nodes of every order, and the marks of the cells. */
static void copy_corners(const wr_solution *from, wr_solution *to, int s) {
  const wr_shape *shape = wr_shape_of((wr_shape_id)s);
  const int variables = from->model->variables, cells = from->mesh->cells[s].count;
  int corner[WR_MAX_VERTICES][3] = {{0}};
  wr_lattice(shape, 1, corner);
  for (int c = 0; c < shape->vertices; c++) {
    int in_from[3], in_to[3];
    for (int d = 0; d < 3; d++)
      in_from[d] = corner[c][d] * from->order, in_to[d] = corner[c][d] * to->order;
    const int source = wr_lattice_find(shape, from->order, in_from) * variables;
    const int target = wr_lattice_find(shape, to->order, in_to) * variables;
    const size_t bytes = (size_t)variables * sizeof(double);
    for (int cell = 0; cell < cells; cell++) {
      memcpy(wr_solution_cell(to, s, cell) + target, wr_solution_cell(from, s, cell) + source,
             bytes);
      memcpy(wr_cell_averages(to, s, cell) + target, wr_cell_averages(from, s, cell) + source,
             bytes);
    }
  }
  memcpy(to->alpha[s], from->alpha[s], (size_t)cells * sizeof(double));
  memcpy(to->blend[s], from->blend[s], (size_t)cells * sizeof(double));
}

void wr_raise_order(const wr_solution *low, wr_solution *high) {
  wr_pool pool = {0};
  const int variables = low->model->variables;
  for (int s = 0; s < WR_SHAPES; s++) {
    if (!low->element[s]) continue;
    wr_sampler sampler = wr_sampler_new(&pool, low, &high->element[s]->basis.nodes);
    for (int cell = 0; cell < low->mesh->cells[s].count; cell++) {
      double *u = wr_solution_cell(high, s, cell);
      wr_sampler_evaluate(&sampler, cell);
      for (int k = 0; k < variables * sampler.points; k++)
        u[k % sampler.points * variables + k / sampler.points] = sampler.state[k];
    }
    copy_corners(low, high, s);
  }
  high->step = low->step;
  wr_pool_free(&pool);
}

void wr_restore_order(const wr_solution *high, wr_solution *low) {
  for (int s = 0; s < WR_SHAPES; s++)
    if (low->element[s]) copy_corners(high, low, s);
}
