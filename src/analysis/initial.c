#include "analysis/initial.h"

#include "analysis/norms.h"

wr_projector wr_projector_new(wr_pool *pool, const wr_solution *solution, int shape,
                              int per_direction) {
  const wr_element *element = solution->element[shape];
  const wr_cells *cells = &solution->mesh->cells[shape];
  wr_projector self = {.rule = wr_gauss(pool, element->shape, per_direction),
                       .weigher = wr_weigher_new(pool, cells, &element->basis),
                       .nodal = WR_NEW(pool, double, element->nodes)};
  self.mapping = wr_mapping_new(pool, cells, &self.rule);
  self.map = wr_projection(pool, &element->basis, &self.rule);
  return self;
}

wr_projector wr_initial_projector(wr_pool *pool, const wr_solution *solution, int shape) {
  /* An even number of points, so that none lies on a jump through the middle of a cell. */
  const int least = solution->order + 1;
  return wr_projector_new(pool, solution, shape, least + least % 2);
}

void wr_project(wr_projector *projector, wr_solution *solution, int cell, const double *q) {
  wr_project_from(projector, solution, cell, 0, q);
}

void wr_project_from(wr_projector *projector, wr_solution *solution, int cell, int first,
                     const double *q) {
  const int variables = solution->model->variables, points = projector->rule.count;
  const int nodes = projector->map.outputs;
  double *u = wr_solution_cell(solution, (int)projector->rule.shape->id, cell);
  const wr_cells *cells = projector->mapping.cells;
  const bool affine = wr_is_affine(cells, cell, projector->weigher.lattice);
  const double volume = affine ? 0 : wr_weigh(&projector->weigher, cell);
  if (!affine) wr_mapping_measure(&projector->mapping, cell);
  q += first * points;
  for (int v = first; v < variables; v++, q += points) {
    wr_map_apply(&projector->map, q, 1, projector->nodal);
    for (int i = 0; i < nodes; i++) u[i * variables + v] = projector->nodal[i];
    if (affine) continue;
    /* The projection ignores the Jacobian, so on a curved cell it misses the mean a little. */
    double wanted = 0, measure = 0, found = 0;
    for (int i = 0; i < points; i++) {
      const double weight = projector->rule.weight[i] * projector->mapping.determinant[i];
      wanted += weight * (q[i] - q[0]);
      measure += weight;
    }
    for (int i = 0; i < nodes; i++)
      found += projector->weigher.weight[i] * (projector->nodal[i] - q[0]);
    const double missed = wanted / measure - found / volume;
    for (int i = 0; i < nodes; i++) u[i * variables + v] += missed;
  }
}

typedef struct filler {
  wr_solution *solution;
  wr_census *census;
  int shape;
  wr_projector projector;
  wr_mapping at_nodes;
  wr_program conserve;
  double *given, *q;
} filler;

static weir_status sample(filler *self, wr_mapping *mapping, int cell) {
  wr_case *script = self->census->script;
  wr_mapping_place(mapping, cell);
  WR_TRY(wr_case_sample(script, NULL, mapping->points, mapping->x, self->given));
  wr_program_run(&self->conserve, mapping->points, self->given, self->q);
  wr_census_add(self->census, mapping->points, self->q, mapping->x, script->initial_place,
                "initial");
  return WEIR_OK;
}

static weir_status project(filler *self, int cell) {
  WR_TRY(sample(self, &self->projector.mapping, cell));
  wr_project(&self->projector, self->solution, cell, self->q);
  return WEIR_OK;
}

static weir_status interpolate(filler *self, int cell) {
  WR_TRY(sample(self, &self->at_nodes, cell));
  const int variables = self->solution->model->variables, nodes = self->at_nodes.points;
  double *u = wr_solution_cell(self->solution, self->shape, cell);
  for (int k = 0; k < variables * nodes; k++) u[k % nodes * variables + k / nodes] = self->q[k];
  return WEIR_OK;
}

/* Where weights are negative, admissible nodal values can have a mean that is not. */
static weir_status mend(filler *self, int cell) {
  const wr_model *model = self->solution->model;
  double mean[WR_MAX_VARIABLES], value = 0;
  wr_cell_mean(self->solution, &self->projector.weigher, self->shape, cell, mean);
  return wr_model_breach(model, mean, &value) < 0 ? WEIR_OK : project(self, cell);
}

static filler filler_new(wr_pool *pool, wr_solution *solution, wr_census *census, int shape) {
  const wr_cells *cells = &solution->mesh->cells[shape];
  filler self = {.solution = solution,
                 .census = census,
                 .shape = shape,
                 .projector = wr_initial_projector(pool, solution, shape),
                 .at_nodes = wr_mapping_new(pool, cells, &solution->element[shape]->basis.nodes)};
  wr_model_program(solution->model, pool, "conserve", &self.conserve);
  const int points = self.projector.rule.count;
  self.given = WR_NEW(pool, double, (int64_t)points *self.conserve.inputs);
  self.q = WR_NEW(pool, double, (int64_t)points * solution->model->variables);
  return self;
}

static weir_status each_cell(filler *fillers, weir_status (*step)(filler *, int)) {
  for (filler *self = fillers; self < fillers + WR_SHAPES; self++)
    for (int cell = 0; self->solution && cell < self->at_nodes.cells->count; cell++)
      WR_TRY(step(self, cell));
  return WEIR_OK;
}

static weir_status fill(filler *fillers, wr_census *census) {
  const bool interpolating = census->script->interpolate;
  WR_TRY(each_cell(fillers, interpolating ? interpolate : project));
  wr_census_add_boundaries(census, census->solution->mesh, census->solution->time);
  WR_TRY(wr_census_conclude(census));
  if (!interpolating) return WEIR_OK;
  WR_TRY(each_cell(fillers, mend));
  return wr_census_conclude(census);
}

weir_status wr_set_initial(wr_solution *solution, wr_census *census) {
  WR_TRY(wr_case_check_span(census->script, solution->time));
  census->solution = solution;
  wr_pool pool = {0};
  filler fillers[WR_SHAPES] = {{0}};
  for (int s = 0; s < WR_SHAPES; s++)
    if (solution->element[s]) fillers[s] = filler_new(&pool, solution, census, s);
  const weir_status status = fill(fillers, census);
  wr_pool_free(&pool);
  return status;
}
