#include "cli/cli.h"

static weir_status perform(const cli_arguments *arguments) {
  size_t outside = 0;
  const weir_status status =
      weir_sample_fields(arguments->operand[0], arguments->operand[1], arguments->fields,
                         arguments->field_count, arguments->options.out, stdout, &outside);
  if (status == WEIR_OK && outside)
    fprintf(stderr,
            "%s: points outside the mesh: %zu; their rows have no values, and 0 for 'inside'\n",
            arguments->operand[1], outside);
  return cli_conclude(arguments, status, NULL, NULL);
}

const cli_command cli_sample = {"sample", "STATE.h5 POINTS.csv", "field out ",
                                "print the solution at any points, as CSV", perform};
