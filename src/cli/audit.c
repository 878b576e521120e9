#include <stdio.h>

#include "cli/cli.h"

static void show_report(const json_t *report) {
  printf("state    t=%g, %.0f cells, %.0f samples a direction\n", cli_number(report, "time"),
         cli_number(report, "cells"), cli_number(report, "samples"));
  if (!json_object_size(json_object_get(report, "bounds")))
    puts("bounds   the system has no constraints");
  cli_show_bounds(json_object_get(report, "bounds"));
}

static weir_status perform(const cli_arguments *arguments) {
  char *report = NULL;
  const weir_status status = weir_audit(arguments->operand[0], arguments->samples, &report);
  return cli_conclude(arguments, status, report, show_report);
}

const cli_command cli_audit = {"audit", "STATE.h5", "samples json ",
                               "sample each constraint's extremes; fail if a bound is broken",
                               perform};
