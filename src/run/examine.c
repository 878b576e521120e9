/* The entry points that work on a state file. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/audit.h"
#include "analysis/probe.h"
#include "base/file.h"
#include "io/csv.h"
#include "io/plot.h"
#include "io/state.h"

typedef struct examination {
  const char *path, *field, *picture;
  int samples;
  char **report;
  wr_state state;
  wr_audit audit;
  const char *points_path, *table_path;
  FILE *stream;
  wr_text points;
  wr_probe probe;
  size_t outside;
} examination;

static weir_status audit_state(void *context) {
  examination *self = context;
  WR_TRY(wr_read_state(self->path, &self->state));
  const wr_solution *solution = &self->state.solution;
  const double epsilon = wr_state_epsilon(&self->state);
  if (wr_audit_init(&self->audit, solution, self->samples) != WEIR_OK)
    return WR_BAD_INPUT("--samples: %s", wr_message());
  wr_audit_take(&self->audit);
  json_t *report = json_pack(
      "{sfsIsiso}", "time", solution->time, "cells", (json_int_t)wr_mesh_cell_count(solution->mesh),
      "samples", self->audit.samples, "bounds", wr_audit_describe(&self->audit, epsilon));
  *self->report = wr_json_dump(report);
  json_decref(report);
  for (int c = 0; c < solution->model->constraints; c++)
    if (!wr_audit_holds(&self->audit, c, epsilon))
      return WR_FAILED("%s: '%s' leaves its bounds", self->path,
                       solution->model->constraint[c].name);
  return WEIR_OK;
}

weir_status weir_audit(const char *state_path, int samples, char **report) {
  examination self = {.path = state_path, .samples = samples, .report = report};
  *report = NULL;
  const weir_status status = wr_guarded(audit_state, &self);
  wr_audit_free(&self.audit);
  wr_state_free(&self.state);
  return status;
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
  WR_TRY(wr_plot(picture, &self->state.solution, self->state.run, self->field));
  if (self->report) *self->report = strdup(picture);
  return WEIR_OK;
}

weir_status weir_plot(const char *state_path, const char *field, const char *picture_path,
                      char **written) {
  examination self = {
      .path = state_path, .field = field, .picture = picture_path, .report = written};
  if (written) *written = NULL;
  const weir_status status = wr_guarded(plot_state, &self);
  wr_state_free(&self.state);
  return status;
}

typedef struct visit {
  double key;
  size_t point;
} visit;

static int compare_visits(const void *a, const void *b) {
  const visit *x = a, *y = b;
  return x->key != y->key ? (x->key > y->key) - (x->key < y->key)
                          : (x->point > y->point) - (x->point < y->point);
}

/* Points are visited box by box through a grid, so that one often lies in the same cell as the
 * last. */
static visit *plan_visits(examination *self, const double *x, size_t count) {
  const int dimension = self->state.mesh.dimension;
  const double side = ceil(pow((double)self->probe.cells, 1.0 / dimension));
  double(*extent)[3] = self->probe.box[1];
  visit *visits = WR_NEW(&self->probe.pool, visit, count);
  for (size_t i = 0; i < count; i++) {
    visits[i].point = i;
    for (int d = dimension - 1; d >= 0; d--) {
      const double share = (x[3 * i + (size_t)d] - extent[0][d]) / (extent[1][d] - extent[0][d]);
      visits[i].key = visits[i].key * (side + 1) + floor(side * fmin(fmax(share, 0), 1));
    }
  }
  qsort(visits, count, sizeof *visits, compare_visits);
  return visits;
}

static void write_samples(examination *self, FILE *stream) {
  const wr_model *model = &self->state.model;
  const double *x = (const void *)self->points.data;
  const size_t count = self->points.length / sizeof(double[3]), width = (size_t)model->fields;
  double *fields = WR_NEW(&self->probe.pool, double, count *width);
  bool *inside = WR_NEW(&self->probe.pool, bool, count);
  const visit *visits = plan_visits(self, x, count);
  for (size_t k = 0; k < count; k++) {
    const size_t i = visits[k].point;
    inside[i] = wr_probe_fields(&self->probe, x + 3 * i, fields + width * i);
    self->outside += !inside[i];
  }
  wr_csv_point_header(stream, model);
  for (size_t i = 0; i < count; i++)
    wr_csv_point(stream, model, x + 3 * i, fields + width * i, inside[i]);
}

static weir_status sample_state(void *context) {
  examination *self = context;
  WR_TRY(wr_read_state(self->path, &self->state));
  WR_TRY(wr_read_points(self->points_path, self->state.mesh.dimension, &self->points));
  wr_probe_init(&self->probe, &self->state.solution);
  wr_draft draft = {.stream = self->stream};
  if (self->table_path) WR_TRY(wr_draft_open(&draft, self->table_path));
  write_samples(self, draft.stream);
  return self->table_path ? wr_draft_close(&draft, WEIR_OK) : WEIR_OK;
}

weir_status weir_sample(const char *state_path, const char *points_path, const char *table_path,
                        FILE *stream, size_t *outside) {
  examination self = {
      .path = state_path, .points_path = points_path, .table_path = table_path, .stream = stream};
  const weir_status status = wr_guarded(sample_state, &self);
  if (outside) *outside = self.outside;
  wr_probe_free(&self.probe);
  wr_text_free(&self.points);
  wr_state_free(&self.state);
  return status;
}
