#include <math.h>
#include <stdio.h>

#include "cli/cli.h"

/* " 12 quad, 3 tri" */
static void show_counts(json_t *counts) {
  const char *separator = " ";
  for (void *at = json_object_iter(counts); at;
       at = json_object_iter_next(counts, at), separator = ", ")
    printf("%s%.0f %s", separator, json_number_value(json_object_iter_value(at)),
           json_object_iter_key(at));
}

static void show_report(const json_t *report) {
  printf("case        %s: order %.0f, limiter %s, shock capturing %s\nvariables  ",
         cli_text(report, "case"), cli_number(report, "order"), cli_text(report, "limiter"),
         cli_text(report, "shock_capturing"));
  const json_t *variables = json_object_get(report, "variables"),
               *groups = json_object_get(report, "groups");
  for (size_t v = 0; v < json_array_size(variables); v++)
    printf(" %s", json_string_value(json_array_get(variables, v)));
  json_t *constraints = json_object_get(report, "constraints");
  for (void *at = json_object_iter(constraints); at; at = json_object_iter_next(constraints, at)) {
    const json_t *levels = json_object_iter_value(at);
    printf("\nconstraint  %s in [%g, %g], floor %g", json_object_iter_key(at),
           fmax(cli_number(levels, "min"), -HUGE_VAL), fmin(cli_number(levels, "max"), HUGE_VAL),
           cli_number(levels, "floor"));
  }
  printf("\ncells      ");
  show_counts(json_object_get(report, "shapes"));
  printf(", of geometric order %.0f; %.0f nodes\n", cli_number(report, "geometry_order"),
         cli_number(report, "dofs"));
  const double dimension = cli_number(report, "dimension");
  const char *measure = dimension == 1 ? "length" : dimension == 2 ? "area" : "volume";
  printf("domain      %s %.12g\n", measure, cli_number(report, "volume"));
  printf("smallest    %s %.4g, of %s\n", measure, cli_number(report, "smallest_cell"),
         cli_text(report, "smallest_cell_at"));
  printf("Jacobian    least over greatest within a cell: %.4g at worst, in %s\n",
         cli_number(report, "worst_jacobian"), cli_text(report, "worst_jacobian_at"));
  for (size_t g = 0; g < json_array_size(groups); g++) {
    const json_t *group = json_array_get(groups, g);
    printf("faces       %s:", cli_text(group, "name"));
    show_counts(json_object_get(group, "faces"));
    puts(json_object_size(json_object_get(group, "faces")) ? "" : " none");
  }
  const json_t *memory = json_object_get(report, "memory");
  printf("memory      a run needs ");
  cli_show_bytes(stdout, cli_number(memory, "host_bytes"));
  printf(" on the host, ");
  cli_show_bytes(stdout, cli_number(memory, "device_bytes"));
  printf(" on %s\n",
         *cli_text(report, "device") ? cli_text(report, "device") : "a device (none was found)");
  const json_t *warnings = json_object_get(report, "warnings");
  for (size_t w = 0; w < json_array_size(warnings); w++)
    printf("warning     %s\n", json_string_value(json_array_get(warnings, w)));
}

static weir_status perform(const cli_arguments *arguments) {
  char *report = NULL;
  const weir_status status = weir_check(arguments->operand[0], &arguments->options, &report);
  return cli_conclude(arguments, status, report, show_report);
}

const cli_command cli_check = {"check", "CASE.lua", "set device json ",
                               "validate a case and describe its mesh, boundaries and memory",
                               perform};
