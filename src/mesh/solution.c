#include "mesh/solution.h"

#include <string.h>

void wr_solution_init(wr_solution *solution, const wr_mesh *mesh, const wr_model *model,
                      int order) {
  *solution = (wr_solution){.mesh = mesh, .model = model, .order = order};
  for (int s = 0; s < WR_SHAPES; s++) {
    const wr_cells *cells = &mesh->cells[s];
    if (!cells->total) continue;
    solution->element[s] = wr_element_new(&solution->pool, cells->shape, order);
    const int values = solution->element[s]->nodes * model->variables;
    solution->u[s] = WR_NEW(&solution->pool, double, (int64_t)cells->count *values);
    solution->alpha[s] = WR_NEW(&solution->pool, double, cells->count);
    solution->blend[s] = WR_NEW(&solution->pool, double, cells->count);
    const int averages = solution->element[s]->nodes * model->averages;
    solution->averages[s] = WR_NEW(&solution->pool, double, (int64_t)cells->count *averages);
  }
}

void wr_solution_free(wr_solution *solution) {
  wr_pool_free(&solution->pool);
  *solution = (wr_solution){0};
}

void wr_solution_copy(wr_solution *to, const wr_solution *from) {
  to->time = from->time;
  to->step = from->step;
  for (int s = 0; s < WR_SHAPES; s++) {
    if (!to->element[s]) continue;
    const size_t bytes = (size_t)to->mesh->cells[s].count * sizeof(double);
    memcpy(to->u[s], from->u[s], bytes * (size_t)(to->element[s]->nodes * to->model->variables));
    memcpy(to->alpha[s], from->alpha[s], bytes);
    memcpy(to->blend[s], from->blend[s], bytes);
  }
}

int64_t wr_solution_nodes(const wr_solution *solution) {
  int64_t nodes = 0;
  for (int s = 0; s < WR_SHAPES; s++)
    if (solution->element[s])
      nodes += (int64_t)solution->mesh->cells[s].total * solution->element[s]->nodes;
  return nodes;
}

double *wr_solution_cell(const wr_solution *solution, int shape, int cell) {
  return solution->u[shape] +
         (int64_t)cell * solution->element[shape]->nodes * solution->model->variables;
}

double *wr_cell_averages(const wr_solution *solution, int shape, int cell) {
  return solution->averages[shape] +
         (int64_t)cell * solution->element[shape]->nodes * solution->model->averages;
}

double wr_solution_clock(const wr_solution *solution) {
  return solution->model->steady ? (double)solution->step : solution->time;
}

bool wr_has_averaged(const wr_solution *solution) {
  return solution->model->averages && solution->time > solution->averages_from;
}

wr_sampler wr_sampler_new(wr_pool *pool, const wr_solution *solution, const wr_points *points) {
  const int shape = (int)points->shape->id;
  return (wr_sampler){
      .solution = solution,
      .shape = shape,
      .points = points->count,
      .map = wr_interpolation(pool, &solution->element[shape]->basis, points, WR_VALUE),
      .state = WR_NEW(pool, double, (int64_t)points->count * solution->model->variables)};
}

void wr_sampler_evaluate(wr_sampler *sampler, int cell) {
  const int variables = sampler->solution->model->variables;
  const double *u = wr_solution_cell(sampler->solution, sampler->shape, cell);
  for (int v = 0; v < variables; v++)
    wr_map_apply(&sampler->map, u + v, variables, sampler->state + v * sampler->points);
}
