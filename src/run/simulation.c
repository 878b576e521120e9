#include "run/simulation.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "analysis/auxiliary.h"
#include "analysis/initial.h"
#include "base/system.h"
#include "io/state.h"
#include "io/window.h"
#include "layout/footprint.h"
#include "run/resume.h"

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

static weir_status check_size(const wr_simulation *self, wr_footprint footprint,
                              const char *place) {
  return wr_footprint_check(footprint, wr_team_node_size(self->team), &self->script.method,
                            device_of(self), place);
}

/* The least that so many cells of each shape can need. */
static weir_status check_cells(const wr_simulation *self, const double *cells, int variables,
                               const char *place) {
  wr_footprint footprint = {0};
  for (int s = 0; s < WR_SHAPES; s++) {
    if (cells[s] > INT32_MAX && self->script.refining.wanted)
      return WR_BAD_INPUT(
          "%s: the case is too large: it has %.3g cells of one shape, and the limit is %d", place,
          cells[s], INT32_MAX);
    wr_footprint_add_least(&footprint, wr_shape_of((wr_shape_id)s),
                           cells[s] / wr_team_size(self->team), variables, &self->script.method);
  }
  return check_size(self, footprint, place);
}

/* Whether the mesh has been built, or is a box that has not. */
static weir_status check_given_mesh(const wr_simulation *self, int variables) {
  const wr_box *box = &self->script.box;
  double cells[WR_SHAPES];
  for (int s = 0; s < WR_SHAPES; s++)
    cells[s] = wr_shape_of((wr_shape_id)s) == box->shape ? wr_box_cell_count(box)
                                                         : self->mesh.cells[s].count;
  return check_cells(self, cells, variables, self->script.mesh_place);
}

static weir_status check_leaves(const void *context, const double *cells) {
  const wr_simulation *self = context;
  const wr_refining *refining = &self->script.refining;
  if (check_cells(self, cells, self->script.model.variables, refining->place) == WEIR_OK)
    return WEIR_OK;
  return WR_BAD_INPUT("%s%s", wr_message(), refining->levels ? ", or set adapt.max_cells" : "");
}

wr_size_check wr_simulation_size_check(const wr_simulation *self) {
  return (wr_size_check){check_leaves, self};
}

static weir_status build_mapped_box(wr_simulation *self) {
  wr_case *script = &self->script;
  WR_TRY(check_given_mesh(self, 1));
  WR_TRY(wr_box_build(&script->box, script->mesh_place, &self->mesh));
  return wr_case_map_box(script, &self->mesh);
}

static weir_status build_mesh(wr_simulation *self, bool running) {
  wr_case *script = &self->script;
  const bool plain_box = script->box.shape && !script->box.mapped;
  if (plain_box) {
    WR_TRY(bind_box(self));
  } else {
    WR_TRY(script->box.shape ? build_mapped_box(self) : wr_gmsh_read(&script->gmsh, &self->mesh));
    WR_TRY(wr_case_bind(script, &self->mesh));
  }
  const weir_status found =
      wr_choose_device(&self->pool, self->options.device, script->method.single,
                       wr_team_node_rank(self->team), &self->device);
  if (found != WEIR_OK && (running || self->options.device || self->device.name)) return found;
  WR_TRY(check_given_mesh(self, script->model.variables));
  if (plain_box) WR_TRY(wr_box_build(&script->box, script->mesh_place, &self->mesh));
  WR_TRY(wr_case_assign_conditions(script, &self->mesh));
  WR_TRY(wr_case_find_boundaries(script, &self->mesh));
  if (!self->team && !script->refining.wanted) return WEIR_OK;
  WR_TRY(wr_check_same_mesh(&self->mesh, self->team, script->mesh_place));
  wr_load load[WR_SHAPES];
  wr_weigh_cells(&self->mesh, &script->method, &self->device, load);
  if (script->refining.wanted)
    return wr_refinement_init(&self->refinement, script, &self->mesh, load, self->team,
                              self->options.restart, wr_simulation_size_check(self));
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
  WR_TRY(wr_team_agree(self->team, status));
  return wr_set_auxiliary(&self->solution, &self->script); /* the case's, and not the state's */
}

static wr_run_parts parts_of(wr_simulation *self) {
  return (wr_run_parts){&self->script,      &self->solution,         &self->pace,
                        &self->start,       &self->counted_from,     &self->audit,
                        &self->convergence, &self->averages_dropped, &self->refinement.record};
}

/* Order 1 saves steps, but it has kernels of its own to compile. A state file is taken to be near
 * the answer already. */
static bool begins_at_first_order(const wr_simulation *self) {
  const double worthwhile = 1e7; /* nodes times the steps in which a wave crosses the mesh */
  const wr_case *script = &self->script;
  if (script->method.order == 1 || script->lower_orders == 0) return false;
  if (script->model.conserved < script->model.variables) return false;
  return script->lower_orders == 1 || (!script->from && !self->options.restart &&
                                       (double)wr_solution_nodes(&self->solution) *
                                               wr_steps_to_cross(&self->layout, script->cfl) >
                                           worthwhile);
}

/* `largest` is as for wr_convergence_init. */
static void begin_counting(wr_simulation *self, const double *largest) {
  self->counted_from = self->start = wr_integrate(&self->solution);
  self->pace = (wr_pace){.caution = 1};
  if (!self->script.model.steady) return;
  const wr_convergence earlier = self->convergence;
  wr_convergence_init(&self->convergence, &self->solution, &self->start, largest);
  if (earlier.greatest > 0) { /* after a small change to a case, the goal means what it did */
    self->convergence.greatest = earlier.greatest;
    memcpy(self->convergence.scale, earlier.scale, sizeof earlier.scale);
  }
  if (begins_at_first_order(self)) self->convergence.order = 1;
}

/* Fills the solution from the case, and concludes the census. */
static weir_status sample_start(wr_simulation *self, wr_census *census) {
  wr_census_free(census);
  wr_census_init(census, &self->script, self->team);
  WR_TRY(wr_set_auxiliary(&self->solution, &self->script));
  WR_TRY(wr_team_agree(self->team, self->script.from ? remap(self, census)
                                                     : wr_set_initial(&self->solution, census)));
  return wr_team_agree(self->team, wr_find_basins(&self->solution, &self->script));
}

/* An adaptive run refines its start a level at a time, and samples the case anew each time. */
static weir_status refine_start(wr_simulation *self, wr_census *census, bool *changed) {
  wr_pool pool = {0};
  wr_decision decision = {0};
  const wr_totals sizes = wr_integrate(&self->solution);
  weir_status status = wr_decide(&pool, &self->refinement, &self->solution, &self->layout.plan,
                                 &sizes, WR_AT_START, &decision);
  *changed = status == WEIR_OK && decision.changes;
  if (*changed)
    status =
        wr_refinement_check(&self->refinement, &decision.marks, wr_simulation_size_check(self));
  if (*changed && status == WEIR_OK)
    status = wr_refinement_apply(&self->refinement, &decision.marks, &self->mesh, &self->solution,
                                 false);
  wr_pool_free(&pool);
  if (!*changed || status != WEIR_OK) return status;
  wr_layout_place_cells(&self->layout);
  return sample_start(self, census);
}

static weir_status set_state(wr_simulation *self) {
  const wr_run_parts parts = parts_of(self);
  if (self->options.restart) {
    WR_TRY(wr_set_auxiliary(&self->solution, &self->script));
    WR_TRY(wr_resume_run(&parts, self->options.restart, &self->resumed));
    WR_TRY(wr_find_basins(&self->solution, &self->script));
    if (!self->resumed) begin_counting(self, NULL);
    return WEIR_OK;
  }
  if (!isnan(self->script.averages_from)) self->solution.averages_from = self->script.averages_from;
  wr_census census = {0};
  weir_status status = sample_start(self, &census);
  for (bool changed = self->script.refining.levels > 0; changed && status == WEIR_OK;)
    status = refine_start(self, &census, &changed);
  if (status == WEIR_OK) status = wr_check_convexity(&census);
  if (status == WEIR_OK) begin_counting(self, census.size);
  wr_census_free(&census);
  return status;
}

/* A mistake in `exact` should not wait for the end of the run. */
static weir_status try_exact(wr_simulation *self) {
  const wr_cells *cells = self->layout.batch[0].cells;
  double centre[3], given[WR_MAX_VARIABLES];
  wr_cell_centre(cells, 0, centre);
  return self->script.has_exact
             ? wr_case_sample(&self->script, &(double){wr_case_last_time(&self->script)}, 1, centre,
                              given)
             : WEIR_OK;
}

static weir_status check_picture(const wr_simulation *self) {
  wr_window window;
  const char *key = NULL;
  if (wr_find_window(&self->mesh, &self->script.drawing, &window, &key) == WEIR_OK) return WEIR_OK;
  return WR_BAD_INPUT("%s: 'output.%s': %s", wr_case_output_place(&self->script, key), key,
                      wr_message());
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
  WR_TRY(check_size(self, wr_layout_footprint(&self->layout), script->mesh_place));
  if (wr_audit_init(&self->audit, &self->solution, script->audit_samples) != WEIR_OK)
    return WR_BAD_INPUT("%s: 'audit.samples': %s", path, wr_message());
  WR_TRY(try_exact(self));
  WR_TRY(check_picture(self));
  wr_measures_init(&self->measures, script);
  WR_TRY(set_state(self));
  WR_TRY(wr_team_agree(self->team, WEIR_OK));
  self->seconds.setup = wr_seconds() - began;
  return WEIR_OK;
}

void wr_simulation_free(wr_simulation *self) {
  wr_observers_free(&self->observers);
  wr_measures_free(&self->measures);
  wr_solver_free(&self->solver);
  wr_compiled_free(&self->compiled);
  json_decref(self->resumed);
  json_decref(self->tuning);
  wr_audit_free(&self->audit);
  wr_layout_free(&self->layout);
  wr_solution_free(&self->first_order);
  wr_solution_free(&self->solution);
  wr_mesh_free(&self->mesh);
  wr_refinement_free(&self->refinement);
  wr_case_free(&self->script);
  wr_team_free(self->team);
  wr_pool_free(&self->pool);
  *self = (wr_simulation){0};
}

void wr_simulation_notify(const wr_simulation *self, weir_event event, const char *text) {
  if (self->options.listener) self->options.listener(self->options.listener_context, event, text);
}

double wr_simulation_epsilon(const wr_simulation *self) {
  return self->script.method.single ? FLT_EPSILON : DBL_EPSILON;
}

json_t *wr_simulation_describe(wr_simulation *self) {
  const wr_run_parts parts = parts_of(self);
  return wr_describe_run(&parts, wr_simulation_epsilon(self));
}
