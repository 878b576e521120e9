/* Queues steps, and reads back how they went. */
#include <math.h>
#include <string.h>

#include "base/system.h"
#include "solver/internal.h"

static void queue_kernel(wr_solver *solver, int k, wr_kernel *kernel, int stage, int phase) {
  const wr_batch *batch = &solver->layout->batch[k];
  wr_launch *launch = &solver->launch[k];
  if (!kernel) return;
  const int numbers[] = {
      (int)batch->first_value, batch->first_slot, launch->first_report, batch->blocks, stage, phase,
      launch->turn ^= 1};
  wr_kernel_launch(solver->device, kernel, (size_t)launch->groups, (size_t)launch->group_size,
                   numbers, sizeof numbers / sizeof *numbers);
}

static void queue_batch(wr_solver *solver, int k, int stage) {
  const wr_layout *layout = solver->layout;
  const wr_launch *launch = &solver->launch[k];
  if (launch->matrix && stage > 0) {
    const wr_factor *factor = layout->batch[k].kind.element->factor;
    queue_kernel(solver, k, launch->stage, stage, 0);
    wr_device_multiply(
        solver->device, layout->recipe.method.single, (size_t)factor->nodes,
        (size_t)wr_divergence_columns(factor),
        (size_t)(wr_workspace_of(layout, &layout->batch[k]).products / factor->nodes),
        launch->matrix, launch->operands, launch->products);
  }
  queue_kernel(solver, k, launch->stage, stage, 1);
  queue_kernel(solver, k, launch->subcells, stage, 1);
  queue_kernel(solver, k, launch->bound, stage, 1);
}

static void queue_stage(wr_solver *solver, int stage) {
  const wr_layout *layout = solver->layout;
  const int written = stage == 2 ? 2 : !solver->tally[WR_PARITY]; /* as in templates/prologue.cl */
  for (int k = 0; k < layout->batches; k++)
    if (layout->batch[k].border) queue_batch(solver, k, stage);
  wr_halo_begin(solver, written);
  for (int k = 0; k < layout->batches; k++)
    if (!layout->batch[k].border) queue_batch(solver, k, stage);
  wr_halo_finish(solver, written);
}

static void queue_control(wr_solver *solver, int task) {
  wr_kernel_launch(solver->device, solver->control, 1, 1, (int[]){solver->reports, task}, 2);
}

static void set_time(wr_solver *solver, int entry, double time, double rest) {
  solver->clock[entry] = solver->real == sizeof(float) ? (float)time : time;
  solver->clock[entry + 1] = time - solver->clock[entry] + rest;
}

static void send_control(wr_solver *solver) {
  wr_send_reals(solver, solver->clock_buffer, 0, WR_CLOCK_SIZE, solver->clock);
  wr_buffer_write(solver->device, solver->tally_buffer, 0, sizeof solver->tally, solver->tally);
}

static weir_status explain_fault(const wr_solver *solver, bool at_start) {
  const wr_layout *layout = solver->layout;
  const int slot = (int)solver->tally[WR_FAULT_SLOT], fault = (int)solver->tally[WR_FAULT];
  if (slot == WR_NONE) return WEIR_OK; /* the rank that has the cell will say */
  const wr_batch *batch = wr_batch_of_slot(layout, slot);
  const wr_phrase cell = wr_show_cell(batch->cells, batch->cell[slot - batch->first_slot]);
  if (fault >= WR_OUT_OF_BOUNDS)
    wr_set_message("the mean of %s leaves the bounds of '%s'", cell.text,
                   layout->recipe.model->constraint[fault - WR_OUT_OF_BOUNDS].name);
  else
    wr_set_message("%s in %s",
                   fault == WR_NOT_FINITE     ? "the solution is not finite"
                   : fault == WR_NO_WAVESPEED ? "the wave speed is not finite"
                                              : "the wave speed grows without bound",
                   cell.text);
  const bool unlimited = strcmp(layout->recipe.method.limiter, "none") == 0;
  const char *advice = unlimited && layout->recipe.model->constraints ? "; try a limiter" : "";
  if (at_start) return WR_FAILED("the run cannot start: %s%s", wr_message(), advice);
  return WR_FAILED("the run blew up at t=%.9g, after step %lld: %s, however short the step%s",
                   solver->pace.time, (long long)solver->pace.steps, wr_message(), advice);
}

static weir_status receive_control(wr_solver *solver) {
  wr_buffer_read(solver->device, solver->tally_buffer, 0, sizeof solver->tally, solver->tally);
  wr_receive_reals(solver, solver->clock_buffer, 0, WR_CLOCK_SIZE, solver->clock);
  const double *clock = solver->clock;
  const int64_t *tally = solver->tally;
  const bool arrived = tally[WR_PROGRESS] == WR_ARRIVED;
  solver->pace = (wr_pace){.time = arrived ? solver->target : clock[WR_TIME],
                           .time_rest = arrived ? 0 : clock[WR_TIME_REST],
                           .dt = clock[WR_DT],
                           .rate = clock[WR_RATE],
                           .caution = clock[WR_CAUTION],
                           .steps = tally[WR_STEPS],
                           .rejected = tally[WR_REJECTED]};
  return wr_device_wait(solver->device);
}

/* Each rank's tally counts its own cells. */
static void add_up_counts(wr_solver *solver) {
  long double counts[WR_COUNTS];
  for (int k = 0; k < WR_COUNTS; k++) counts[k] = solver->tally[k];
  wr_team_sum(solver->team, counts, WR_COUNTS);
  solver->pace.limited = (int64_t)counts[WR_LIMITED];
  solver->pace.searched = (int64_t)counts[WR_SEARCHED];
  solver->pace.exhausted = (int64_t)counts[WR_EXHAUSTED];
  solver->pace.blended = (int64_t)counts[WR_BLENDED];
}

static weir_status conclude(wr_solver *solver, bool faulted, bool at_start) {
  add_up_counts(solver);
  return wr_team_agree(solver->team, faulted ? explain_fault(solver, at_start) : WEIR_OK);
}

weir_status wr_limit_state(wr_solver *solver, const wr_pace *from, bool really) {
  set_time(solver, WR_TIME, from->time, from->time_rest);
  solver->clock[WR_RATE] = from->rate;
  solver->clock[WR_CAUTION] = from->caution;
  solver->target = NAN;
  const int64_t tally[WR_TALLY_SIZE] = {
      [WR_LIMITED] = from->limited,     [WR_SEARCHED] = from->searched,
      [WR_EXHAUSTED] = from->exhausted, [WR_BLENDED] = from->blended,
      [WR_STEPS] = from->steps,         [WR_REJECTED] = from->rejected};
  memcpy(solver->tally, tally, sizeof tally);
  if (wr_team_rank(solver->team)) memset(solver->tally, 0, WR_COUNTS * sizeof *tally);
  /* A run that goes on launches the same kernels idle, since a driver may compile them only then.
   */
  solver->tally[WR_PROGRESS] = really ? WR_STEPPING : WR_STUCK;
  send_control(solver);
  WR_TRY(wr_team_agree(solver->team, WEIR_OK));
  wr_halo_begin(solver, 0);
  wr_halo_finish(solver, 0);
  queue_stage(solver, 0);
  if (solver->team && really) WR_TRY(wr_share_reports(solver));
  queue_control(solver, WR_BEGIN);
  WR_TRY(receive_control(solver));
  wr_device_keep_program(solver->device);
  solver->pace.time = from->time;
  solver->pace.time_rest = from->time_rest;
  return WEIR_OK;
}

weir_status wr_solver_load(wr_solver *solver, const wr_pace *pace) {
  const wr_pace fresh = {.time = solver->layout->solution->time, .caution = 1};
  wr_send_state(solver, solver->state[0]);
  WR_TRY(wr_limit_state(solver, pace ? pace : &fresh, !pace));
  return conclude(solver, solver->tally[WR_FAULT], true);
}

static bool may_clear_bounds(const wr_solver *solver) {
  const wr_recipe *recipe = &solver->layout->recipe;
  return recipe->model->constraints && solver->cleared != solver->pace.steps + 1 &&
         (strcmp(recipe->method.limiter, "nodal") == 0 ||
          strcmp(recipe->method.limiter, "newton") == 0);
}

/* A simplex's node may have no weight in the mean. So a cell can be in bounds at its nodes, have
 * its mean on a bound, and still flow out, which no step is short enough to survive. This limits
 * the state again, so that each mean has room in proportion to what can leave. */
static weir_status clear_bounds(wr_solver *solver) {
  const int at = solver->layout->recipe.model->constraints * WR_LEVELS + WR_CLEARANCE;
  solver->cleared = solver->pace.steps + 1;
  solver->tally[WR_PROGRESS] = WR_STEPPING;
  solver->clock[WR_CAUTION] = 1;
  send_control(solver);
  wr_send_reals(solver, solver->level_buffer, at, 1, &(double){0x1p-10});
  WR_TRY(wr_team_agree(solver->team, WEIR_OK));
  queue_stage(solver, 0);
  if (solver->team) WR_TRY(wr_share_reports(solver));
  queue_control(solver, WR_BEGIN);
  wr_send_reals(solver, solver->level_buffer, at, 1, &(double){0});
  WR_TRY(wr_team_agree(solver->team, receive_control(solver)));
  if (solver->tally[WR_PROGRESS] == WR_STEPPING) queue_control(solver, WR_AIM);
  return receive_control(solver);
}

weir_status wr_solver_advance(wr_solver *solver, double target, int steps) {
  if (target != solver->target) {
    set_time(solver, WR_TARGET, solver->target = target, 0);
    send_control(solver);
    queue_control(solver, WR_AIM);
    WR_TRY(receive_control(solver));
  }
  /* A rank of a team must hear how each step went. One alone queues many, and then looks. */
  WR_TRY(wr_team_agree(solver->team, WEIR_OK));
  const double likely = round((target - solver->pace.time) / solver->pace.dt);
  for (int step = 0;
       step < steps && (step == 0 || step < likely) && solver->tally[WR_PROGRESS] == WR_STEPPING;
       step++) {
    for (int stage = 1; stage <= 3; stage++) queue_stage(solver, stage);
    if (solver->team) WR_TRY(wr_share_reports(solver));
    queue_control(solver, WR_CONCLUDE);
    if (solver->team) WR_TRY(wr_team_agree(solver->team, receive_control(solver)));
  }
  WR_TRY(receive_control(solver));
  if (solver->tally[WR_PROGRESS] == WR_STUCK && may_clear_bounds(solver))
    WR_TRY(clear_bounds(solver));
  return conclude(solver, solver->tally[WR_PROGRESS] == WR_STUCK, false);
}

static void keep_least(wr_solver *solver, double began, double *least) {
  wr_device_wait(solver->device);
  *least = fmin(*least, wr_seconds() - began);
}

weir_status wr_solver_measure(wr_solver *solver, wr_costs *costs) {
  enum { ROUNDS = 8, STREAMS = 8 }; /* stage 1 moves two states, and the others three */
  const wr_layout *layout = solver->layout;
  const double bytes = (double)layout->values * layout->recipe.lanes * (double)solver->real;
  *costs = (wr_costs){{HUGE_VAL, HUGE_VAL, HUGE_VAL}, HUGE_VAL, STREAMS * bytes, 0};
  WR_TRY(wr_solver_advance(solver, solver->pace.time + 100 * ROUNDS * solver->pace.dt, 1));
  for (int round = 0; round < ROUNDS; round++)
    for (int part = 0; part < 4; part++) {
      const double began = wr_seconds();
      if (part < 3)
        queue_stage(solver, part + 1);
      else
        queue_control(solver, WR_CONCLUDE);
      keep_least(solver, began, part < 3 ? &costs->stage[part] : &costs->control);
    }
  wr_kernel *stream = wr_kernel_new(solver->device, "stream", solver->state, 3);
  const int count = (int)(layout->values * layout->recipe.lanes / 4),
            groups = solver->launch[0].groups;
  double least = HUGE_VAL;
  for (int round = 0; round < ROUNDS; round++) {
    const double began = wr_seconds();
    wr_kernel_launch(solver->device, stream, (size_t)groups, (size_t)solver->launch[0].group_size,
                     &count, 1);
    keep_least(solver, began, &least);
  }
  costs->bandwidth = 3 * bytes / least;
  return wr_device_wait(solver->device);
}

const wr_pace *wr_solver_pace(const wr_solver *solver) {
  return &solver->pace;
}
