/* weir verify and weir bench. */
#include "cli/cli.h"

typedef weir_status (*study)(const char *, int, const weir_options *, weir_line_printer, void *,
                             char **);

static void print_line(void *stream, const char *line) {
  fprintf(stream, "%s\n", line);
  fflush(stream);
}

static weir_status perform(const cli_arguments *arguments, study conduct) {
  char *report = NULL;
  const weir_status status =
      conduct(arguments->operand[0], arguments->quick, &arguments->options, print_line,
              arguments->json ? stderr : stdout, arguments->json ? &report : NULL);
  return cli_conclude(arguments, status, report, NULL);
}

static weir_status verify(const cli_arguments *arguments) {
  return perform(arguments, weir_verify);
}

static weir_status bench(const cli_arguments *arguments) {
  return perform(arguments, weir_bench);
}

const cli_command cli_verify = {"verify", "[NAME]", "quick device json ",
                                "run the paper's experiments and compare with its figures", verify};
const cli_command cli_bench = {"bench", "[NAME]", "quick set device json ",
                               "measure speed and memory on this device", bench};
