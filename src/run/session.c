/* A simulation that a host program drives. */
#include <math.h>
#include <stdlib.h>

#include "analysis/probe.h"
#include "io/state.h"
#include "run/simulation.h"
#include "run/summary.h"

struct weir_simulation {
  wr_simulation core;
  wr_readout readout;
  wr_probe probe;  /* made on first use, */
  int64_t adapted; /* when the mesh had changed so many times */
};

/* The arguments of whichever entry point is in hand. */
typedef struct call {
  weir_simulation *self;
  const char *path;
  const weir_options *options;
  double time;
  size_t count, outside;
  const double *points;
  double *values;
  char **text;
} call;

static weir_status perform(weir_status (*body)(void *), call *given) {
  const weir_status status = wr_guarded(body, given);
  return wr_team_leave(given->self->core.team, status);
}

static weir_status open_case(void *context) {
  const call *given = context;
  WR_TRY(wr_simulation_load(&given->self->core, given->path, given->options, true));
  given->self->readout = wr_chosen_readout(&given->self->core.pool, &given->self->core.solution);
  return wr_simulation_start(&given->self->core);
}

weir_status weir_open(const char *case_path, const weir_options *options,
                      weir_simulation **simulation) {
  *simulation = calloc(1, sizeof **simulation);
  const weir_status status =
      *simulation ? perform(open_case, &(call){*simulation, case_path, .options = options})
                  : WR_FAILED("out of memory");
  if (status == WEIR_OK) return status;
  weir_close(*simulation);
  *simulation = NULL;
  return status;
}

void weir_close(weir_simulation *simulation) {
  if (!simulation) return;
  wr_probe_free(&simulation->probe);
  wr_simulation_free(&simulation->core);
  free(simulation);
}

double weir_time(const weir_simulation *simulation) {
  return simulation->core.pace.time;
}

double weir_stop_time(const weir_simulation *simulation) {
  const wr_simulation *core = &simulation->core;
  return core->convergence.verdict == WR_UNSETTLED ? core->script.stop : core->pace.time;
}

int weir_dimension(const weir_simulation *simulation) {
  return simulation->core.mesh.dimension;
}

int weir_field_count(const weir_simulation *simulation) {
  return simulation->readout.columns;
}

const char *weir_field_name(const weir_simulation *simulation, int field) {
  return field >= 0 && field < weir_field_count(simulation) ? simulation->readout.column[field]
                                                            : NULL;
}

/* The control kernel takes a target that is too many steps away as a sign that waves have blown up.
 */
static double horizon(const wr_simulation *core) {
  if (core->script.model.steady) return core->pace.time + 1;
  const double step = core->script.dt > 0
                          ? core->script.dt
                          : 1 / fmax(core->pace.rate[WR_WAVES] + core->pace.rate[WR_DIFFUSION],
                                     core->pace.rate[WR_SOURCE]);
  const double far = fmax(core->script.stop, core->pace.time + 0x1p28 * step);
  return isfinite(far) ? far : core->pace.time + core->script.stop + 1;
}

static weir_status advance(void *context) {
  const call *given = context;
  wr_simulation *core = &given->self->core;
  bool stopped = false;
  if (!(given->time >= core->pace.time) || (isinf(given->time) && !given->count))
    return WR_BAD_INPUT("%s: cannot advance from t=%g to t=%g", core->script.path, core->pace.time,
                        given->time);
  if (!given->count) return wr_simulation_advance(core, given->time, &stopped);
  for (const int64_t before = core->pace.steps;
       core->pace.steps == before && core->pace.time < given->time;)
    WR_TRY(wr_simulation_try(core, fmin(given->time, horizon(core)), 1));
  return WEIR_OK;
}

weir_status weir_advance(weir_simulation *simulation, double time) {
  return perform(advance, &(call){simulation, .time = time});
}

weir_status weir_step(weir_simulation *simulation, double limit) {
  return perform(advance, &(call){simulation, .time = limit, .count = 1});
}

static weir_status evaluate(void *context) {
  call *given = context;
  wr_simulation *core = &given->self->core;
  wr_probe *probe = &given->self->probe;
  WR_TRY(wr_simulation_fetch(core));
  if (given->self->adapted != core->refinement.record.events) wr_probe_free(probe);
  given->self->adapted = core->refinement.record.events;
  if (!probe->solution) wr_probe_init(probe, &core->solution);
  given->outside = wr_probe_points(probe, &given->self->readout, given->count, given->points,
                                   given->values, NULL);
  return WEIR_OK;
}

weir_status weir_evaluate(weir_simulation *simulation, size_t count, const double *points,
                          double *values, size_t *outside) {
  call given = {simulation, .count = count, .points = points, .values = values};
  WR_TRY(perform(evaluate, &given));
  if (outside) *outside = given.outside;
  return given.outside && !outside
             ? WR_BAD_INPUT("%zu of the points are outside the mesh", given.outside)
             : WEIR_OK;
}

static weir_status summarise(void *context) {
  const call *given = context;
  json_t *summary = NULL;
  const weir_status status = wr_simulation_summarise(&given->self->core, &summary);
  *given->text = status == WEIR_OK ? wr_json_dump(summary) : NULL;
  json_decref(summary);
  return status;
}

weir_status weir_summary(weir_simulation *simulation, char **summary) {
  return perform(summarise, &(call){simulation, .text = summary});
}

static weir_status save(void *context) {
  const call *given = context;
  WR_TRY(wr_simulation_fetch(&given->self->core));
  json_t *run = wr_simulation_describe(&given->self->core);
  const weir_status status = wr_write_state(given->path, &given->self->core.solution, run);
  json_decref(run);
  return status;
}

weir_status weir_save(weir_simulation *simulation, const char *state_path) {
  return perform(save, &(call){simulation, .path = state_path});
}
