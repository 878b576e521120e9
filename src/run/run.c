/* weir_run: a simulation, and the files that it leaves. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/system.h"
#include "io/state.h"
#include "run/charts.h"
#include "run/frames.h"
#include "run/summary.h"
#include "run/warnings.h"

typedef struct runner {
  const char *path;
  const weir_options *options;
  wr_simulation simulation;
  wr_folder folder;
  wr_series series;
  wr_frames frames;
  bool foreign_checkpoint; /* the folder's checkpoint.h5 may be one that this run does not follow */
  size_t warned;           /* how many warnings the caller has been told of */
  json_t *summary;
} runner;

/* How near a whole number a count of intervals must be to pass for it. A large one has its
 * round-off. */
static double leeway(double count) {
  return 1e-9 + 1e-15 * count;
}

/* The first multiple of `every` after `time`, or the stop if that comes first or nearly so. */
static double next_due(double every, double time, double stop) {
  const double next = every > 0 ? (floor(time / every + leeway(time / every)) + 1) * every : stop;
  return next < stop - 1e-9 * every ? next : stop;
}

static bool is_due(double every, double time) {
  return every > 0 && fabs(time / every - round(time / every)) <= leeway(time / every);
}

/* With `back_up`, a file of that name is an earlier result, and is set aside as it is replaced. */
static weir_status write_state(runner *self, const char *name, bool back_up) {
  wr_folder *folder = &self->folder;
  WR_TRY(wr_team_agree(folder->team, wr_simulation_fetch(&self->simulation)));
  WR_TRY(wr_series_sync(&self->series));
  if (back_up) WR_TRY(wr_folder_back_up(folder, name));
  json_t *run = wr_simulation_describe(&self->simulation);
  json_object_set(run, "frames", self->frames.list);
  json_object_set_new(run, "series", wr_series_marks(&self->series));
  const weir_status status =
      wr_write_state(wr_folder_file(folder, name), &self->simulation.solution, run);
  json_decref(run);
  if (status != WEIR_OK && back_up) wr_folder_put_back(folder, name);
  return status;
}

static weir_status write_checkpoint(runner *self) {
  WR_TRY(write_state(self, "checkpoint.h5", self->foreign_checkpoint));
  self->foreign_checkpoint = false;
  return WEIR_OK;
}

/* The state that a run ends with comes first. Only then does an earlier ending make way. */
static weir_status write_ending(runner *self, bool finished) {
  WR_TRY(write_state(self, finished ? "final.h5" : "last_good.h5", true));
  WR_TRY(wr_folder_clear_ending(&self->folder, finished));
  const char *format = self->simulation.script.picture;
  if (!format) return WEIR_OK;
  WR_TRY(wr_frames_draw(&self->frames, wr_folder_case_name(&self->folder, format)));
  return wr_draw_charts(&self->series, &self->folder);
}

static weir_status advise_restart(runner *self, const char *reason) {
  return WR_FAILED("%s; to go on, run the same command with --restart %s", reason,
                   wr_folder_file(&self->folder, "checkpoint.h5"));
}

/* If the series cannot be written the run ends, but there may still be room for its state. */
static weir_status write_series(runner *self, bool samples, bool frame) {
  weir_status status = samples ? wr_series_sample(&self->series) : WEIR_OK;
  if (status == WEIR_OK && frame) status = wr_frames_add(&self->frames);
  if (status == WEIR_OK) return WEIR_OK;
  const char *cause = wr_format(&self->folder.pool, "%s", wr_message());
  if (wr_team_status(self->folder.team) != WEIR_OK || write_checkpoint(self) != WEIR_OK)
    return WR_FAILED("%s", cause);
  return advise_restart(self, cause);
}

/* Writes what is due at the present time. The checkpoint comes last, since it counts the rest. */
static weir_status write_due(runner *self) {
  wr_simulation *simulation = &self->simulation;
  const wr_case *script = &simulation->script;
  const double time = simulation->pace.time;
  const bool frame = is_due(script->output_every, time);
  const bool checkpoint = is_due(script->checkpoint_every, time);
  const bool samples = is_due(script->sample_every, time);
  if (!frame && !checkpoint && !samples) return WEIR_OK;
  const double began = wr_seconds(),
               before = simulation->seconds.output; /* which a fetch adds to */
  WR_TRY(write_series(self, samples, frame));
  if (checkpoint) WR_TRY(write_checkpoint(self));
  simulation->seconds.output = before + (wr_seconds() - began);
  return WEIR_OK;
}

/* Tells the caller of those in the list that it has not yet been told of. */
static void announce(runner *self, const json_t *warnings) {
  for (; self->warned < json_array_size(warnings); self->warned++)
    wr_simulation_notify(&self->simulation, WEIR_WARNING,
                         json_string_value(json_array_get(warnings, self->warned)));
}

static weir_status summarise(runner *self, const char *outcome) {
  const weir_status status = wr_simulation_summarise(&self->simulation, &self->summary);
  json_object_set_new(self->summary, "status", json_string(outcome));
  announce(self, json_object_get(self->summary, "warnings"));
  return status;
}

static weir_status keep_last_good(runner *self) {
  const char *cause = wr_format(&self->folder.pool, "%s", wr_message());
  if (wr_simulation_finish(&self->simulation) != WEIR_OK || write_ending(self, false) != WEIR_OK ||
      wr_frames_add(&self->frames) != WEIR_OK)
    return WR_FAILED("%s\nthe last good state could not be kept: %s", cause, wr_message());
  summarise(self, "failed");
  return WR_FAILED("%s\nthe last good state is in %s", cause,
                   wr_folder_file(&self->folder, "last_good.h5"));
}

static weir_status pause_run(runner *self) {
  wr_simulation *simulation = &self->simulation;
  WR_TRY(wr_simulation_finish(simulation));
  WR_TRY(write_checkpoint(self));
  wr_pool *pool = &self->folder.pool;
  const char *when = simulation->script.model.steady
                         ? ""
                         : wr_format(pool, "at t=%g, ", simulation->solution.time);
  return advise_restart(self, wr_format(pool, "%s: stopped %safter step %lld", self->path, when,
                                        (long long)simulation->solution.step));
}

static weir_status complete(runner *self) {
  wr_simulation *simulation = &self->simulation;
  WR_TRY(wr_simulation_finish(simulation));
  const double began = wr_seconds();
  WR_TRY(write_series(self, true, true));
  WR_TRY(write_ending(self, true));
  simulation->seconds.output += wr_seconds() - began;
  const wr_convergence *convergence = &simulation->convergence;
  const bool unsettled = simulation->script.model.steady && convergence->verdict != WR_CONVERGED;
  WR_TRY(summarise(self, unsettled ? "stalled" : "finished"));
  return unsettled
             ? wr_convergence_explain(convergence, &simulation->script, simulation->pace.steps)
             : WEIR_OK;
}

static weir_status march(runner *self) {
  wr_simulation *simulation = &self->simulation;
  const wr_case *script = &simulation->script;
  WR_TRY(write_due(self));
  while (simulation->pace.time < script->stop && simulation->convergence.verdict == WR_UNSETTLED) {
    const double time = simulation->pace.time;
    const double target = fmin(fmin(next_due(script->output_every, time, script->stop),
                                    next_due(script->sample_every, time, script->stop)),
                               next_due(script->checkpoint_every, time, script->stop));
    bool stopped = false;
    if (wr_simulation_advance(simulation, target, &stopped) != WEIR_OK) return keep_last_good(self);
    if (stopped) return pause_run(self);
    WR_TRY(write_due(self));
  }
  return complete(self);
}

static weir_status write_summary(runner *self, bool finished) {
  json_object_set_new(self->summary, "out", wr_json_text(self->folder.path));
  if (self->folder.aside && !(finished && self->folder.overwrite))
    json_object_set_new(self->summary, "earlier_results", wr_json_text(self->folder.aside));
  if (wr_team_rank(self->folder.team)) return WEIR_OK;
  char *text = wr_json_dump(self->summary);
  const char *line = wr_format(&self->folder.pool, "%s\n", text);
  free(text);
  return wr_write_file(wr_folder_file(&self->folder, "summary.json"), line, strlen(line));
}

/* A restart from a state in this very folder carries its series on. Any other run starts anew. */
static weir_status prepare_folder(runner *self) {
  wr_folder *folder = &self->folder;
  const char *restart = self->simulation.options.restart;
  int facts[] = {self->simulation.resumed && wr_folder_holds(folder, restart),
                 restart && wr_same_file(restart, wr_folder_file(folder, "checkpoint.h5"))};
  wr_team_broadcast(folder->team, facts, 2);
  const bool continuing = facts[0], from_checkpoint = facts[1];
  const json_t *resumed = continuing ? self->simulation.resumed : NULL;
  wr_frames_init(&self->frames, &self->series, folder, resumed);
  self->foreign_checkpoint = continuing && !from_checkpoint;
  WR_TRY(continuing ? wr_folder_clear_later_frames(folder, json_array_size(self->frames.list))
                    : wr_folder_clear(folder));
  WR_TRY(wr_frames_write_indexes(&self->frames));
  return wr_series_open(&self->series, folder, json_object_get(resumed, "series"));
}

static weir_status run_case(void *context) {
  runner *self = context;
  wr_simulation *simulation = &self->simulation;
  const weir_options *options = &simulation->options;
  WR_TRY(wr_simulation_load(simulation, self->path, self->options, true));
  WR_TRY(wr_series_init(&self->series, simulation));
  WR_TRY(wr_folder_open(&self->folder, simulation->team, options->out, simulation->script.name,
                        options->overwrite));
  json_t *warnings = wr_case_warnings(simulation);
  announce(self, warnings);
  json_decref(warnings);
  WR_TRY(wr_simulation_start(simulation));
  WR_TRY(prepare_folder(self));
  const weir_status status = march(self);
  if (!self->summary || wr_team_status(simulation->team) != WEIR_OK) return status;
  if (status == WEIR_OK) {
    WR_TRY(write_summary(self, true));
    if (self->folder.overwrite) wr_folder_drop_replaced(&self->folder, options->restart);
    return WEIR_OK;
  }
  const char *cause = wr_format(&self->folder.pool, "%s", wr_message());
  json_object_set_new(self->summary, "error", wr_json_text(cause));
  write_summary(self, false);
  wr_set_message("%s", cause);
  return status;
}

weir_status weir_run(const char *case_path, const weir_options *options, char **summary) {
  runner self = {.path = case_path, .options = options};
  const weir_status own = wr_guarded(run_case, &self);
  /* A summary that some rank had no part in would be wrong. */
  if (wr_team_status(self.simulation.team) != WEIR_OK)
    json_decref(self.summary), self.summary = NULL;
  const weir_status status = wr_team_leave(self.simulation.team, own);
  if (status != WEIR_OK && self.folder.aside)
    wr_set_message("%s\nearlier results are in %s", wr_message(), self.folder.aside);
  if (summary) *summary = self.summary ? json_dumps(self.summary, JSON_INDENT(2)) : NULL;
  json_decref(self.summary);
  wr_frames_free(&self.frames);
  wr_series_free(&self.series);
  wr_folder_close(&self.folder);
  wr_simulation_free(&self.simulation);
  return status;
}
