#include "mesh/solution.h"

#include <string.h>

static void allocate_values(wr_solution *solution) {
  for (int s = 0; s < WR_SHAPES; s++) {
    if (!solution->element[s]) continue;
    const int64_t cells = solution->mesh->cells[s].count,
                  nodes = cells * solution->element[s]->nodes;
    solution->basin[s] = NULL;
    solution->u[s] = WR_NEW(&solution->values, double, nodes * solution->model->variables);
    solution->alpha[s] = WR_NEW(&solution->values, double, cells);
    solution->blend[s] = WR_NEW(&solution->values, double, cells);
    solution->averages[s] = WR_NEW(&solution->values, double, nodes * solution->model->averages);
  }
}

void wr_solution_init(wr_solution *solution, const wr_mesh *mesh, const wr_model *model,
                      int order) {
  *solution = (wr_solution){.mesh = mesh, .model = model, .order = order};
  for (int s = 0; s < WR_SHAPES; s++)
    if (mesh->cells[s].total)
      solution->element[s] = wr_element_new(&solution->pool, mesh->cells[s].shape, order);
  allocate_values(solution);
}

void wr_solution_init_like(wr_solution *solution, const wr_mesh *mesh, const wr_solution *like) {
  *solution = *like;
  solution->pool = solution->values = (wr_pool){0};
  solution->mesh = mesh;
  allocate_values(solution);
}

void wr_solution_take(wr_solution *solution, wr_solution *like_it) {
  wr_pool_free(&solution->values);
  like_it->pool = solution->pool;
  like_it->mesh = solution->mesh;
  *solution = *like_it;
  *like_it = (wr_solution){0};
}

void wr_solution_free(wr_solution *solution) {
  wr_pool_free(&solution->values);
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
