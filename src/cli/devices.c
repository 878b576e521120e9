#include <stdio.h>

#include "cli/cli.h"

static void show_report(const json_t *report) {
  for (size_t i = 0; i < json_array_size(report); i++)
    cli_show_device(stdout, json_array_get(report, i));
}

static weir_status perform(const cli_arguments *arguments) {
  if (arguments->test) return cli_test_devices(arguments);
  char *report = NULL;
  const weir_status status = weir_find_devices(arguments->options.device, &report);
  return cli_conclude(arguments, status, report, show_report);
}

const cli_command cli_devices = {"devices", "", "test timeout device json ",
                                 "list the OpenCL devices, or test them", perform};
