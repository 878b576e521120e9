#include <math.h>
#include <stdio.h>

#include "cli/cli.h"

/* The ends are printed in full, since a rounded one would not be a bound. */
static void show_enclosures(json_t *bounds) {
  for (void *at = json_object_iter(bounds); at; at = json_object_iter_next(bounds, at)) {
    const json_t *entry = json_object_iter_value(at);
    const double min = cli_number(entry, "min"), max = cli_number(entry, "max");
    printf("bounds   %s: proven within [%.17g, %.17g]%s%s\n", json_object_iter_key(at),
           isnan(min) ? -HUGE_VAL : min, isnan(max) ? HUGE_VAL : max,
           json_is_true(json_object_get(entry, "assumes_convex")) ? ", if the set is convex" : "",
           json_is_true(json_object_get(entry, "held"))        ? ""
           : json_is_true(json_object_get(entry, "undefined")) ? "  UNDEFINED IN PLACES"
           : json_is_true(json_object_get(entry, "broken"))    ? "  OUT OF BOUNDS"
                                                               : "  UNDECIDED");
  }
}

static void show_report(const json_t *report) {
  const bool proven = json_is_true(json_object_get(report, "proven"));
  json_t *bounds = json_object_get(report, "bounds");
  printf("state    t=%g, %.0f cells", cli_number(report, "time"), cli_number(report, "cells"));
  if (!proven) printf(", %.0f samples a direction", cli_number(report, "samples"));
  puts(json_object_size(bounds) ? "" : "\nbounds   the system has no constraints");
  (proven ? show_enclosures : cli_show_bounds)(bounds);
}

static weir_status perform(const cli_arguments *arguments) {
  if (arguments->prove && arguments->samples) {
    fputs("weir audit: --prove covers every point, so it takes no --samples\n", stderr);
    return WEIR_BAD_INPUT;
  }
  char *report = NULL;
  const char *path = arguments->operand[0];
  const weir_status status =
      arguments->prove ? weir_prove(path, &report) : weir_audit(path, arguments->samples, &report);
  return cli_conclude(arguments, status, report, show_report);
}

const cli_command cli_audit = {"audit", "STATE.h5", "samples prove json ",
                               "sample or prove each constraint's range; fail if a bound is broken",
                               perform};
