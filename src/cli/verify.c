#include "cli/cli.h"

static weir_status perform(const cli_arguments *arguments) {
  char *report = NULL;
  const weir_status status =
      weir_verify(arguments->operand[0], arguments->quick, &arguments->options, cli_print_line,
                  arguments->json ? stderr : stdout, arguments->json ? &report : NULL);
  return cli_conclude(arguments, status, report, NULL);
}

const cli_command cli_verify = {"verify", "[NAME]", "quick device json ",
                                "run the paper's experiments and compare with its figures",
                                perform};
