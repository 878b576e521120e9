#include "run/simulation.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "analysis/initial.h"
#include "base/system.h"
#include "io/state.h"
#include "layout/footprint.h"
#include "run/resume.h"
#include "run/undefined.h"
#include "solver/tune.h"

weir_options wr_complete_options(const weir_options *given) {
  weir_options options = WEIR_OPTIONS;
  if (given) memcpy(&options, given, given->size < sizeof options ? given->size : sizeof options);
  options.size = sizeof options;
  return options;
}

static const wr_device_info *device_of(const wr_simulation *self) {
  return self->device.name ? &self->device : NULL;
}

/* The physics is traced on a box of one cube, so that the real one's size is known unbuilt. */
static weir_status bind_box(wr_simulation *self) {
  wr_case *script = &self->script;
  wr_box cube = script->box;
  cube.cubes[0] = cube.cubes[1] = cube.cubes[2] = 1;
  WR_TRY(wr_box_build(&cube, script->mesh_place, &self->mesh));
  WR_TRY(wr_case_bind(script, &self->mesh));
  WR_TRY(wr_case_assign_conditions(script, &self->mesh));
  wr_mesh_free(&self->mesh);
  return WEIR_OK;
}

static weir_status check_size(const wr_simulation *self, wr_footprint footprint) {
  return wr_footprint_check(footprint, wr_team_node_size(self->team), &self->script.method,
                            device_of(self), self->script.mesh_place);
}

static weir_status build_mesh(wr_simulation *self, bool running) {
  wr_case *script = &self->script;
  if (script->box.shape) {
    WR_TRY(bind_box(self));
  } else {
    WR_TRY(wr_gmsh_read(&script->gmsh, &self->mesh));
    WR_TRY(wr_case_bind(script, &self->mesh));
  }
  const weir_status found =
      wr_choose_device(&self->pool, self->options.device, script->method.single,
                       wr_team_node_rank(self->team), &self->device);
  if (found != WEIR_OK && (running || self->options.device || self->device.name)) return found;
  wr_footprint footprint = {0};
  for (int s = 0; s < WR_SHAPES; s++) {
    const wr_shape *shape = wr_shape_of((wr_shape_id)s);
    const double count =
        shape == script->box.shape ? wr_box_cell_count(&script->box) : self->mesh.cells[s].count;
    wr_footprint_add_least(&footprint, shape, count / wr_team_size(self->team),
                           script->model.variables, &script->method);
  }
  WR_TRY(check_size(self, footprint));
  if (script->box.shape) WR_TRY(wr_box_build(&script->box, script->mesh_place, &self->mesh));
  WR_TRY(wr_case_assign_conditions(script, &self->mesh));
  if (!self->team) return WEIR_OK;
  wr_load load[WR_SHAPES];
  wr_weigh_cells(&self->mesh, &script->method, &self->device, load);
  return wr_keep_piece(&self->mesh, load, self->team, script->mesh_place);
}

static void choose_near(const wr_mesh *whole, const void *piece, bool *const *keep) {
  wr_mark_near(whole, piece, keep);
}

static void choose_share(const wr_mesh *whole, const void *team, bool *const *keep) {
  for (int s = 0; s < WR_SHAPES; s++)
    for (int64_t cell = 0; cell < whole->cells[s].count; cell++)
      keep[s][cell] = cell * wr_team_size(team) / whole->cells[s].count == wr_team_rank(team);
}

static weir_status remap(wr_simulation *self, wr_census *census) {
  const char *path = self->script.from;
  WR_TRY(wr_case_check_span(&self->script, 0));
  census->solution = &self->solution;
  wr_state near, share = {0};
  weir_status status =
      wr_read_part_of_state(path, self->team ? choose_near : NULL, &self->mesh, &near);
  if (status == WEIR_OK && self->team)
    status = wr_read_part_of_state(path, choose_share, self->team, &share);
  share.mesh.team = self->team;
  if (status == WEIR_OK)
    status = wr_remap(&near.solution, self->team ? &share.solution : &near.solution,
                      &self->solution, census, &self->coverage);
  else
    wr_set_message("%s: %s", self->script.initial_place, wr_message());
  wr_state_free(&near);
  wr_state_free(&share);
  return status;
}

static wr_run_parts parts_of(wr_simulation *self) {
  return (wr_run_parts){&self->script, &self->solution,     &self->pace,
                        &self->start,  &self->counted_from, &self->audit};
}

static weir_status set_state(wr_simulation *self) {
  const wr_run_parts parts = parts_of(self);
  if (self->options.restart) return wr_resume_run(&parts, self->options.restart, &self->resumed);
  wr_census census;
  wr_census_init(&census, &self->script, self->team);
  weir_status status =
      self->script.from ? remap(self, &census) : wr_set_initial(&self->solution, &census);
  if (status == WEIR_OK) status = wr_check_convexity(&census);
  wr_census_free(&census);
  if (status == WEIR_OK) self->counted_from = self->start = wr_integrate(&self->solution);
  return status;
}

/* A mistake in `exact` should not wait for the end of the run. */
static weir_status try_exact(wr_simulation *self) {
  const wr_cells *cells = self->layout.batch[0].cells;
  double centre[3], given[WR_MAX_VARIABLES];
  wr_cell_centre(cells, 0, centre);
  return self->script.has_exact
             ? wr_case_sample(&self->script, &self->script.stop, 1, centre, given)
             : WEIR_OK;
}

weir_status wr_simulation_load(wr_simulation *self, const char *path, const weir_options *options,
                               bool running) {
  const double began = wr_seconds();
  *self = (wr_simulation){.options = wr_complete_options(options), .fetched = true, .burst = 1};
  wr_case *script = &self->script;
  if (running) WR_TRY(wr_team_join(self->options.communicator, &self->team));
  WR_TRY(wr_case_load(script, path, self->options.settings, self->options.setting_count));
  WR_TRY(build_mesh(self, running));
  wr_solution_init(&self->solution, &self->mesh, &script->model, script->method.order);
  const weir_status laid_out =
      wr_layout_init(&self->layout, &self->solution, &script->method, device_of(self));
  if (laid_out != WEIR_OK) {
    wr_set_message("%s: %s", path, wr_message());
    return laid_out;
  }
  WR_TRY(check_size(self, wr_layout_footprint(&self->layout)));
  if (wr_audit_init(&self->audit, &self->solution, script->audit_samples) != WEIR_OK)
    return WR_BAD_INPUT("%s: 'audit.samples': %s", path, wr_message());
  WR_TRY(try_exact(self));
  WR_TRY(set_state(self));
  WR_TRY(wr_team_agree(self->team, WEIR_OK));
  self->seconds.setup = wr_seconds() - began;
  return WEIR_OK;
}

void wr_simulation_free(wr_simulation *self) {
  wr_solver_free(&self->solver);
  wr_compiled_free(&self->compiled);
  json_decref(self->resumed);
  json_decref(self->tuning);
  wr_audit_free(&self->audit);
  wr_layout_free(&self->layout);
  wr_solution_free(&self->solution);
  wr_mesh_free(&self->mesh);
  wr_case_free(&self->script);
  wr_team_free(self->team);
  wr_pool_free(&self->pool);
  *self = (wr_simulation){0};
}

weir_status wr_simulation_fetch(wr_simulation *self) {
  if (self->fetched) return WEIR_OK;
  const double began = wr_seconds();
  WR_TRY(wr_solver_fetch(&self->solver, &self->solution));
  self->fetched = true;
  self->seconds.output += wr_seconds() - began;
  return WEIR_OK;
}

static weir_status audit_step(wr_simulation *self) {
  if (!self->script.audit_every_step) return WEIR_OK;
  WR_TRY(wr_simulation_fetch(self));
  const double began = wr_seconds();
  wr_audit_take(&self->audit);
  self->seconds.output += wr_seconds() - began;
  return WEIR_OK;
}

void wr_simulation_notify(const wr_simulation *self, weir_event event, const char *text) {
  if (self->options.listener) self->options.listener(self->options.listener_context, event, text);
}

/* A driver may put off compiling a kernel until its first launch, which loading the state makes. */
static weir_status compile(void *context) {
  wr_simulation *self = context;
  const double began = wr_seconds();
  const char *source = NULL;
  WR_TRY(wr_tune(&self->layout, &source));
  const double tuning = wr_seconds() - began;
  WR_TRY(wr_compile(&self->compiled, &self->layout.recipe, &self->device));
  if (self->layout.recipe.gpu)
    self->tuning = json_pack("{sssfso}", "source", source, "seconds", tuning, "kinds",
                             wr_describe_tuning(&self->compiled));
  WR_TRY(wr_solver_init(&self->solver, &self->compiled, &self->layout, self->script.cfl,
                        self->script.dt));
  if (wr_solver_load(&self->solver, self->resumed ? &self->pace : NULL) != WEIR_OK)
    return WR_FAILED("%s: %s", self->script.path, wr_message());
  return WEIR_OK;
}

weir_status wr_simulation_start(wr_simulation *self) {
  const double began = wr_seconds();
  const char *device = wr_format(&self->pool, "%s (%s %s)", self->device.name,
                                 self->device.platform, self->device.driver);
  wr_simulation_notify(self, WEIR_COMPILING, device);
  const weir_status status = wr_guarded(compile, self); /* so that it always returns here */
  wr_simulation_notify(self, WEIR_COMPILED, device);
  WR_TRY(status);
  self->pace = self->solver.pace;
  self->traffic = wr_binding_traffic(&self->solver.binding);
  self->fetched = false;
  self->seconds.compile = wr_seconds() - began;
  return audit_step(self);
}

static bool asked_to_stop(const wr_simulation *self) {
  const weir_options *options = &self->options;
  return options->progress && options->progress(options->progress_context, self->pace.time,
                                                self->script.stop, self->pace.steps);
}

/* Takes the step that failed again, stage by stage, to see if one of the case's functions is why.
 */
static weir_status explain_failure(wr_simulation *self) {
  const char *cause = wr_format(&self->pool, "%s: %s", self->script.path, wr_message());
  for (int stage = 1; stage <= wr_solver_failed_stage(&self->solver); stage++) {
    if (wr_team_agree(self->team, wr_solver_replay(&self->solver, stage, &self->solution)) !=
        WEIR_OK)
      break;
    if (wr_team_agree(self->team, wr_check_functions(&self->solution)) != WEIR_OK)
      return WR_FAILED("%s\n%s", wr_message(), cause);
  }
  return WR_FAILED("%s", cause);
}

weir_status wr_simulation_try(wr_simulation *self, double target, int steps) {
  const double pause = 0.05; /* seconds between looks at the queue */
  const int64_t before = self->pace.steps + self->pace.rejected;
  const double began = wr_seconds();
  const weir_status status = wr_solver_advance(&self->solver, target, steps);
  const double took = wr_seconds() - began;
  self->pace = self->solver.pace;
  self->fetched = false;
  const int64_t tried = self->pace.steps + self->pace.rejected - before;
  self->tried += tried;
  self->seconds.stepping += took;
  if (status != WEIR_OK) return explain_failure(self);
  if (!self->script.audit_every_step)
    self->burst = (int)fmax(1, fmin(fmin(pause * (double)tried / took, 4 * self->burst), 256));
  return audit_step(self);
}

weir_status wr_simulation_advance(wr_simulation *self, double target, bool *stopped) {
  *stopped = false;
  while (self->pace.time < target || (self->pace.time == target && self->pace.time_rest < 0)) {
    double wishes[] = {asked_to_stop(self), self->burst};
    wr_team_max(self->team, wishes, 2);
    *stopped = wishes[0] > 0;
    if (*stopped) return WEIR_OK;
    WR_TRY(wr_simulation_try(self, target, (int)wishes[1]));
  }
  return WEIR_OK;
}

weir_status wr_simulation_finish(wr_simulation *self) {
  const weir_status status = wr_simulation_fetch(self);
  wr_solver_free(&self->solver);
  wr_compiled_free(&self->compiled);
  self->fetched = true;
  return status;
}

double wr_simulation_epsilon(const wr_simulation *self) {
  return self->script.method.single ? FLT_EPSILON : DBL_EPSILON;
}

json_t *wr_simulation_describe(wr_simulation *self) {
  const wr_run_parts parts = parts_of(self);
  return wr_describe_run(&parts, wr_simulation_epsilon(self));
}
