/* The states that the boundaries give over a whole run. Each node of each face is followed through
 * time on a grid of its own, and the extremes that bounds rest on are then refined. Nothing depends
 * on the rank or on the time of a restart, so all find the same levels. */
#include <math.h>
#include <string.h>

#include "analysis/census.h"
#include "analysis/norms.h"
#include "script/depth.h"

enum {
  BATCH = 128,      /* times evaluated at once */
  LEAST_TIMES = 64, /* on a node's grid */
  ZOOMS = 8,
  ZOOM_TIMES = 17,
  MOST_INPUTS = 2 * WR_MAX_VARIABLES + 7
};

/* Operations to spend on one condition's grids. A floor needs only the data's order of magnitude.
 */
static const double WORK_FOR_BOUNDS = 1e8, WORK_FOR_FLOORS = 4e6;

typedef struct peak {
  double height, time;
} peak;

typedef struct sweep {
  wr_pool pool;
  wr_census *census;
  const wr_model *model;
  const json_t *boundary;
  const char *place, *name, *what;
  wr_program data, requirements; /* the second may have no results */
  bool prescribed, uniform, unsteady;
  bool refused; /* the census has been given a state that it will refuse */
  double start, stop;
  int times;                  /* on a node's grid */
  double node[MOST_INPUTS];   /* the program's inputs: q, x, t, n and mean */
  double *x, *t, *n, *mean;   /* within `node` */
  double *inputs, *q, *value; /* [..][time]; the values are the constraints', then the indicator */
  peak peak[2 * (WR_MAX_CONSTRAINTS + 1)]; /* of minus each value and of each value, at this node */
} sweep;

static void evaluate(sweep *self, int count, const double *times) {
  const int clock = (int)(self->t - self->node);
  for (int k = 0; k < self->data.inputs; k++)
    for (int i = 0; i < count; i++)
      self->inputs[k * count + i] = k == clock ? times[i] : self->node[k];
  wr_program_run(&self->data, count, self->inputs, self->q);
}

static void add_to_census(sweep *self, double time, const char *what) {
  double q[WR_MAX_VARIABLES];
  *self->t = time;
  wr_program_run(&self->data, 1, self->node, q);
  wr_census_add(self->census, 1, q, self->x, self->place, what);
}

/* The first constraint whose fixed bounds a sample breaks, or -1. */
static int breach(const sweep *self, int count, int sample) {
  for (int c = 0; c < self->model->constraints; c++) {
    const double value = self->value[c * count + sample];
    if (!isfinite(value) || !wr_constraint_holds(&self->model->constraint[c], value, 0)) return c;
  }
  return -1;
}

/* Raises the peaks by the admissible states at these times. One that the physics is undefined for
 * would end the run, so it is refused now. Any other may be harmless, where the flow leaves. */
static void scan(sweep *self, int count, const double *times) {
  const wr_model *model = self->model;
  evaluate(self, count, times);
  wr_program_run(&model->to_constraints, count, self->q, self->value);
  wr_program_run(&self->census->indicator, count, self->q,
                 self->value + model->constraints * count);
  for (int i = 0; i < count; i++) {
    const int broken = breach(self, count, i);
    if (broken >= 0 && model->constraint[broken].strict && self->prescribed && !self->refused &&
        times[i] > self->start && isfinite(self->value[broken * count + i])) {
      self->refused = true;
      add_to_census(self, times[i],
                    wr_format(&self->census->pool, "boundary '%s' at t=%g:", self->name, times[i]));
    }
    for (int k = 0; broken < 0 && k < 2 * (model->constraints + 1); k++) {
      const double value = self->value[k / 2 * count + i], height = k % 2 ? value : -value;
      if (height > self->peak[k].height && isfinite(height))
        self->peak[k] = (peak){height, times[i]};
    }
  }
}

static void refine(sweep *self, const peak *best) {
  double reach = self->stop / self->times, times[ZOOM_TIMES];
  for (int zoom = 0; zoom < ZOOMS; zoom++) {
    const double spacing = 2 * reach / (ZOOM_TIMES - 1);
    for (int i = 0; i < ZOOM_TIMES; i++)
      times[i] = fmin(fmax(best->time - reach + i * spacing, 0), self->stop);
    scan(self, ZOOM_TIMES, times);
    reach = spacing;
  }
}

/* `phase`, from 0 to 1, staggers the nodes' grids, so that between them they catch a short pulse.
 */
static void follow_node(sweep *self, double phase) {
  const wr_model *model = self->model;
  const int peaks = 2 * (model->constraints + 1);
  if (self->prescribed && (self->start == 0 || !self->unsteady)) add_to_census(self, 0, self->what);
  if (self->prescribed && !self->unsteady) return;
  for (int k = 0; k < peaks; k++) self->peak[k] = (peak){-HUGE_VAL, NAN};
  scan(self, 1 + self->unsteady, (double[]){0, self->stop});
  for (int first = 0; first < self->times; first += BATCH) {
    double times[BATCH];
    const int count = self->times - first < BATCH ? self->times - first : BATCH;
    for (int i = 0; i < count; i++) times[i] = self->stop * ((first + i + phase) / self->times);
    scan(self, count, times);
  }
  for (int c = 0; c < model->constraints && self->times; c++) {
    const peak *pair = self->peak + 2 * c;
    const bool varies = pair[1].height > -pair[0].height;
    for (int side = 0; side < 2 && varies && wr_has_bound_from_data(&model->constraint[c]); side++)
      refine(self, pair + side);
  }
  for (int k = 0; k < peaks; k++)
    if (isfinite(self->peak[k].height) && (!k || self->peak[k].time != self->peak[k - 1].time))
      add_to_census(self, self->peak[k].time, self->what);
}

static void check_requirements(sweep *self, const wr_cells *cells, int cell, int face) {
  wr_census *census = self->census;
  if (!self->requirements.results || census->unmet) return;
  wr_locate_face(cells, cell, face, self->x, self->n);
  *self->t = self->start;
  wr_program_run(&self->requirements, 1, self->node, self->value);
  for (int k = 0; k < self->requirements.results && !census->unmet; k++)
    if (self->value[k] == 0)
      census->unmet = wr_format(&census->pool, "%s: boundary '%s' at %s: %s", self->place,
                                self->name, wr_show_point(self->x, self->model->dimension).text,
                                json_string_value(json_array_get(
                                    json_object_get(self->boundary, "requirements"), (size_t)k)));
}

/* The cell's mean stands for the inside state: unlike a node's value, it is admissible unlimited.
 */
static void look_inside(sweep *self, wr_weigher *weigher, int cell) {
  const int shape = (int)weigher->rule.shape->id;
  wr_cell_mean(self->census->solution, weigher, shape, cell, self->mean);
  memcpy(self->node, self->mean, (size_t)self->model->variables * sizeof *self->mean);
}

static bool is_on_face(const wr_face *side, const double *reference) {
  double height = 0;
  for (int r = 0; r < 3; r++) height += side->normal[r] * reference[r];
  return fabs(height - side->offset) < 1e-9;
}

static void locate_node(sweep *self, const wr_mapping *mapping, const wr_face *side, int node) {
  const int dimension = self->model->dimension;
  double jacobian[3][3] = {{0}}, metric[3][3], square = 0;
  for (int k = 0; k < dimension * dimension; k++)
    jacobian[k / dimension][k % dimension] = mapping->jacobian[k * mapping->points + node];
  wr_adjugate(dimension, jacobian, metric);
  for (int d = 0; d < dimension; d++) {
    self->x[d] = mapping->x[d * mapping->points + node];
    self->n[d] = 0;
    for (int r = 0; r < dimension; r++) self->n[d] += side->normal[r] * metric[r][d];
    square += self->n[d] * self->n[d];
  }
  for (int d = 0; d < dimension; d++) self->n[d] /= sqrt(square);
}

/* Even a prescribed state has the auxiliary fields of the inside. */
static bool needs_inside(const sweep *self) {
  return !self->prescribed || self->model->conserved < self->model->variables;
}

static void sweep_cells(sweep *self, const wr_cells *cells, int condition) {
  const wr_solution *solution =
      !needs_inside(self) && !self->requirements.results ? NULL : self->census->solution;
  const wr_points nodes = wr_nodes(&self->pool, cells->shape, self->census->script->method.order);
  wr_mapping mapping = wr_mapping_new(&self->pool, cells, &nodes);
  wr_weigher weigher = {0};
  if (solution)
    weigher = wr_weigher_new(&self->pool, cells, &solution->element[cells->shape->id]->basis);
  bool done = false;
  for (int64_t i = 0; i < (int64_t)cells->count * cells->shape->faces; i++) {
    if (cells->link[i].condition != condition) continue;
    const int cell = (int)(i / cells->shape->faces), face = (int)(i % cells->shape->faces);
    const wr_face side = wr_shape_face(cells->shape, face);
    if (solution) look_inside(self, &weigher, cell);
    check_requirements(self, cells, cell, face);
    if (done) continue;
    wr_mapping_place(&mapping, cell);
    wr_mapping_measure(&mapping, cell);
    for (int node = 0; node < nodes.count && !done; node++) {
      if (!is_on_face(&side, nodes.x[node])) continue;
      locate_node(self, &mapping, &side, node);
      /* Multiples of the golden ratio spread evenly, and land on no round number. */
      const double number = (double)wr_cell_origin(cells, cell) * nodes.count + node;
      follow_node(self, fmod(0.6180339887498949 * (self->uniform ? 1 : 1 + number), 1));
      done = self->uniform;
    }
  }
}

static int count_times(const sweep *self, const wr_mesh *mesh, int condition) {
  const wr_model *model = self->model;
  long double faces = 0;
  for (const wr_cells *cells = mesh->cells; cells < mesh->cells + WR_SHAPES; cells++)
    for (int64_t i = 0; cells->count && i < (int64_t)cells->count * cells->shape->faces; i++)
      faces += cells->link[i].condition == condition;
  wr_team_sum(self->census->team, &faces, 1);
  const double per_face = pow(self->census->script->method.order + 1, model->dimension - 1);
  const double nodes = self->uniform ? 1 : fmax((double)faces, 1) * per_face;
  double work = WORK_FOR_FLOORS;
  for (int c = 0; c < model->constraints; c++)
    if (wr_has_bound_from_data(&model->constraint[c])) work = WORK_FOR_BOUNDS;
  const int each = self->data.inputs + self->data.operations + model->to_constraints.operations +
                   self->census->indicator.operations;
  return (int)fmax(work / (nodes * each), LEAST_TIMES);
}

static void sweep_condition(sweep *self, const wr_mesh *mesh, int condition) {
  const wr_model *model = self->model;
  wr_pool *pool = &self->pool;
  if (!wr_model_program(model, pool, wr_format(pool, "boundary%d_data", condition), &self->data))
    return;
  wr_model_program(model, pool, wr_format(pool, "boundary%d_requirements", condition),
                   &self->requirements);
  self->prescribed = wr_json_get_flag(self->boundary, "prescribed");
  if (needs_inside(self) && !self->census->solution) return;
  self->uniform = self->prescribed && wr_json_get_flag(self->boundary, "uniform");
  if (self->census->only_varying && (self->uniform || !self->prescribed)) return;
  self->unsteady = self->stop > 0 && wr_json_get_flag(self->boundary, "unsteady");
  self->times = self->unsteady ? count_times(self, mesh, condition) : 0;
  self->place = wr_json_get_text(self->boundary, "where", "");
  self->name = wr_json_get_text(self->boundary, "name", "");
  self->what = wr_format(&self->census->pool, "boundary '%s':", self->name);
  self->x = self->node + model->variables;
  self->t = self->x + model->dimension;
  self->n = self->t + 1;
  self->mean = self->n + model->dimension;
  self->inputs = WR_NEW(pool, double, BATCH *MOST_INPUTS);
  self->q = WR_NEW(pool, double, BATCH *WR_MAX_VARIABLES);
  self->value = WR_NEW(pool, double, BATCH *(model->constraints + 1) + self->requirements.results);
  for (const wr_cells *cells = mesh->cells; cells < mesh->cells + WR_SHAPES; cells++)
    if (cells->count) sweep_cells(self, cells, condition);
}

void wr_census_add_boundaries(wr_census *census, const wr_mesh *mesh, double time) {
  const wr_model *model = &census->script->model;
  const json_t *boundaries = json_object_get(model->source, "boundaries");
  for (size_t b = 0; b < json_array_size(boundaries); b++) {
    sweep self = {.census = census,
                  .model = model,
                  .boundary = json_array_get(boundaries, b),
                  .start = time,
                  .stop = wr_case_last_time(census->script)};
    sweep_condition(&self, mesh, (int)b);
    wr_pool_free(&self.pool);
  }
}
