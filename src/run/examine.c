/* The entry points that work on a state file. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/audit.h"
#include "analysis/probe.h"
#include "analysis/proof.h"
#include "base/file.h"
#include "io/plot.h"
#include "io/points.h"
#include "io/state.h"

typedef struct examination {
  const char *path, *picture;
  weir_picture drawing;
  const char *const *fields;
  int field_count;
  int samples;
  bool proving;
  char **report;
  wr_state state;
  wr_audit audit;
  const char *points_path, *table_path;
  FILE *stream;
  wr_points_file points;
  wr_probe probe;
  size_t outside;
} examination;

/* By the samples, and by the `proof` unless that is NULL. */
static weir_status judge_constraint(const examination *self, int c, const wr_enclosure *proof) {
  const char *name = self->state.model.constraint[c].name;
  const bool sampled_inside = wr_audit_holds(&self->audit, c, wr_state_epsilon(&self->state));
  if (proof ? proof->held : sampled_inside) return WEIR_OK;
  if (self->audit.range[c].undefined)
    return WR_FAILED("%s: '%s' is undefined in places, and so leaves its bounds", self->path, name);
  if (!proof || !sampled_inside) return WR_FAILED("%s: '%s' leaves its bounds", self->path, name);
  const char *fault = proof->broken ? "leaves its bounds"
                      : isfinite(proof->min) && isfinite(proof->max)
                          ? "is too close to its bounds to be proven in or out of them"
                          : "may be undefined or infinite";
  return WR_FAILED("%s: '%s' %s, in %s", self->path, name, fault, proof->failed_in.text);
}

static weir_status audit_state(void *context) {
  examination *self = context;
  WR_TRY(wr_read_state(self->path, &self->state));
  const wr_solution *solution = &self->state.solution;
  const double epsilon = wr_state_epsilon(&self->state);
  if (wr_audit_init(&self->audit, solution, self->samples) != WEIR_OK)
    return WR_BAD_INPUT("--samples: %s", wr_message());
  wr_audit_take(&self->audit);
  wr_enclosure enclosure[WR_MAX_CONSTRAINTS] = {{0}};
  const weir_status status = self->proving ? wr_prove(&self->audit, epsilon, enclosure) : WEIR_OK;
  if (status != WEIR_OK) return wr_set_message("%s: %s", self->path, wr_message()), status;
  const wr_model *model = solution->model;
  json_t *bounds = wr_audit_describe(&self->audit, epsilon);
  for (int c = 0; c < model->constraints && self->proving; c++)
    wr_describe_enclosure(&enclosure[c], json_object_get(bounds, model->constraint[c].name));
  json_t *report = json_pack("{sfsIsisbso}", "time", solution->time, "cells",
                             (json_int_t)wr_mesh_cell_count(solution->mesh), "samples",
                             self->audit.samples, "proven", self->proving, "bounds", bounds);
  *self->report = wr_json_dump(report);
  json_decref(report);
  for (int c = 0; c < model->constraints; c++)
    WR_TRY(judge_constraint(self, c, self->proving ? &enclosure[c] : NULL));
  return WEIR_OK;
}

static weir_status audit(examination self) {
  *self.report = NULL;
  const weir_status status = wr_guarded(audit_state, &self);
  wr_audit_free(&self.audit);
  wr_state_free(&self.state);
  return status;
}

weir_status weir_audit(const char *state_path, int samples, char **report) {
  return audit((examination){.path = state_path, .samples = samples, .report = report});
}

weir_status weir_prove(const char *state_path, char **report) {
  return audit((examination){.path = state_path, .proving = true, .report = report});
}

static weir_status plot_state(void *context) {
  examination *self = context;
  WR_TRY(wr_read_state(self->path, &self->state));
  const size_t length = strlen(self->path);
  const int stem =
      (int)length - (length > 3 && strcmp(self->path + length - 3, ".h5") == 0 ? 3 : 0);
  const char *picture = self->picture
                            ? self->picture
                            : wr_format(&self->state.mesh.pool, "%.*s.png", stem, self->path);
  WR_TRY(wr_plot(picture, &self->state.solution, self->state.run, &self->drawing));
  if (self->report) *self->report = strdup(picture);
  return WEIR_OK;
}

weir_status weir_plot(const char *state_path, const char *field, const char *picture_path,
                      char **written) {
  weir_picture picture = WEIR_PICTURE;
  picture.field = field;
  return weir_draw(state_path, &picture, picture_path, written);
}

weir_status weir_draw(const char *state_path, const weir_picture *picture, const char *picture_path,
                      char **written) {
  examination self = {.path = state_path, .picture = picture_path, .report = written};
  if (picture)
    memcpy(&self.drawing, picture,
           picture->size < sizeof *picture ? picture->size : sizeof *picture);
  if (written) *written = NULL;
  const weir_status status = wr_guarded(plot_state, &self);
  wr_state_free(&self.state);
  return status;
}

/* Points are visited along a space-filling curve, so that one often lies in the same cell as the
 * last. */
static void write_samples(examination *self, const wr_readout *readout, FILE *stream) {
  const wr_model *model = &self->state.model;
  wr_pool *pool = &self->probe.pool;
  const double *x = (const void *)self->points.x.data;
  const size_t count = (size_t)self->points.count, dimension = (size_t)model->dimension,
               width = (size_t)readout->columns;
  const int32_t *order = wr_order_along_curve(pool, &self->state.mesh, x, self->points.count);
  double *sorted = WR_NEW(pool, double, count *dimension),
         *values = WR_NEW(pool, double, count *width);
  int64_t *found = WR_NEW(pool, int64_t, count);
  for (size_t k = 0; k < count; k++)
    memcpy(sorted + k * dimension, x + (size_t)order[k] * dimension, dimension * sizeof *x);
  self->outside = wr_probe_points(&self->probe, readout, count, sorted, values, found);
  double *fields = WR_NEW(pool, double, count *width);
  int64_t *owner = WR_NEW(pool, int64_t, count);
  for (size_t k = 0; k < count; k++) {
    memcpy(fields + (size_t)order[k] * width, values + k * width, width * sizeof *values);
    owner[order[k]] = found[k];
  }
  wr_write_samples(stream, &self->points, readout, fields, owner);
}

static weir_status sample_state(void *context) {
  examination *self = context;
  WR_TRY(wr_read_state(self->path, &self->state));
  wr_readout readout = wr_chosen_readout(&self->state.mesh.pool, &self->state.solution);
  for (int f = 0; f < self->field_count; f++)
    if (wr_readout_add_named(&readout, self->fields[f]) != WEIR_OK)
      return WR_BAD_INPUT("--field: %s", wr_message());
  WR_TRY(wr_read_points(self->points_path, self->state.mesh.dimension, &self->points));
  wr_probe_init(&self->probe, &self->state.solution);
  wr_draft draft = {.stream = self->stream};
  if (self->table_path) WR_TRY(wr_draft_open(&draft, self->table_path));
  write_samples(self, &readout, draft.stream);
  return self->table_path ? wr_draft_close(&draft, WEIR_OK) : WEIR_OK;
}

weir_status weir_sample(const char *state_path, const char *points_path, const char *table_path,
                        FILE *stream, size_t *outside) {
  return weir_sample_fields(state_path, points_path, NULL, 0, table_path, stream, outside);
}

weir_status weir_sample_fields(const char *state_path, const char *points_path,
                               const char *const *fields, int count, const char *table_path,
                               FILE *stream, size_t *outside) {
  examination self = {.path = state_path,
                      .fields = fields,
                      .field_count = count,
                      .points_path = points_path,
                      .table_path = table_path,
                      .stream = stream};
  const weir_status status = wr_guarded(sample_state, &self);
  if (outside) *outside = self.outside;
  wr_probe_free(&self.probe);
  wr_points_file_free(&self.points);
  wr_state_free(&self.state);
  return status;
}
