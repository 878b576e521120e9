/* The part of a simulation that uses the device: starting, stepping, measuring and fetching. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/orders.h"
#include "base/system.h"
#include "run/simulation.h"
#include "run/undefined.h"
#include "solver/tune.h"

static bool is_at_first_order(const wr_simulation *self) {
  return self->first_order.order != 0;
}

/* The solution whose order the device has. */
static wr_solution *stepped(wr_simulation *self) {
  return is_at_first_order(self) ? &self->first_order : &self->solution;
}

weir_status wr_simulation_fetch(wr_simulation *self) {
  if (self->fetched) return WEIR_OK;
  const double began = wr_seconds();
  WR_TRY(wr_solver_fetch(&self->solver, stepped(self)));
  if (is_at_first_order(self)) wr_raise_order(&self->first_order, &self->solution);
  self->fetched = true;
  self->seconds.output += wr_seconds() - began;
  return WEIR_OK;
}

weir_status wr_simulation_fetch_part(wr_simulation *self, wr_excerpt *excerpt) {
  if (self->fetched || is_at_first_order(self)) return wr_simulation_fetch(self);
  return wr_excerpt_fetch(excerpt, &self->solver, &self->solution);
}

weir_status wr_simulation_measure(wr_simulation *self) {
  return self->observers.binding ? wr_measures_take(&self->measures, &self->observers,
                                                    self->pace.steps, self->pace.time)
                                 : WEIR_OK;
}

static weir_status audit_step(wr_simulation *self) {
  if (!self->script.audit_every_step) return WEIR_OK;
  WR_TRY(wr_simulation_fetch(self));
  const double began = wr_seconds();
  wr_audit_take(&self->audit);
  self->seconds.output += wr_seconds() - began;
  return WEIR_OK;
}

/* Puts the state on the device, for the kernels that have been compiled. */
static weir_status load_solver(wr_simulation *self) {
  const wr_case *script = &self->script;
  WR_TRY(wr_solver_init(&self->solver, &self->compiled, &self->layout, script->cfl, script->dt));
  if (wr_solver_load(&self->solver, &self->pace) != WEIR_OK)
    return WR_FAILED("%s: %s", script->path, wr_message());
  self->pace = self->solver.pace;
  self->fetched = false;
  if (script->model.steady) {
    WR_TRY(wr_solver_begin_window(&self->solver, self->convergence.window_start, false));
    self->crossing = wr_steps_to_cross(&self->layout, script->cfl);
  }
  if (self->convergence.holds_blend) wr_solver_hold_blend(&self->solver);
  wr_observers_init(&self->observers, &self->solver.binding, script->force, script->forces,
                    self->convergence.scale);
  self->measures.step = WR_NONE;
  self->traffic = wr_binding_traffic(&self->solver.binding);
  return WEIR_OK;
}

static void unload_solver(wr_simulation *self) {
  wr_observers_free(&self->observers);
  wr_solver_free(&self->solver);
  self->fetched = true;
}

/* A driver may put off compiling a kernel until its first launch, which loading the state and
 * measuring it make. */
static weir_status compile(void *context) {
  wr_simulation *self = context;
  const double began = wr_seconds();
  const char *source = NULL;
  WR_TRY(wr_tune(&self->layout, &source));
  const double tuning = wr_seconds() - began;
  WR_TRY(wr_compile(&self->compiled, &self->layout.recipe, &self->device));
  json_decref(self->tuning);
  self->tuning = self->layout.recipe.gpu
                     ? json_pack("{sssfso}", "source", source, "seconds", tuning, "kinds",
                                 wr_describe_tuning(&self->compiled))
                     : NULL;
  WR_TRY(load_solver(self));
  return wr_simulation_measure(self);
}

static weir_status take_device(wr_simulation *self) {
  const double began = wr_seconds();
  const char *device = wr_format(&self->pool, "%s (%s %s)", self->device.name,
                                 self->device.platform, self->device.driver);
  wr_simulation_notify(self, WEIR_COMPILING, device);
  const weir_status status = wr_guarded(compile, self); /* so that it always returns here */
  wr_simulation_notify(self, WEIR_COMPILED, device);
  WR_TRY(status);
  self->seconds.compile += wr_seconds() - began;
  return audit_step(self);
}

static void release_device(wr_simulation *self) {
  unload_solver(self);
  wr_compiled_free(&self->compiled);
}

static weir_status lay_out_again(wr_simulation *self) {
  wr_method method = self->script.method;
  method.order = stepped(self)->order;
  wr_layout_free(&self->layout);
  return wr_layout_init(&self->layout, stepped(self), &method, &self->device);
}

static void announce_residual(const wr_simulation *self) {
  const wr_convergence *convergence = &self->convergence;
  json_t *news = json_pack("{sosfsi}", "residual",
                           wr_json_number(wr_over_greatest(convergence, convergence->residual)),
                           "goal", self->script.goal, "order", convergence->order);
  char *text = wr_json_dump(news);
  wr_simulation_notify(self, WEIR_RESIDUAL, text);
  free(text);
  json_decref(news);
}

weir_status wr_simulation_start(wr_simulation *self) {
  if (self->script.model.steady && self->convergence.order < self->solution.order) {
    wr_solution_init(&self->first_order, &self->mesh, &self->script.model, 1);
    (self->resumed ? wr_restore_order : wr_lower_order)(&self->solution, &self->first_order);
    WR_TRY(lay_out_again(self));
  }
  if (self->script.model.steady) announce_residual(self);
  return take_device(self);
}

static weir_status leave_first_order(wr_simulation *self) {
  WR_TRY(wr_simulation_fetch(self));
  release_device(self);
  wr_solution_free(&self->first_order);
  wr_convergence_restart(&self->convergence, self->solution.order, self->pace.steps);
  self->pace.has_rates = false;
  WR_TRY(lay_out_again(self));
  return take_device(self);
}

/* The limiter then runs on the new mesh, for the cells that were merged, and finds its rates. */
static weir_status change_mesh(wr_simulation *self, const wr_marks *marks) {
  WR_TRY(wr_refinement_check(&self->refinement, marks, wr_simulation_size_check(self)));
  const bool at_boundary = wr_changes_boundary(&self->refinement.forest, marks);
  unload_solver(self);
  WR_TRY(wr_refinement_apply(&self->refinement, marks, &self->mesh, &self->solution, true));
  wr_layout_place_cells(&self->layout);
  if (at_boundary)
    WR_TRY(wr_team_agree(self->team, wr_widen_levels(&self->script, &self->solution)));
  self->refinement.record.events++;
  self->pace.has_rates = false;
  if (self->script.model.steady)
    wr_convergence_restart(&self->convergence, self->solution.order, self->pace.steps);
  WR_TRY(load_solver(self));
  return audit_step(self);
}

/* A steady run changes by one level at a time. Any other goes on as deep as the indicator asks. */
static weir_status adapt(wr_simulation *self, wr_occasion occasion) {
  const double began = wr_seconds(), output = self->seconds.output;
  weir_status status = WEIR_OK;
  self->refinement.record.looked_at = self->pace.steps;
  for (bool again = true; again && status == WEIR_OK; occasion = WR_DEEPER) {
    wr_pool pool = {0};
    wr_decision decision = {0};
    status = wr_team_agree(self->team, wr_simulation_fetch(self));
    if (status == WEIR_OK)
      status = wr_decide(&pool, &self->refinement, &self->solution, &self->layout.plan,
                         &self->start, occasion, &decision);
    if (status == WEIR_OK && decision.changes) status = change_mesh(self, &decision.marks);
    again = decision.unfinished && !self->script.model.steady;
    wr_pool_free(&pool);
  }
  self->seconds.output = output;
  self->seconds.adapting += wr_seconds() - began;
  return status;
}

/* A steady run that has settled on one mesh goes on, on the next or on the same. */
static weir_status adapt_settled(wr_simulation *self) {
  wr_adapt_record *record = &self->refinement.record;
  const int64_t events = record->events;
  WR_TRY(adapt(self, WR_AT_ANY_GAIN));
  record->cycles_left = record->events > events ? record->cycles_left - 1 : 0;
  if (self->convergence.verdict == WR_CONVERGED) self->convergence.verdict = WR_UNSETTLED;
  return WEIR_OK;
}

static weir_status review_window(wr_simulation *self) {
  const wr_window_choice choice = wr_convergence_choose(&self->convergence, self->pace.steps);
  if (choice == WR_KEEP_WINDOW) return WEIR_OK;
  if (wr_solver_begin_window(&self->solver, self->convergence.window_start,
                             choice == WR_TAKE_MEAN) != WEIR_OK)
    return WR_FAILED("%s: %s", self->script.path, wr_message());
  self->pace = self->solver.pace;
  self->fetched = false;
  return audit_step(self);
}

/* Measures the residual of a steady run that has just taken a step, and judges it if that is `due`.
 * Order 1 gets at most half of the steps. Neither it nor a mesh that may yet adapt need go as far,
 * since the next answer is another. A steady run's clock counts steps, so `pace.time` and `stop`
 * are in steps too. */
static weir_status review(wr_simulation *self, bool due) {
  const double interim_goal = 1e-4;
  const wr_case *script = &self->script;
  wr_convergence *convergence = &self->convergence;
  double sums[WR_MAX_VARIABLES + WR_OTHER_SUMS];
  WR_TRY(wr_observe_residuals(&self->observers, sums));
  wr_convergence_measure(convergence, script, sums);
  if (!due || convergence->verdict != WR_UNSETTLED) return WEIR_OK;
  const bool first = is_at_first_order(self), held = convergence->holds_blend;
  const bool blending = strcmp(script->method.shock_capturing, "blend") == 0;
  const bool adapting =
      !first && script->refining.levels && self->refinement.record.cycles_left > 0;
  wr_convergence_judge(convergence, self->pace.steps,
                       first || adapting ? fmax(script->goal, interim_goal) : script->goal,
                       self->crossing, blending);
  if (convergence->holds_blend && !held) wr_solver_hold_blend(&self->solver);
  announce_residual(self);
  if (first && (convergence->verdict != WR_UNSETTLED || 2 * self->pace.time >= script->stop))
    WR_TRY(leave_first_order(self));
  else if (adapting && convergence->verdict != WR_UNSETTLED)
    WR_TRY(adapt_settled(self));
  else if (convergence->verdict == WR_UNSETTLED && script->averaging &&
           self->pace.time < script->stop)
    WR_TRY(review_window(self));
  if (convergence->verdict == WR_UNSETTLED && self->pace.time >= script->stop)
    convergence->verdict = WR_OUT_OF_STEPS;
  return WEIR_OK;
}

/* Takes the step that failed again, stage by stage, to see if one of the case's functions is why.
 */
static weir_status explain_failure(wr_simulation *self) {
  const char *cause = wr_format(&self->pool, "%s: %s", self->script.path, wr_message());
  for (int stage = 1; stage <= wr_solver_failed_stage(&self->solver); stage++) {
    if (wr_team_agree(self->team, wr_solver_replay(&self->solver, stage, stepped(self))) != WEIR_OK)
      break;
    if (wr_team_agree(self->team, wr_check_functions(stepped(self))) != WEIR_OK)
      return WR_FAILED("%s\n%s", wr_message(), cause);
  }
  return WR_FAILED("%s", cause);
}

static weir_status take_steps(wr_simulation *self, double target, int steps) {
  const double pause = 0.05; /* seconds between looks at the queue */
  const int64_t before = self->pace.steps + self->pace.rejected;
  const double began = wr_seconds();
  const weir_status status = wr_solver_advance(&self->solver, target, steps);
  const double took = wr_seconds() - began;
  self->pace = self->solver.pace;
  self->fetched = false;
  const double tried = (double)(self->pace.steps + self->pace.rejected - before);
  self->node_stages +=
      tried * self->layout.plan.evaluations * (double)wr_solution_nodes(stepped(self));
  self->seconds.stepping += took;
  if (status != WEIR_OK) return explain_failure(self);
  if (!self->script.audit_every_step)
    self->burst = (int)fmax(1, fmin(fmin(pause * tried / took, 4 * self->burst), 256));
  return audit_step(self);
}

/* The mesh adapts just before a step, so a state that is written is one that a step has left, and a
 * restart from it does what the run would have. */
static weir_status take_adaptive_steps(wr_simulation *self, double target, int steps) {
  const int64_t step = self->pace.steps;
  const int every = wr_adapt_interval(&self->script, &self->layout.plan);
  if (step > self->refinement.record.looked_at && wr_next_look(every, step - 1) == step)
    WR_TRY(adapt(self, wr_occasion_at(every, step)));
  return take_steps(self, target, (int)fmin(steps, (double)(wr_next_look(every, step) - step)));
}

static double seconds_besides_stepping(const wr_simulation *self) {
  return self->seconds.compile + self->seconds.adapting + self->seconds.output;
}

weir_status wr_simulation_try(wr_simulation *self, double target, int steps) {
  if (!self->script.model.steady)
    return (self->script.refining.levels ? take_adaptive_steps : take_steps)(self, target, steps);
  const double time = self->pace.time;
  const double check = time < self->script.stop ? wr_next_check(&self->script, time) : HUGE_VAL;
  target = fmin(ceil(target), check);
  WR_TRY(take_steps(self, target, steps));
  if (self->pace.time < target || self->pace.time == time) return WEIR_OK;
  const double began = wr_seconds(), elsewhere = seconds_besides_stepping(self);
  WR_TRY(review(self, target == check));
  self->seconds.stepping += wr_seconds() - began - (seconds_besides_stepping(self) - elsewhere);
  return WEIR_OK;
}

static bool asked_to_stop(const wr_simulation *self) {
  const weir_options *options = &self->options;
  return options->progress && options->progress(options->progress_context, self->pace.time,
                                                self->script.stop, self->pace.steps);
}

weir_status wr_simulation_advance(wr_simulation *self, double target, bool *stopped) {
  *stopped = false;
  while (self->pace.time < target || (self->pace.time == target && self->pace.time_rest < 0)) {
    if (self->convergence.verdict != WR_UNSETTLED) return WEIR_OK;
    double wishes[] = {asked_to_stop(self), self->burst};
    wr_team_max(self->team, wishes, 2);
    *stopped = wishes[0] > 0;
    if (*stopped) return WEIR_OK;
    WR_TRY(wr_simulation_try(self, target, (int)wishes[1]));
  }
  return WEIR_OK;
}

weir_status wr_simulation_finish(wr_simulation *self) {
  weir_status status = wr_simulation_fetch(self);
  if (status == WEIR_OK) status = wr_simulation_measure(self);
  release_device(self);
  return status;
}
