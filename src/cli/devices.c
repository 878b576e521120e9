#include <stdio.h>

#include "cli/cli.h"

static void show_report(const json_t *report) {
  for (size_t i = 0; i < json_array_size(report); i++) {
    const json_t *device = json_array_get(report, i);
    printf("%zu: %s\n   %s, %.0f compute units, ", i, cli_text(device, "name"),
           cli_text(device, "type"), cli_number(device, "compute_units"));
    cli_show_bytes(cli_number(device, "memory_bytes"));
    printf(", %s; %s %s\n",
           json_is_true(json_object_get(device, "double")) ? "double precision"
                                                           : "single precision only",
           cli_text(device, "platform"), cli_text(device, "driver"));
  }
}

static weir_status perform(const cli_arguments *arguments) {
  char *report = NULL;
  const weir_status status = weir_devices(&report);
  return cli_conclude(arguments, status, report, show_report);
}

const cli_command cli_devices = {"devices", "", "json ", "list the OpenCL devices", perform};
