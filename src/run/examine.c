/* The entry points that work on a state file. */
#include <string.h>

#include "analysis/audit.h"
#include "io/plot.h"
#include "io/state.h"

typedef struct examination {
  const char *path, *field, *picture;
  int samples;
  char **report;
  wr_state state;
  wr_audit audit;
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
  const int stem = (int)length - (length > 3 && strcmp(self->path + length - 3, ".h5") == 0 ? 3 : 0);
  const char *picture = self->picture ? self->picture : wr_format(&self->state.mesh.pool, "%.*s.png", stem, self->path);
  WR_TRY(wr_plot(picture, &self->state.solution, self->state.run, self->field));
  if (self->report) *self->report = strdup(picture);
  return WEIR_OK;
}

weir_status weir_plot(const char *state_path, const char *field, const char *picture_path, char **written) {
  examination self = {.path = state_path, .field = field, .picture = picture_path, .report = written};
  if (written) *written = NULL;
  const weir_status status = wr_guarded(plot_state, &self);
  wr_state_free(&self.state);
  return status;
}
