#include "cli/cli.h"

static weir_status perform(const cli_arguments *arguments) {
  char *written = NULL;
  const weir_status status =
      weir_plot(arguments->operand[0], arguments->field, arguments->options.out, &written);
  return cli_conclude(arguments, status, written, NULL);
}

const cli_command cli_plot = {"plot", "STATE.h5", "field out ", "draw a state as PNG or SVG",
                              perform};
