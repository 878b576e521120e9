#include "cli/progress.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/cli.h"

void cli_progress_init(cli_progress *self, bool silent) {
  *self = (cli_progress){.silent = silent, .terminal = isatty(STDERR_FILENO), .shown = -HUGE_VAL};
}

/* The line is written whole, since another thread may have something to say. */
static void show_line(cli_progress *self, double share, const char *text) {
  enum { WIDTH = 16 };
  char bar[WIDTH + 1] = "";
  for (int i = 0; i < WIDTH; i++) bar[i] = i < WIDTH * share ? '#' : '.';
  if (self->terminal)
    fprintf(stderr, "\r[%s] %s\033[K", bar, text);
  else
    fprintf(stderr, "%s\n", text);
  self->drawn = self->terminal;
}

/* Kernels that come from a cache are soon ready, and a log is spared the line. */
static void mention_compiling(void *context) {
  cli_progress *self = context;
  if (!self->device || cli_seconds() - self->compile_began < 1) return;
  fprintf(stderr, "compiling the kernels for %s\n", self->device);
  self->device = NULL;
}

void cli_progress_compiling(cli_progress *self, const char *device) {
  if (self->silent) return;
  self->device = device;
  self->compile_began = cli_seconds();
  if (self->terminal)
    show_line(self, 0, "compiling the kernels");
  else
    cli_start_ticker(&self->ticker, mention_compiling, self);
}

void cli_progress_compiled(cli_progress *self) {
  cli_stop_ticker(&self->ticker);
}

static void take_reading(cli_progress *self, cli_reading now) {
  if (self->readings && now.clock - self->reading[self->readings - 1].clock < 1) return;
  if (self->readings == CLI_READINGS)
    memmove(self->reading, self->reading + 1, (size_t)--self->readings * sizeof now);
  self->reading[self->readings++] = now;
}

/* Steps can grow or shrink a hundredfold in a run, so only the recent ones tell what is left. */
static void describe_pace(const cli_progress *self, cli_reading now, double stop, char *text,
                          size_t size) {
  const cli_reading *oldest = self->reading, *last = &self->reading[self->readings - 1];
  if (last > oldest && last->steps == now.steps) last--;
  if (now.steps == last->steps || now.time <= oldest->time) return;
  const double step = (now.time - last->time) / (double)(now.steps - last->steps);
  const double pace = (now.clock - oldest->clock) / (now.time - oldest->time);
  const long left = lround(fmin(pace * (stop - now.time), 1e9));
  snprintf(text, size, ", dt=%.2e, %ld:%02ld:%02ld left", step, left / 3600, left / 60 % 60,
           left % 60);
}

void cli_progress_residual(cli_progress *self, const char *news) {
  json_t *parsed = json_loads(news, 0, NULL);
  self->residual = cli_number(parsed, "residual");
  self->goal = cli_number(parsed, "goal");
  self->order = (int)cli_number(parsed, "order");
  json_decref(parsed);
}

/* A steady run has come as far as the share of its goal's decades that the residual has fallen. */
static void show_steady(cli_progress *self, long long steps) {
  const double share = fmin(fmax(log(self->residual) / log(self->goal), 0), 1);
  char text[128];
  const int length = snprintf(text, sizeof text, "%3.0f%%  step %lld", 100 * share + 0.0, steps);
  if (!isnan(self->residual))
    snprintf(text + length, sizeof text - (size_t)length, ", order %d, residual %.2e of %g",
             self->order, self->residual, self->goal);
  show_line(self, share, text);
}

void cli_progress_stepping(cli_progress *self, double time, double stop, long long steps) {
  const cli_reading now = {cli_seconds(), time, steps};
  take_reading(self, now);
  if (self->silent || now.clock - self->shown < (self->terminal ? 0.1 : 5)) return;
  self->shown = now.clock;
  if (self->goal > 0) {
    show_steady(self, steps);
    return;
  }
  char pace[64] = "", text[128];
  describe_pace(self, now, stop, pace, sizeof pace);
  snprintf(text, sizeof text, "%3.0f%%  t=%-9.4g step %lld%s", 100 * time / stop, time, steps,
           pace);
  show_line(self, time / stop, text);
}

void cli_progress_erase(cli_progress *self) {
  if (self->drawn) fputs("\r\033[K", stderr);
  self->drawn = false;
}
