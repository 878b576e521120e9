#include "run/convergence.h"

#include <float.h>
#include <math.h>

/* A run has stalled if its residual has not fallen to this share of what it was, within the steps
 * that waves take to cross the mesh so many times, or within half of those taken before. */
static const double clear_fall = 0.8;
enum { CROSSINGS = 30 };

void wr_convergence_init(wr_convergence *self, const wr_solution *solution, const wr_totals *totals,
                         const double *largest) {
  const wr_model *model = solution->model;
  *self = (wr_convergence){.order = solution->order, .residual = NAN};
  const double volume = wr_mesh_volume(solution->mesh);
  for (int v = 0; v < model->variables; v++)
    self->scale[v] = fmax(totals->size[v] / volume, largest ? largest[v] : 0);
  wr_team_max(solution->mesh->team, self->scale, model->variables);
  /* A vector's components share one scale, so that the residual does not depend on the axes. */
  const json_t *vectors = json_object_get(model->source, "vectors");
  for (size_t k = 0; k < json_array_size(vectors); k++) {
    double variable[3], greatest = 0; /* numbered from 1 */
    wr_json_read_numbers(json_array_get(vectors, k), model->dimension, variable);
    for (int d = 0; d < model->dimension; d++)
      greatest = fmax(greatest, self->scale[(int)variable[d] - 1]);
    for (int d = 0; d < model->dimension; d++) self->scale[(int)variable[d] - 1] = greatest;
  }
  for (int v = 0; v < model->variables; v++)
    if (self->scale[v] == 0) self->scale[v] = 1;
}

/* The first step counts, since the residual is often greatest then. */
double wr_next_check(const wr_case *script, double step) {
  return step < 1 ? 1 : fmin((floor(step / WR_CHECK_EVERY) + 1) * WR_CHECK_EVERY, script->stop);
}

double wr_steps_to_cross(const wr_layout *layout, double cfl) {
  const wr_mesh *mesh = layout->solution->mesh;
  const double cells = (double)wr_mesh_cell_total(mesh), root = 1.0 / mesh->dimension;
  double lower[3], upper[3], length = 0, inverse_volume = cells / wr_mesh_volume(mesh);
  wr_mesh_extent(mesh, lower, upper);
  for (int d = 0; d < mesh->dimension; d++) length = fmax(length, upper[d] - lower[d]);
  if (!wr_json_get_flag(json_object_get(layout->recipe.model->source, "steady"), "local_steps")) {
    inverse_volume = 1 / wr_mesh_quality(mesh).smallest;
    wr_team_max(mesh->team, &inverse_volume, 1);
  }
  const wr_step_limit *waves = &layout->plan.step_limit[WR_WAVES];
  return length * pow(inverse_volume, root) * mesh->dimension * waves->divisor /
         (cfl * waves->scale);
}

void wr_convergence_measure(wr_convergence *self, const wr_case *script, const double *sums) {
  const int variables = script->model.variables;
  double sum = 0;
  for (int v = 0; v < variables; v++) sum += sums[v], self->part[v] = sqrt(sums[v]);
  self->residual = sqrt(sum);
  self->from_mean = sqrt(sums[variables + WR_FROM_MEAN]);
  /* Doubles allow for the round-off of a curved mesh's metric. Singles have no digits to spare. */
  self->round_off = sqrt(sums[variables + WR_OF_STATE]) *
                    (script->method.single ? 4 * FLT_EPSILON : 256 * DBL_EPSILON);
}

void wr_convergence_judge(wr_convergence *self, int64_t step, double goal, double crossing,
                          bool may_hold) {
  if (!isfinite(self->residual)) {
    self->verdict = WR_STALLED;
    return;
  }
  /* One that is level but for round-off sets new records for ever. */
  const bool rising = self->residual > fmax(self->greatest, (1 + 1e-6) * self->mark);
  self->greatest = fmax(self->greatest, self->residual);
  if (rising || self->residual < clear_fall * self->mark || self->mark == 0)
    self->mark = self->residual, self->marked_at = step;
  /* A flow that starts steady has nothing to fall from. */
  const bool never_moved = step >= WR_CHECK_EVERY && self->greatest <= self->round_off;
  if (never_moved) self->residual = 0;
  const double waited = (double)(step - self->marked_at);
  const double patience = fmax(CROSSINGS * crossing, (double)self->marked_at / 2);
  if (step > 1 && self->residual <= goal * self->greatest)
    self->verdict = WR_CONVERGED;
  else if (waited > patience)
    self->verdict = WR_STALLED;
  else if (may_hold && !self->holds_blend && waited > patience / 4)
    self->holds_blend = true, self->mark = 0;
}

static void begin_window(wr_convergence *self, int64_t step) {
  self->window_start = step - step % WR_CHECK_EVERY;
  self->window_residual = 0;
}

/* High orders hardly damp sound, so the last of the residual is often waves that swing about the
 * answer. The mean over a window is far nearer to it. If the state had moved at an even rate, it
 * would be half the window's movement from that mean, so that distance tells the mean's own
 * residual. For a wave, taking the mean once that is 1 / e of the present one gains most for each
 * step. */
wr_window_choice wr_convergence_choose(wr_convergence *self, int64_t step) {
  const double gain = exp(-1);
  const double span = (double)(step - self->window_start - WR_CHECK_EVERY); /* of its samples */
  if (step % WR_CHECK_EVERY) return WR_KEEP_WINDOW;
  if (self->window_residual == 0) self->window_residual = self->residual;
  const wr_window_choice choice = 2 * self->from_mean < gain * self->residual * span ? WR_TAKE_MEAN
                                  : self->residual < gain * self->window_residual ? WR_DROP_WINDOW
                                                                                  : WR_KEEP_WINDOW;
  if (choice != WR_KEEP_WINDOW) begin_window(self, step);
  return choice;
}

void wr_convergence_restart(wr_convergence *self, int order, int64_t step) {
  self->order = order;
  self->mark = 0, self->marked_at = step;
  self->verdict = WR_UNSETTLED;
  self->holds_blend = false;
  begin_window(self, step);
}

double wr_over_greatest(const wr_convergence *self, double value) {
  return self->residual == 0 ? 0 : value / fmax(self->greatest, self->residual);
}

weir_status wr_convergence_explain(const wr_convergence *self, const wr_case *script,
                                   int64_t step) {
  const double residual = wr_over_greatest(self, self->residual);
  if (self->verdict == WR_CONVERGED) return WEIR_OK;
  if (!isfinite(self->residual))
    return WR_FAILED("%s: the run has blown up: by step %lld its residual is not finite; lower "
                     "time.cfl, or check that the case has a steady answer",
                     script->path, (long long)step);
  if (self->verdict == WR_OUT_OF_STEPS)
    return WR_FAILED(
        "%s: the run has not converged in its %lld steps: the residual is %.2g, and the "
        "goal %g; to go on, raise time.steps and restart from final.h5",
        script->path, (long long)step, residual, script->goal);
  const char *advice = self->residual > self->round_off
                           ? "the flow may be unsteady, or a shock or the limiter may never "
                             "settle; see in the history whether the "
                             "forces have, and raise time.steady or lower time.cfl"
                       : script->method.single
                           ? "that is round-off; raise time.steady, or set precision = \"double\""
                           : "that is round-off; raise time.steady";
  return WR_FAILED("%s: the run has stalled: the residual is %.2g, short of the goal %g, and has "
                   "hardly fallen from step %lld to %lld; %s",
                   script->path, residual, script->goal, (long long)self->marked_at,
                   (long long)step, advice);
}

json_t *wr_convergence_describe(const wr_convergence *self, int variables) {
  return json_pack("{sosisosososososIsisIsosb}", "scales", wr_json_numbers(self->scale, variables),
                   "order", self->order, "residual", wr_json_number(self->residual), "parts",
                   wr_json_numbers(self->part, variables), "round_off",
                   wr_json_number(self->round_off), "greatest", wr_json_number(self->greatest),
                   "mark", wr_json_number(self->mark), "marked_at", (json_int_t)self->marked_at,
                   "verdict", (int)self->verdict, "window_start", (json_int_t)self->window_start,
                   "window_residual", wr_json_number(self->window_residual), "holds_blend",
                   self->holds_blend);
}

bool wr_convergence_read(wr_convergence *self, const json_t *saved, int variables) {
  *self =
      (wr_convergence){.order = wr_json_get_int(saved, "order", 0),
                       .residual = wr_json_get_number(saved, "residual", NAN),
                       .round_off = wr_json_get_number(saved, "round_off", 0),
                       .greatest = wr_json_get_number(saved, "greatest", 0),
                       .mark = wr_json_get_number(saved, "mark", 0),
                       .marked_at = json_integer_value(json_object_get(saved, "marked_at")),
                       .window_start = json_integer_value(json_object_get(saved, "window_start")),
                       .window_residual = wr_json_get_number(saved, "window_residual", 0),
                       .holds_blend = wr_json_get_flag(saved, "holds_blend"),
                       .verdict = (wr_verdict)wr_json_get_int(saved, "verdict", 0)};
  wr_json_read_numbers(json_object_get(saved, "scales"), variables, self->scale);
  wr_json_read_numbers(json_object_get(saved, "parts"), variables, self->part);
  bool sound = self->order >= 1;
  for (int v = 0; v < variables; v++) sound = sound && self->scale[v] > 0;
  return sound;
}
