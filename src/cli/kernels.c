#include "cli/cli.h"

static weir_status perform(const cli_arguments *arguments) {
  char *source = NULL;
  const weir_status status = weir_kernels(arguments->operand[0], &arguments->options, &source);
  return cli_conclude(arguments, status, source, NULL);
}

const cli_command cli_kernels = {"kernels", "CASE.lua", "set device ", "print the generated OpenCL",
                                 perform};
