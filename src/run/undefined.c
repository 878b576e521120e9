#include "run/undefined.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "mesh/geometry.h"

typedef struct function {
  const char *name, *title, *place;
  wr_program program;
  bool of_two_states; /* it is a numerical flux */
} function;

/* The arguments that a traced function may take at one point. */
typedef struct arguments {
  double q[WR_MAX_VARIABLES], outer[WR_MAX_VARIABLES], mean[WR_MAX_VARIABLES];
  double x[3], n[3], t, excess;
} arguments;

typedef struct search {
  wr_pool pool;
  const wr_solution *solution;
  const wr_model *model;
  int functions;
  function *function;
} search;

static const double *argument_called(const arguments *at, const char *name) {
  const struct {
    const char *name;
    const double *values;
  } known[] = {{"q", at->q}, {"left", at->q}, {"right", at->outer}, {"mean", at->mean},
               {"x", at->x}, {"n", at->n},    {"t", &at->t},        {"excess", &at->excess}};
  for (size_t k = 0; k < sizeof known / sizeof *known; k++)
    if (strcmp(known[k].name, name) == 0) return known[k].values;
  return NULL;
}

static bool is_admissible(const wr_model *model, const double *q) {
  double value = 0;
  for (int v = 0; v < model->variables; v++)
    if (!isfinite(q[v])) return false;
  return wr_model_breach(model, q, &value) < 0;
}

static weir_status blame(search *self, const function *culprit, const arguments *at,
                         const char *result) {
  const wr_model *model = self->model;
  const char *states = wr_model_show_state(&self->pool, model, at->q);
  if (culprit->of_two_states)
    states = wr_format(&self->pool, "%s meets %s", states,
                       wr_model_show_state(&self->pool, model, at->outer));
  return WR_FAILED("%s: %s gives %s at %s, t=%.9g, where %s", culprit->place, culprit->title,
                   result, wr_show_point(at->x, model->dimension).text, at->t, states);
}

static weir_status evaluate(search *self, const function *called, const arguments *at,
                            double *results) {
  const wr_program *program = &called->program;
  double inputs[3 * WR_MAX_VARIABLES + 8], *next = inputs;
  for (size_t p = 0; p < json_array_size(program->parameters); p++) {
    const json_t *parameter = json_array_get(program->parameters, p);
    const double *values = argument_called(at, wr_json_get_text(parameter, "name", ""));
    for (size_t k = 0; k < json_array_size(json_object_get(parameter, "labels")); k++)
      *next++ = values ? values[k] : 0;
  }
  wr_program_run(program, 1, inputs, results);
  for (int r = 0; r < program->results; r++) {
    if (isfinite(results[r])) continue;
    const char *value = isnan(results[r]) ? "NaN" : "an infinite value";
    return blame(self, called, at,
                 strcmp(called->name, "wavespeed") != 0 &&
                         program->results == self->model->variables
                     ? wr_format(&self->pool, "%s for '%s'", value, self->model->field[r])
                     : value);
  }
  return WEIR_OK;
}

static bool is_boundary(const function *called) {
  return strncmp(called->name, "boundary", strlen("boundary")) == 0;
}

/* Tries either the numerical fluxes or the functions of one state. */
static weir_status try_all(search *self, const arguments *at, bool of_two_states) {
  double results[WR_MAX_VARIABLES];
  for (const function *each = self->function; each < self->function + self->functions; each++)
    if (!is_boundary(each) && each->of_two_states == of_two_states)
      WR_TRY(evaluate(self, each, at, results));
  return WEIR_OK;
}

static weir_status try_volume(search *self, wr_mapping *mapping, wr_sampler *sampler, int cell) {
  const wr_model *model = self->model;
  wr_mapping_place(mapping, cell);
  wr_sampler_evaluate(sampler, cell);
  for (int i = 0; i < sampler->points; i++) {
    arguments at = {.t = self->solution->time};
    wr_mapping_point(mapping, i, at.x);
    for (int v = 0; v < model->variables; v++) at.q[v] = sampler->state[v * sampler->points + i];
    for (int d = 0; d < model->dimension; d++) at.n[d] = 1 / sqrt(model->dimension);
    if (is_admissible(model, at.q)) WR_TRY(try_all(self, &at, false));
  }
  return WEIR_OK;
}

/* Sets the outer state from a boundary condition. */
static weir_status try_boundary(search *self, int condition, arguments *at) {
  const wr_model *model = self->model;
  wr_phrase name;
  snprintf(name.text, sizeof name.text, "boundary%d", condition);
  for (const function *each = self->function; each < self->function + self->functions; each++) {
    if (strcmp(each->name, name.text) != 0) continue;
    WR_TRY(evaluate(self, each, at, at->outer));
    double value = 0;
    const int broken = wr_model_breach(model, at->outer, &value);
    if (broken >= 0)
      return blame(self, each, at,
                   wr_format(&self->pool, "a state whose %s is out of bounds, %g,",
                             model->constraint[broken].name, value));
  }
  return WEIR_OK;
}

static void find_normal(const wr_mapping *at_nodes, const wr_face *side, int node, double *n) {
  const int dimension = at_nodes->cells->shape->dimension;
  double jacobian[3][3] = {{0}}, metric[3][3], square = 0;
  for (int k = 0; k < dimension * dimension; k++)
    jacobian[k / dimension][k % dimension] = at_nodes->jacobian[k * at_nodes->points + node];
  wr_adjugate(dimension, jacobian, metric);
  for (int d = 0; d < dimension; d++) {
    n[d] = 0;
    for (int r = 0; r < dimension; r++) n[d] += side->normal[r] * metric[r][d];
    square += n[d] * n[d];
  }
  for (int d = 0; d < dimension; d++) n[d] /= sqrt(square);
}

/* `at` has the cell's mean. A face whose far side is on another rank, or rotated, meets itself. */
static weir_status try_face(search *self, const wr_mapping *at_nodes, int cell, int face,
                            arguments *at) {
  const wr_solution *solution = self->solution;
  const wr_shape *shape = at_nodes->cells->shape;
  const wr_element *element = solution->element[shape->id];
  const wr_link *link = &at_nodes->cells->link[(int64_t)cell * shape->faces + face];
  const wr_face side = wr_shape_face(shape, face);
  const size_t variables = (size_t)self->model->variables, bytes = variables * sizeof(double);
  const double *own = wr_solution_cell(solution, (int)shape->id, cell), *other = own;
  int outer_node[WR_MAX_FACE_NODES];
  memcpy(outer_node, element->face_node[face], (size_t)element->face_nodes[face] * sizeof(int));
  if (wr_is_joined(link) && !link->remote && link->rotation == WR_NONE) {
    other = wr_solution_cell(solution, link->shape, link->cell);
    wr_match_face_nodes(element, face, solution->element[link->shape], link->vertex, outer_node);
  }
  for (int j = 0; j < element->face_nodes[face]; j++) {
    const int node = element->face_node[face][j];
    memcpy(at->q, own + (size_t)node * variables, bytes);
    memcpy(at->outer, other + (size_t)outer_node[j] * variables, bytes);
    if (!is_admissible(self->model, at->q) || !is_admissible(self->model, at->outer)) continue;
    wr_mapping_point(at_nodes, node, at->x);
    find_normal(at_nodes, &side, node, at->n);
    if (link->condition != WR_NONE) WR_TRY(try_boundary(self, link->condition, at));
    WR_TRY(try_all(self, at, true));
  }
  return WEIR_OK;
}

static weir_status try_cells(search *self, const wr_cells *cells) {
  wr_pool *pool = &self->pool;
  const wr_solution *solution = self->solution;
  const wr_element *element = solution->element[cells->shape->id];
  const wr_points points[] = {element->basis.nodes,
                              wr_gauss(pool, cells->shape, element->order + 1)};
  for (int k = 0; k < 2; k++) {
    wr_mapping mapping = wr_mapping_new(pool, cells, &points[k]);
    wr_sampler sampler = wr_sampler_new(pool, solution, &points[k]);
    for (int cell = 0; cell < cells->count; cell++)
      WR_TRY(try_volume(self, &mapping, &sampler, cell));
  }
  wr_mapping at_nodes = wr_mapping_new(pool, cells, &element->basis.nodes);
  wr_weigher weigher = wr_weigher_new(pool, cells, &element->basis);
  const int variables = self->model->variables;
  for (int cell = 0; cell < cells->count; cell++) {
    arguments at = {.t = solution->time};
    const double *u = wr_solution_cell(solution, (int)cells->shape->id, cell);
    const double volume = wr_weigh(&weigher, cell);
    for (int k = 0; k < element->nodes * variables; k++)
      at.mean[k % variables] += weigher.weight[k / variables] / volume * u[k];
    wr_mapping_place(&at_nodes, cell);
    wr_mapping_measure(&at_nodes, cell);
    for (int face = 0; face < cells->shape->faces && is_admissible(self->model, at.mean); face++)
      WR_TRY(try_face(self, &at_nodes, cell, face, &at));
  }
  return WEIR_OK;
}

static void list_functions(search *self) {
  json_t *programs = json_object_get(self->model->source, "programs");
  self->function = WR_NEW(&self->pool, function, json_object_size(programs));
  /* Names are taken in order, so that the same function is blamed every time. */
  for (const char *last = "";;) {
    const char *name = NULL;
    for (void *at = json_object_iter(programs); at; at = json_object_iter_next(programs, at)) {
      const char *key = json_object_iter_key(at);
      if (strcmp(key, last) > 0 && (!name || strcmp(key, name) < 0)) name = key;
    }
    if (!name) return;
    const json_t *source = json_object_get(programs, last = name);
    function *next = &self->function[self->functions];
    *next = (function){name, wr_json_get_text(source, "title", NULL),
                       .place = wr_json_get_text(source, "where", "")};
    if (!next->title || !wr_program_parse(&self->pool, source, &next->program)) continue;
    const json_t *first = json_array_get(next->program.parameters, 0);
    next->of_two_states = strcmp(wr_json_get_text(first, "name", ""), "left") == 0;
    self->functions++;
  }
}

weir_status wr_check_functions(const wr_solution *solution) {
  search self = {.solution = solution, .model = solution->model};
  list_functions(&self);
  weir_status status = WEIR_OK;
  for (int s = 0; s < WR_SHAPES && status == WEIR_OK; s++)
    if (solution->mesh->cells[s].count) status = try_cells(&self, &solution->mesh->cells[s]);
  wr_pool_free(&self.pool);
  return status;
}
