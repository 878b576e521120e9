#include "solver/solver.h"

#include <math.h>
#include <string.h>

#include "layout/footprint.h"
#include "solver/transfer.h"

static void set_step_rule(wr_clock *clock, const wr_plan *plan, double cfl, double dt) {
  for (int k = 0; k < WR_RATES; k++) {
    clock->courant[k] = cfl * plan->step_limit[k].scale / plan->step_limit[k].divisor;
    clock->stable[k] = plan->step_limit[k].stable;
  }
  clock->fixed_dt = dt;
  clock->growth = cfl > 0 && plan->rates_may_grow ? 2 : 0;
}

weir_status wr_solver_init(wr_solver *solver, const wr_compiled *compiled, const wr_layout *layout,
                           double cfl, double dt) {
  *solver = (wr_solver){0};
  if (!wr_compiled_serves(compiled, &layout->recipe))
    return WR_FAILED("the kernels were compiled for other kinds of cell");
  wr_binding_allocate(&solver->binding, compiled->device, layout);
  wr_send_constants(&solver->binding, compiled);
  wr_send_mesh(&solver->binding);
  set_step_rule(&solver->binding.control.clock, &layout->plan, cfl, dt);
  return wr_binding_complete(&solver->binding);
}

void wr_solver_free(wr_solver *solver) {
  wr_binding_free(&solver->binding);
}

/* A sum whose first part the device can hold exactly. */
static wr_sum split(const wr_solver *solver, double value, double rest) {
  const double first = solver->binding.layout->recipe.method.single ? (float)value : value;
  return (wr_sum){first, value - first + rest};
}

/* Each rank counts its own cells and gains, so only the first carries on the sums. */
static void send_pace(wr_solver *solver, const wr_pace *pace, int progress) {
  wr_control *control = &solver->binding.control;
  wr_clock *clock = &control->clock;
  clock->time = split(solver, pace->time, pace->time_rest);
  const wr_solution *solution = solver->binding.layout->solution;
  clock->averages_from = split(solver, solution->averages_from, 0);
  clock->caution = pace->caution;
  clock->overstep = pace->overstep;
  clock->stable_dt = pace->stable_dt;
  memcpy(clock->rate, pace->rate, sizeof clock->rate);
  control->tally =
      (wr_tally){.steps = pace->steps, .rejected = pace->rejected, .progress = progress};
  memcpy(control->tally.steps_set_by, pace->steps_set_by, sizeof pace->steps_set_by);
  memset(control->gain, 0, sizeof control->gain);
  if (wr_team_rank(control->team) == 0) {
    control->tally.count[WR_LIMITED] = pace->limited;
    control->tally.count[WR_SEARCHED] = pace->searched;
    control->tally.count[WR_EXHAUSTED] = pace->exhausted;
    control->tally.count[WR_BLENDED] = pace->blended;
    for (int k = 0; k < WR_GAINS * control->variables; k++)
      control->gain[k] =
          split(solver, pace->gain[k / control->variables][k % control->variables], 0);
  }
  solver->target = NAN;
  wr_control_send(control);
}

static void read_pace(wr_solver *solver) {
  const wr_control *control = &solver->binding.control;
  const wr_clock *clock = &control->clock;
  const wr_tally *tally = &control->tally;
  const int gains = WR_GAINS * control->variables;
  long double sums[WR_COUNTS + WR_GAINS * WR_MAX_VARIABLES];
  for (int k = 0; k < WR_COUNTS; k++) sums[k] = tally->count[k];
  for (int k = 0; k < gains; k++)
    sums[WR_COUNTS + k] = (long double)control->gain[k].value + control->gain[k].rest;
  wr_team_sum(control->team, sums, WR_COUNTS + gains);
  const bool arrived = tally->progress == WR_ARRIVED;
  wr_pace *pace = &solver->pace;
  *pace = (wr_pace){.time = arrived ? solver->target : clock->time.value,
                    .time_rest = arrived ? 0 : clock->time.rest,
                    .dt = clock->dt,
                    .has_rates = true,
                    .caution = clock->caution,
                    .overstep = clock->overstep,
                    .stable_dt = clock->stable_dt,
                    .steps = tally->steps,
                    .rejected = tally->rejected,
                    .limited = (int64_t)sums[WR_LIMITED],
                    .searched = (int64_t)sums[WR_SEARCHED],
                    .exhausted = (int64_t)sums[WR_EXHAUSTED],
                    .blended = (int64_t)sums[WR_BLENDED]};
  memcpy(pace->rate, clock->rate, sizeof pace->rate);
  memcpy(pace->steps_set_by, tally->steps_set_by, sizeof pace->steps_set_by);
  for (int k = 0; k < gains; k++)
    pace->gain[k / control->variables][k % control->variables] = (double)sums[WR_COUNTS + k];
}

static weir_status explain_fault(const wr_solver *solver, bool at_start) {
  static const char *const causes[WR_OUT_OF_BOUNDS] = {
      [WR_NOT_FINITE] = "the solution is not finite",
      [WR_NO_WAVESPEED] = "the wave speed is not finite",
      [WR_NO_DIFFUSIVITY] = "the viscosity or diffusivity is negative, or not finite,",
      [WR_TOO_DIFFUSIVE] = "the diffusivity grows without bound",
      [WR_TOO_FAST] = "the wave speed grows without bound",
      [WR_TOO_STIFF] = "the source acts faster and faster"};
  const wr_layout *layout = solver->binding.layout;
  const wr_fault fault = solver->binding.control.tally.fault;
  if (fault.slot == WR_NONE) return WEIR_OK; /* the rank that has the cell will say */
  if (fault.slot < 0 || fault.slot >= layout->slots || fault.kind <= WR_SOUND ||
      fault.kind >= WR_OUT_OF_BOUNDS + layout->recipe.model->constraints) {
    wr_device_distrust(solver->binding.device, "it reports a fault that there cannot be");
    return wr_device_wait(solver->binding.device);
  }
  const wr_batch *batch = wr_batch_of_slot(layout, fault.slot);
  const wr_phrase cell = wr_show_cell(batch->cells, batch->cell[fault.slot - batch->first_slot]);
  if (fault.kind >= WR_OUT_OF_BOUNDS)
    wr_set_message("the mean of %s leaves the bounds of '%s'", cell.text,
                   layout->recipe.model->constraint[fault.kind - WR_OUT_OF_BOUNDS].name);
  else
    wr_set_message("%s in %s", causes[fault.kind], cell.text);
  const bool unlimited = strcmp(layout->recipe.method.limiter, "none") == 0;
  const char *advice = unlimited && layout->recipe.model->constraints ? "; try a limiter" : "";
  if (at_start) return WR_FAILED("the run cannot start: %s%s", wr_message(), advice);
  if (layout->recipe.model->steady)
    return WR_FAILED("the run blew up after step %lld: %s, however short the step%s",
                     (long long)solver->pace.steps, wr_message(), advice);
  return WR_FAILED("the run blew up at t=%.9g, after step %lld: %s, however short the step%s",
                   solver->pace.time, (long long)solver->pace.steps, wr_message(), advice);
}

/* Limits the state where it is, with no step. */
static weir_status limit_state(wr_binding *binding) {
  WR_TRY(wr_team_agree(binding->control.team, WEIR_OK));
  wr_queue_stage(binding, 0);
  WR_TRY(wr_control_queue(&binding->control, WR_BEGIN));
  return wr_team_agree(binding->control.team, wr_control_look(&binding->control));
}

static weir_status exchange_and_limit(wr_binding *binding) {
  const int variables = binding->layout->recipe.model->variables;
  WR_TRY(wr_team_agree(binding->control.team, WEIR_OK));
  wr_halo_begin(&binding->halo, wr_register(binding, 0), variables);
  wr_halo_finish(&binding->halo, wr_register(binding, 0), variables);
  return limit_state(binding);
}

static weir_status queue_averages(wr_binding *binding) {
  for (int b = 0; b < binding->layout->batches && binding->layout->recipe.model->averages; b++)
    WR_TRY(wr_queue_observer(binding, b, "averages"));
  return WEIR_OK;
}

weir_status wr_solver_load(wr_solver *solver, const wr_pace *pace) {
  wr_binding *binding = &solver->binding;
  const wr_solution *solution = binding->layout->solution;
  const wr_pace start = pace ? *pace : (wr_pace){.time = solution->time, .caution = 1};
  /* A run that goes on launches the same kernels idle, since a driver may compile them only then.
   */
  send_pace(solver, &start, start.has_rates ? WR_STUCK : WR_STEPPING);
  wr_send_solution(binding, solution, wr_register(binding, 0));
  WR_TRY(exchange_and_limit(binding));
  WR_TRY(queue_averages(binding));
  wr_device_keep_program(binding->device);
  read_pace(solver);
  solver->pace.time = start.time;
  solver->pace.time_rest = start.time_rest;
  return wr_team_agree(binding->control.team,
                       binding->control.tally.fault.kind ? explain_fault(solver, true) : WEIR_OK);
}

static bool may_clear_bounds(const wr_solver *solver) {
  const wr_recipe *recipe = &solver->binding.layout->recipe;
  return recipe->model->constraints && solver->cleared != solver->binding.control.tally.steps + 1 &&
         (strcmp(recipe->method.limiter, "nodal") == 0 ||
          strcmp(recipe->method.limiter, "newton") == 0);
}

/* A simplex's node may have no weight in the mean. So a cell can be in bounds at its nodes, have
 * its mean on a bound, and still flow out, which no step is short enough to survive. This limits
 * the state again, so that each mean has room in proportion to what can leave. */
static weir_status clear_bounds(wr_solver *solver) {
  wr_binding *binding = &solver->binding;
  wr_control *control = &binding->control;
  solver->cleared = control->tally.steps + 1;
  control->tally.progress = WR_STEPPING;
  control->clock.caution = 1;
  wr_control_send(control);
  wr_send_clearance(binding, 0x1p-10);
  WR_TRY(limit_state(binding));
  wr_send_clearance(binding, 0);
  if (control->tally.progress == WR_STEPPING) WR_TRY(wr_control_queue(control, WR_AIM));
  return wr_control_look(control);
}

/* The driver is not trusted: what the device says of the steps must fit what was queued. */
static weir_status check_steps(const wr_binding *binding, const wr_tally *before,
                               double time_before, int queued) {
  const wr_tally *now = &binding->control.tally;
  const wr_sum time = binding->control.clock.time;
  const int64_t taken = now->steps - before->steps,
                tried = taken + now->rejected - before->rejected;
  const int64_t visited = now->count[WR_VISITED] - before->count[WR_VISITED];
  const int64_t due = taken * binding->layout->plan.stages * binding->visits;
  wr_pool pool = {0};
  if (taken < 0 || tried > queued || (tried < queued && now->progress == WR_STEPPING))
    wr_device_distrust(binding->device,
                       wr_format(&pool, "the kernel 'control' tried %lld steps, but %d were queued",
                                 (long long)tried, queued));
  if (visited != due)
    wr_device_distrust(binding->device,
                       wr_format(&pool, "the stages' kernels went over %lld blocks, and not %lld",
                                 (long long)visited, (long long)due));
  if (!(time.value + time.rest >= time_before))
    wr_device_distrust(binding->device, "its clock ran backward");
  wr_pool_free(&pool);
  return wr_device_wait(binding->device);
}

/* A rank of a team must hear how each step went. One alone queues many, and then looks. */
static weir_status take_steps(wr_solver *solver, int most) {
  wr_binding *binding = &solver->binding;
  wr_control *control = &binding->control;
  const wr_tally before = control->tally;
  const double time = control->clock.time.value + control->clock.time.rest;
  const double likely = round((solver->target - time) / control->clock.dt);
  int queued = 0;
  for (;
       queued < most && (queued == 0 || queued < likely) && control->tally.progress == WR_STEPPING;
       queued++) {
    for (int stage = 1; stage <= binding->layout->plan.stages; stage++)
      wr_queue_stage(binding, stage);
    WR_TRY(wr_control_queue(control, WR_CONCLUDE));
    WR_TRY(queue_averages(binding));
    if (control->team) WR_TRY(wr_team_agree(control->team, wr_control_look(control)));
  }
  if (!control->team) WR_TRY(wr_control_look(control));
  return check_steps(binding, &before, time, queued);
}

weir_status wr_solver_advance(wr_solver *solver, double target, int steps) {
  wr_control *control = &solver->binding.control;
  if (target != solver->target) {
    control->clock.target = split(solver, solver->target = target, 0);
    wr_control_send_clock(control);
    WR_TRY(wr_control_queue(control, WR_AIM));
    WR_TRY(wr_control_look(control));
  }
  WR_TRY(wr_team_agree(control->team, WEIR_OK));
  WR_TRY(take_steps(solver, steps));
  if (control->tally.progress == WR_STUCK && may_clear_bounds(solver)) WR_TRY(clear_bounds(solver));
  read_pace(solver);
  return wr_team_agree(
      control->team, control->tally.progress == WR_STUCK ? explain_fault(solver, false) : WEIR_OK);
}

weir_status wr_solver_begin_window(wr_solver *solver, int64_t step, bool taking) {
  wr_binding *binding = &solver->binding;
  wr_control *control = &binding->control;
  control->clock.averages_from = split(solver, (double)step, 0);
  if (taking) control->tally.progress = WR_STEPPING;
  wr_control_send(control);
  if (!taking) return WEIR_OK;
  wr_buffer_copy(binding->device, wr_fields_find(&binding->fields, "averages", NULL),
                 wr_register(binding, 0), wr_register_bytes(binding->layout));
  WR_TRY(exchange_and_limit(binding)); /* for its round-off, and to find its rates */
  solver->target = NAN;
  read_pace(solver);
  return wr_team_agree(control->team,
                       control->tally.fault.kind ? explain_fault(solver, false) : WEIR_OK);
}

void wr_solver_hold_blend(wr_solver *solver) {
  solver->binding.control.tally.holds_blend = true;
  wr_control_send(&solver->binding.control);
}

void wr_solver_date(const wr_solver *solver, wr_solution *solution) {
  solution->time = solution->model->steady ? 0 : solver->pace.time + solver->pace.time_rest;
  solution->step = solver->pace.steps;
}

weir_status wr_solver_fetch(wr_solver *solver, wr_solution *solution) {
  wr_receive_solution(&solver->binding, wr_register(&solver->binding, 0), solution);
  wr_solver_date(solver, solution);
  return wr_device_wait(solver->binding.device);
}

int wr_solver_failed_stage(const wr_solver *solver) {
  const wr_tally *tally = &solver->binding.control.tally;
  return tally->progress == WR_STUCK ? tally->fault.stage : 0;
}

weir_status wr_solver_replay(wr_solver *solver, int stage, wr_solution *solution) {
  wr_binding *binding = &solver->binding;
  wr_control *control = &binding->control;
  const wr_plan *plan = &binding->layout->plan;
  WR_TRY(wr_team_agree(control->team, wr_device_wait(binding->device)));
  control->tally.progress = WR_STEPPING;
  wr_control_send(control);
  for (int earlier = 1; earlier < stage; earlier++) wr_queue_stage(binding, earlier);
  control->tally.progress = WR_STUCK;
  wr_control_send(control);
  wr_control_clear_reports(control);
  wr_receive_solution(binding, wr_register(binding, stage > 1 ? plan->stage[stage - 1].to : 0),
                      solution);
  wr_solver_date(solver, solution);
  if (!solution->model->steady)
    solution->time += control->clock.dt * (stage > plan->stages ? 1 : plan->stage[stage].time);
  return wr_device_wait(binding->device);
}
