#include "analysis/remap.h"

#include <math.h>
#include <string.h>

#include "analysis/initial.h"
#include "analysis/norms.h"
#include "analysis/probe.h"

enum { LEVELS = 4 };

/* Two meshes of one curved boundary leave slivers. A point that is outside the old mesh by less
 * than this share of a cell takes the nearest value. */
static const double SLIVER = 0.25;

typedef struct remapper {
  wr_pool pool;
  const wr_solution *share;
  wr_solution *target;
  wr_census *census;
  wr_probe probe;
  wr_program conserve;
  wr_projector projector[WR_SHAPES]
                        [LEVELS]; /* each with twice the points a direction of the last */
  double *q;
  double uncovered, unknown, unknown_at[3]; /* the second is the volume that has no value at all */
} remapper;

static double box_size(const wr_probe *probe) {
  double size = 0;
  for (int d = 0; d < 3; d++)
    size = fmax(size, probe->box[probe->leaves + probe->last][1][d] -
                          probe->box[probe->leaves + probe->last][0][d]);
  return size;
}

static int points_at(const remapper *self, int level) {
  const int order = self->target->order > self->probe.solution->order ? self->target->order
                                                                      : self->probe.solution->order;
  return (int)fmin((order + 2) << level, self->target->mesh->dimension < 3 ? 32 : 16);
}

/* A rule fine enough to see every old cell that this one overlaps, as far as its centre tells. */
static wr_projector *choose_rule(remapper *self, int shape, int cell) {
  const wr_cells *cells = &self->target->mesh->cells[shape];
  double centre[3], size = 0;
  wr_spot spot;
  wr_cell_centre(cells, cell, centre);
  for (int k = 0; k < cells->shape->vertices * cells->shape->dimension; k++)
    size =
        fmax(size, 2 * fabs(wr_cell_vertex(cells, cell,
                                           k % cells->shape->vertices)[k / cells->shape->vertices] -
                            centre[k / cells->shape->vertices]));
  const double ratio =
      wr_probe_find(&self->probe, centre, 0, &spot) == 0 ? size / box_size(&self->probe) : 1;
  const int level = (int)fmin(fmax(floor(log2(ratio) + 0.4), 0), LEVELS - 1);
  wr_projector *projector = &self->projector[shape][level];
  if (!projector->nodal)
    *projector = wr_projector_new(&self->pool, self->target, shape, points_at(self, level));
  return projector;
}

static weir_status read_point(remapper *self, const double *x, double measure, double *q) {
  wr_case *script = self->census->script;
  wr_spot spot;
  const double out = wr_probe_find(&self->probe, x, script->has_outside ? 0 : SLIVER, &spot);
  if (out > 0) self->uncovered += measure;
  if (isfinite(out)) {
    wr_probe_read(&self->probe, &spot, q);
  } else if (script->has_outside) {
    double given[WR_MAX_VARIABLES];
    WR_TRY(wr_case_sample(script, NULL, 1, x, given));
    wr_program_run(&self->conserve, 1, given, q);
  } else {
    self->unknown += measure;
    memcpy(self->unknown_at, x, sizeof self->unknown_at);
  }
  return WEIR_OK;
}

static weir_status remap_cell(remapper *self, int shape, int cell, wr_portion *portion) {
  const int variables = self->target->model->variables;
  wr_projector *projector = choose_rule(self, shape, cell);
  const int points = projector->rule.count;
  wr_mapping *mapping = &projector->mapping;
  wr_mapping_place(mapping, cell);
  wr_mapping_measure(mapping, cell);
  *portion = (wr_portion){.u = wr_solution_cell(self->target, shape, cell),
                          .nodes = projector->map.outputs,
                          .mean = portion->mean,
                          .covariance = portion->covariance};
  for (int i = 0; i < points; i++) {
    double x[3], q[WR_MAX_VARIABLES] = {0};
    const double measure = projector->rule.weight[i] * mapping->determinant[i];
    wr_mapping_point(mapping, i, x);
    WR_TRY(read_point(self, x, measure, q));
    portion->volume += measure;
    for (int v = 0; v < variables; v++)
      portion->mean[v] += measure * (self->q[v * points + i] = q[v]);
  }
  for (int v = 0; v < variables; v++) portion->mean[v] /= portion->volume;
  for (int k = 0; k < variables * variables; k++) {
    const int v = k / variables, w = k % variables;
    for (int i = 0; i < points; i++)
      portion->covariance[k] += projector->rule.weight[i] * mapping->determinant[i] /
                                portion->volume * (self->q[v * points + i] - portion->mean[v]) *
                                (self->q[w * points + i] - portion->mean[w]);
  }
  wr_census_add(self->census, points, self->q, mapping->x, self->census->script->initial_place,
                "remapped");
  wr_project(projector, self->target, cell, self->q);
  return WEIR_OK;
}

static weir_status conserve(const remapper *self, wr_portion *portions, int64_t count) {
  const wr_model *model = self->target->model;
  const wr_totals before = wr_integrate(self->share), after = wr_integrate(self->target);
  double missing[WR_MAX_VARIABLES] = {0};
  for (int v = 0; v < model->variables; v++) missing[v] = before.total[v] - after.total[v];
  wr_balance(model, self->census->team, portions, count, after.size, missing);
  for (int v = 0; v < model->variables; v++)
    if (!(fabs(missing[v]) <= 2e-13 * fmax(before.size[v], after.size[v])))
      return WR_FAILED("%s: the remap cannot keep the total of '%s' within the bounds: %g of %g is "
                       "left over; refine the new mesh",
                       self->census->script->initial_place, model->field[v], missing[v],
                       before.total[v]);
  return WEIR_OK;
}

static weir_status remap_all(remapper *self, wr_coverage *coverage) {
  const wr_mesh *mesh = self->target->mesh, *old = self->share->mesh;
  const int variables = self->target->model->variables;
  const int64_t count = wr_mesh_cell_count(mesh);
  wr_portion *portions = WR_NEW(&self->pool, wr_portion, count), *next = portions;
  double *moments = WR_NEW(&self->pool, double, count *variables *(variables + 1));
  for (int s = 0; s < WR_SHAPES; s++)
    for (int cell = 0; cell < mesh->cells[s].count;
         cell++, next++, moments += variables * (variables + 1)) {
      *next = (wr_portion){.mean = moments, .covariance = moments + variables};
      WR_TRY(remap_cell(self, s, cell, next));
    }
  const double volume = wr_mesh_volume(mesh), old_volume = wr_mesh_volume(old);
  long double uncovered = self->uncovered;
  wr_team_sum(mesh->team, &uncovered, 1);
  self->uncovered = (double)uncovered;
  if (self->unknown > 0)
    return WR_BAD_INPUT("%s: %s does not cover %.3g%% of the new mesh (a volume of %.3g), for "
                        "example %s; give the state "
                        "there with weir.from(file, { outside = function(x, ..) .. end })",
                        self->census->script->initial_place, old->origin,
                        100 * self->uncovered / volume, self->uncovered,
                        wr_show_point(self->unknown_at, mesh->dimension).text);
  wr_census_add_boundaries(self->census, mesh, self->target->time);
  WR_TRY(wr_census_conclude(self->census));
  *coverage = (wr_coverage){self->uncovered,
                            self->uncovered == 0 && fabs(old_volume - volume) <= 1e-10 * volume};
  return coverage->conserved ? conserve(self, portions, count) : WEIR_OK;
}

weir_status wr_remap(const wr_solution *source, const wr_solution *share, wr_solution *target,
                     wr_census *census, wr_coverage *coverage) {
  const wr_model *model = target->model;
  bool alike =
      source->model->variables == model->variables && source->model->dimension == model->dimension;
  for (int v = 0; alike && v < model->variables; v++)
    alike = strcmp(source->model->field[v], model->field[v]) == 0;
  if (!alike)
    return WR_BAD_INPUT("%s: %s holds other variables, or has another dimension, than this case",
                        census->script->initial_place, source->mesh->origin);
  remapper self = {.share = share, .target = target, .census = census};
  wr_probe_init(&self.probe, source);
  wr_model_program(model, &self.pool, "conserve", &self.conserve);
  self.q = WR_NEW(&self.pool, double,
                  model->variables *pow(points_at(&self, LEVELS - 1), model->dimension));
  const weir_status status = remap_all(&self, coverage);
  wr_probe_free(&self.probe);
  wr_pool_free(&self.pool);
  return status;
}
