#include <math.h>
#include <stdio.h>

#include "cli/cli.h"
#include "cli/crash.h"
#include "cli/pause.h"
#include "cli/progress.h"

static int on_step(void *progress, double time, double stop, long long steps) {
  cli_progress_stepping(progress, time, stop, steps);
  return cli_must_pause();
}

static void on_event(void *progress, weir_event event, const char *text) {
  cli_note_device(NULL, event, text);
  if (event == WEIR_COMPILING) cli_progress_compiling(progress, text);
  if (event == WEIR_COMPILED) cli_progress_compiled(progress);
  if (event == WEIR_RESIDUAL) cli_progress_residual(progress, text);
  if (event == WEIR_WARNING && cli_speaks()) {
    cli_progress_erase(progress);
    fprintf(stderr, "warning: %s\n", text);
  }
}

static void show_balance(json_t *balance) {
  for (void *at = json_object_iter(balance); at; at = json_object_iter_next(balance, at)) {
    const json_t *total = json_object_iter_value(at);
    printf("total    %s: ", json_object_iter_key(at));
    if (!json_object_get(total, "lost")) { /* a steady run has rates */
      printf("at a rate of %+.4g through boundaries, %+.4g from sources\n",
             cli_number(total, "boundaries"), cli_number(total, "sources"));
      continue;
    }
    const double round_off = 1e-13 * cli_number(total, "size");
    if (fabs(cli_number(total, "boundaries")) > round_off)
      printf("%+.4g through boundaries, ", cli_number(total, "boundaries"));
    if (fabs(cli_number(total, "sources")) > round_off)
      printf("%+.4g from sources, ", cli_number(total, "sources"));
    printf("conserved to %.1e\n", cli_number(total, "lost"));
  }
}

/* A number, or a list of them. */
static void show_value(const char *before, const json_t *value) {
  if (!value) return;
  printf("%s%s", before, json_is_array(value) ? "(" : "");
  for (size_t k = 0; k < (json_is_array(value) ? json_array_size(value) : 1); k++) {
    const json_t *number = json_is_array(value) ? json_array_get(value, k) : value;
    printf("%s%.7g", k ? ", " : "",
           json_is_number(number) ? json_number_value(number) : (double)NAN);
  }
  if (json_is_array(value)) putchar(')');
}

static void show_measures(const json_t *summary) {
  json_t *integrals = json_object_get(summary, "integrals"),
         *forces = json_object_get(summary, "forces");
  for (void *at = json_object_iter(integrals); at; at = json_object_iter_next(integrals, at)) {
    printf("integral %s", json_object_iter_key(at));
    show_value(": ", json_object_iter_value(at));
    putchar('\n');
  }
  for (void *at = json_object_iter(forces); at; at = json_object_iter_next(forces, at)) {
    const json_t *force = json_object_iter_value(at), *moment = json_object_get(force, "moment");
    printf("force    %s", json_object_iter_key(at));
    show_value(": ", json_object_get(force, "total"));
    if (json_array_size(moment)) show_value(", moment ", moment);
    show_value(", cl ", json_object_get(force, "cl"));
    show_value(", cd ", json_object_get(force, "cd"));
    show_value(", cm ", json_object_get(force, "cm"));
    putchar('\n');
  }
  const json_t *converged = json_object_get(summary, "converged");
  if (converged)
    printf("residual %.2e, %s\n", cli_number(summary, "residual"),
           json_is_true(converged) ? "converged" : "NOT CONVERGED");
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
  printf("steps    %.0f", cli_number(summary, "steps"));
  if (!json_object_get(summary, "converged")) printf(" to t=%g", cli_number(summary, "time"));
  printf(", limited by %s, %.0f rejected, %.3g ns a node a stage\n",
         cli_text(summary, "step_limited_by"), cli_number(summary, "rejected_steps"),
         cli_number(summary, "ns_per_dof_stage"));
  printf("seconds  %.2f set-up, %.2f compile, %.2f stepping, %.2f output\n",
         cli_number(seconds, "setup"), cli_number(seconds, "compile"),
         cli_number(seconds, "stepping"), cli_number(seconds, "output"));
  const json_t *adapt = json_object_get(summary, "adapt");
  if (adapt)
    printf("adapt    %.0f changes of the mesh, in %.2f seconds; at most %.0f cells\n",
           cli_number(adapt, "events"), cli_number(seconds, "adapting"),
           cli_number(adapt, "most_cells"));
  printf("limiter  %s: %.0f cells limited, %.0f searched, %.0f budgets exhausted\n",
         cli_text(summary, "limiter"), cli_number(summary, "cells_limited"),
         cli_number(summary, "cells_searched"), cli_number(summary, "budgets_exhausted"));
  printf("shocks   %s: %.0f cells blended\n", cli_text(summary, "shock_capturing"),
         cli_number(summary, "cells_blended"));
  const json_t *remap = json_object_get(summary, "remap");
  if (remap)
    printf("remap    a volume of %g was not covered; %s\n", cli_number(remap, "uncovered_volume"),
           json_is_true(json_object_get(remap, "conserved"))
               ? "totals are conserved"
               : "the domains differ, and so may the totals");
  cli_show_bounds(json_object_get(summary, "bounds"));
  json_t *errors = json_object_get(summary, "errors");
  for (void *at = json_object_iter(errors); at; at = json_object_iter_next(errors, at)) {
    const json_t *norms = json_object_iter_value(at);
    printf("error    %s: l1 %.3e, l2 %.3e, linf %.3e\n", json_object_iter_key(at),
           cli_number(norms, "l1"), cli_number(norms, "l2"), cli_number(norms, "linf"));
  }
  show_balance(json_object_get(summary, "balance"));
  show_measures(summary);
  printf("results  %s\n", cli_text(summary, "out"));
  if (*cli_text(summary, "earlier_results"))
    printf("         earlier ones were moved to %s\n", cli_text(summary, "earlier_results"));
}

static weir_status perform(const cli_arguments *arguments) {
  cli_progress progress;
  cli_progress_init(&progress, !cli_speaks());
  weir_options options = arguments->options;
  options.progress = on_step;
  options.listener = on_event;
  options.progress_context = options.listener_context = &progress;
  cli_watch_signals();
  char *summary = NULL;
  const weir_status status = weir_run(arguments->operand[0], &options, &summary);
  cli_stop_answering_signals();
  cli_progress_erase(&progress);
  return cli_conclude(arguments, status, summary, show_summary);
}

const cli_command cli_run = {"run", "CASE.lua", "set out device restart overwrite json ",
                             "run a case; results go to out/<case name>", perform};
