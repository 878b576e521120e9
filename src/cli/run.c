#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "cli/cli.h"

static volatile sig_atomic_t interrupted;

static void note_signal(int number) {
  interrupted = number;
}

/* A driver may install handlers of its own while it compiles, so these go in as stepping begins. A
 * second signal of the same kind ends the program at once. */
static void catch_signals(void) {
  const struct sigaction action = {.sa_handler = note_signal,
                                   .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
  sigaction(SIGINT, &action, NULL);
  sigaction(SIGTERM, &action, NULL);
}

/* Batch systems can send SIGUSR1 well before they end a job. LLVM, in a driver, would take it for
 * its own, so it is blocked and left pending. */
void cli_hold_warnings(void) {
  sigset_t warning;
  sigemptyset(&warning);
  sigaddset(&warning, SIGUSR1);
  sigprocmask(SIG_BLOCK, &warning, NULL);
}

static bool must_pause(void) {
  sigset_t pending;
  return interrupted || (sigpending(&pending) == 0 && sigismember(&pending, SIGUSR1) == 1);
}

typedef struct meter {
  bool terminal, started, drawn;
  double first_time, began, shown; /* the first is simulated, the others by the wall clock */
} meter;

static int show_progress(void *context, double time, double stop, long long steps) {
  enum { WIDTH = 30 };
  meter *self = context;
  struct timespec clock;
  clock_gettime(CLOCK_MONOTONIC, &clock);
  const double now = (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
  if (!self->started) {
    *self = (meter){self->terminal, true, false, time, now, -HUGE_VAL};
    if (!interrupted) catch_signals();
  }
  if (!cli_speaks() || now - self->shown < (self->terminal ? 0.1 : 5)) return must_pause();
  self->shown = now;
  if (self->terminal) {
    fputs("\r[", stderr);
    for (int i = 0; i < WIDTH; i++) fputc(i < WIDTH * time / stop ? '#' : '.', stderr);
    fputs("] ", stderr);
    self->drawn = true;
  }
  fprintf(stderr, "%3.0f%%  t=%-10.4g step %lld", 100 * time / stop, time, steps);
  if (time > self->first_time) {
    const long left =
        lround(fmin((now - self->began) * (stop - time) / (time - self->first_time), 1e9));
    fprintf(stderr, ", %ld:%02ld:%02ld left", left / 3600, left / 60 % 60, left % 60);
  }
  fputs(self->terminal ? "\033[K" : "\n", stderr);
  return must_pause();
}

static void show_summary(const json_t *summary) {
  const json_t *seconds = json_object_get(summary, "seconds");
  printf("case     %s: %.0f cells, order %.0f, %.0f nodes\n", cli_text(summary, "case"),
         cli_number(summary, "cells"), cli_number(summary, "order"), cli_number(summary, "dofs"));
  printf("device   %s (%s schedule, %.0f cells a block)\n", cli_text(summary, "device"),
         cli_text(summary, "schedule"), cli_number(summary, "lanes"));
  const json_t *exchange = json_object_get(summary, "exchange");
  if (exchange)
    printf("ranks    %.0f, with %.0f to %.0f cells each; %.0f messages and %.0f bytes a step\n",
           cli_number(summary, "ranks"), cli_number(exchange, "fewest_cells"),
           cli_number(exchange, "most_cells"), cli_number(exchange, "messages_per_step"),
           cli_number(exchange, "bytes_per_step"));
  printf("steps    %.0f to t=%g, %.0f rejected, %.3g ns a node a stage\n",
         cli_number(summary, "steps"), cli_number(summary, "time"),
         cli_number(summary, "rejected_steps"), cli_number(summary, "ns_per_dof_stage"));
  printf("seconds  %.2f set-up, %.2f compile, %.2f stepping, %.2f output\n",
         cli_number(seconds, "setup"), cli_number(seconds, "compile"),
         cli_number(seconds, "stepping"), cli_number(seconds, "output"));
  printf("limiter  %s: %.0f cells limited, %.0f searched, %.0f budgets exhausted\n",
         cli_text(summary, "limiter"), cli_number(summary, "cells_limited"),
         cli_number(summary, "cells_searched"), cli_number(summary, "budgets_exhausted"));
  const json_t *remap = json_object_get(summary, "remap");
  if (remap)
    printf("remap    a volume of %g was not covered; %s\n", cli_number(remap, "uncovered_volume"),
           json_is_true(json_object_get(remap, "conserved"))
               ? "totals are conserved"
               : "the domains differ, and so may the totals");
  cli_show_bounds(json_object_get(summary, "bounds"));
  json_t *errors = json_object_get(summary, "errors"), *drift = json_object_get(summary, "drift");
  for (void *at = json_object_iter(errors); at; at = json_object_iter_next(errors, at)) {
    const json_t *norms = json_object_iter_value(at);
    printf("error    %s: l1 %.3e, l2 %.3e, linf %.3e\n", json_object_iter_key(at),
           cli_number(norms, "l1"), cli_number(norms, "l2"), cli_number(norms, "linf"));
  }
  printf("drift   ");
  for (void *at = json_object_iter(drift); at; at = json_object_iter_next(drift, at))
    printf(" %s %.1e", json_object_iter_key(at), json_number_value(json_object_iter_value(at)));
  printf("\nresults  %s\n", cli_text(summary, "out"));
  if (*cli_text(summary, "earlier_results"))
    printf("         earlier ones were moved to %s\n", cli_text(summary, "earlier_results"));
}

static weir_status perform(const cli_arguments *arguments) {
  meter bar = {.terminal = isatty(STDERR_FILENO)};
  weir_options options = arguments->options;
  options.progress = show_progress;
  options.progress_context = &bar;
  char *summary = NULL;
  const weir_status status = weir_run(arguments->operand[0], &options, &summary);
  if (bar.drawn) fputs("\r\033[K", stderr);
  return cli_conclude(arguments, status, summary, show_summary);
}

const cli_command cli_run = {"run", "CASE.lua", "set out device restart overwrite json ",
                             "run a case; results go to out/<case name>", perform};
