#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/cli.h"
#include "cli/crash.h"
#include "cli/pause.h"

static const cli_command *const commands[] = {&cli_run,   &cli_check,  &cli_kernels, &cli_devices,
                                              &cli_audit, &cli_sample, &cli_plot,    &cli_verify,
                                              &cli_bench, NULL};

typedef enum {
  SET,
  OUT,
  DEVICE,
  RESTART,
  OVERWRITE,
  SAMPLES,
  PROVE,
  FIELD,
  VIEW,
  RANGE,
  LOG,
  MESH_LINES,
  SLICE,
  QUICK,
  TEST,
  TIMEOUT,
  JSON,
  OPTIONS
} option;

static const struct {
  const char *name, *value, *purpose;
} options[OPTIONS] = {
    [SET] = {"--set", "NAME=VALUE",
             "set a weir.param, or a case key by its dotted path; repeatable"},
    [OUT] = {"--out", "PATH", "where the results go"},
    [DEVICE] = {"--device", "N|TEXT", "a number from 'weir devices', or part of a name"},
    [RESTART] = {"--restart", "FILE", "go on from a checkpoint"},
    [OVERWRITE] = {"--overwrite", NULL, "delete earlier results once this run has finished"},
    [SAMPLES] = {"--samples", "N", "samples a direction in each cell"},
    [PROVE] = {"--prove", NULL, "prove bounds on each constraint, in place of sampling it"},
    [FIELD] = {"--field", "NAME", "a variable or a derived field, such as mach"},
    [VIEW] = {"--view", "CORNERS", "the window, as X0,Y0,X1,Y1; in 3D it may have Z too"},
    [RANGE] = {"--range", "LOW,HIGH", "of the colours"},
    [LOG] = {"--log", NULL, "a logarithmic scale"},
    [MESH_LINES] = {"--mesh-lines", NULL, "outline the cells"},
    [SLICE] = {"--slice", "PLANE", "in 3D: x=0.5, or a point and a normal as X,Y,Z,NX,NY,NZ"},
    [QUICK] = {"--quick", NULL, "only the small sizes"},
    [TEST] = {"--test", NULL, "run known answers on each device and schedule"},
    [TIMEOUT] = {"--timeout", "SECONDS", "how long --test waits for each trial; by default 300"},
    [JSON] = {"--json", NULL, "print the report as JSON, alone, on standard output"}};

static bool takes(const cli_command *command, option which) {
  const char *found = strstr(command->options, options[which].name + 2);
  return found && found[strlen(options[which].name + 2)] == ' ';
}

static void show_commands(FILE *stream) {
  fputs("usage: weir COMMAND [ARGUMENT]...\n\n", stream);
  for (const cli_command *const *c = commands; *c; c++)
    fprintf(stream, "  %-8s %-21s %s\n", (*c)->name, (*c)->operands, (*c)->purpose);
  fputs("\n'weir COMMAND --help' lists a command's options.\n"
        "Exit status: 0 success, 1 the run or a check failed, 2 bad input.\n",
        stream);
}

static void show_usage(const cli_command *command) {
  printf("usage: weir %s %s [OPTION]...\n%s\n\n", command->name, command->operands,
         command->purpose);
  for (option which = 0; which < OPTIONS; which++)
    if (takes(command, which))
      printf("  %-12s %-10s  %s\n", options[which].name,
             options[which].value ? options[which].value : "", options[which].purpose);
}

static weir_status refuse(const cli_command *command, const char *problem, const char *word) {
  if (cli_speaks())
    fprintf(stderr, "weir %s: %s '%s' (see 'weir %s --help')\n", command->name, problem, word,
            command->name);
  return WEIR_BAD_INPUT;
}

/* Returns NULL, or a complaint that the value should follow. */
static const char *store(cli_arguments *arguments, const char **settings, option which,
                         const char *value) {
  if (which == SET) settings[arguments->options.setting_count++] = value;
  if (which == OUT) arguments->options.out = value;
  if (which == DEVICE) arguments->options.device = value;
  if (which == RESTART) arguments->options.restart = value;
  if (which == OVERWRITE) arguments->options.overwrite = 1;
  if (which == FIELD)
    arguments->picture.field = arguments->fields[arguments->field_count++] = value;
  if (which == VIEW) return cli_read_view(value, &arguments->picture);
  if (which == RANGE) return cli_read_range(value, &arguments->picture);
  if (which == SLICE) return cli_read_slice(value, &arguments->picture);
  if (which == LOG) arguments->picture.log = 1;
  if (which == MESH_LINES) arguments->picture.mesh_lines = 1;
  if (which == QUICK) arguments->quick = true;
  if (which == JSON) arguments->json = true;
  if (which == PROVE) arguments->prove = true;
  if (which == TEST) arguments->test = true;
  char *end = NULL;
  if (which == SAMPLES) {
    const long samples = strtol(value, &end, 10);
    if (*end || samples < 2 || samples > INT_MAX)
      return "--samples takes a whole number from 2 up, not";
    arguments->samples = (int)samples;
  }
  if (which == TIMEOUT) {
    arguments->timeout = strtod(value, &end);
    if (*end || !(arguments->timeout > 0)) return "--timeout takes a positive number, not";
  }
  return NULL;
}

static weir_status parse(const cli_command *command, char **word, const char **settings,
                         cli_arguments *arguments) {
  int most = *command->operands != '\0', given = 0;
  for (const char *c = command->operands; *c; c++) most += *c == ' ';
  for (; *word; word++) {
    if (**word != '-') {
      if (given == most) return refuse(command, "unexpected argument", *word);
      arguments->operand[given++] = *word;
      continue;
    }
    const size_t length = strcspn(*word, "=");
    option which = 0;
    while (which < OPTIONS && (strlen(options[which].name) != length ||
                               strncmp(options[which].name, *word, length) != 0))
      which++;
    if (which == OPTIONS || !takes(command, which) || (!options[which].value && (*word)[length]))
      return refuse(command, "unknown option", *word);
    const char *value = !options[which].value ? "" : (*word)[length] ? *word + length + 1 : *++word;
    if (!value) return refuse(command, "a value must follow", options[which].name);
    const char *complaint = store(arguments, settings, which, value);
    if (complaint) return refuse(command, complaint, value);
  }
  if (given < most - (strchr(command->operands, '[') != NULL))
    return refuse(command, "it needs", command->operands);
  return WEIR_OK;
}

static bool asks_for_help(const char *word) {
  return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static weir_status perform(const cli_command *command, int count, char **words) {
  for (int i = 0; i < count; i++)
    if (asks_for_help(words[i])) {
      show_usage(command);
      return WEIR_OK;
    }
  const char **settings = calloc(2 * (size_t)count + 1, sizeof *settings); /* and then the fields */
  if (!settings) return WEIR_FAILED;
  cli_arguments arguments = {
      .options = WEIR_OPTIONS, .fields = settings + count, .picture = WEIR_PICTURE};
  arguments.options.settings = settings;
  if (command == &cli_run) {
    cli_block_signals();
    arguments.options.communicator = cli_join(words);
  }
  weir_status status = parse(command, words, settings, &arguments);
  if (!arguments.test) { /* which sees for itself how its processes end */
    cli_watch_crashes();
    arguments.options.listener = cli_note_device;
  }
  if (status == WEIR_OK) status = command->perform(&arguments);
  cli_part(arguments.options.communicator);
  free(settings);
  if (fflush(stdout) == 0 && !ferror(stdout)) return status;
  fprintf(stderr, "weir: cannot write to standard output: %s\n", strerror(errno));
  return WEIR_FAILED;
}

int main(int count, char **words) {
  /* Else POCL would hide this program's own division by zero. */
  setenv("POCL_SIGFPE_HANDLER", "0", 0);
  cli_pin_threads();
  /* A file size limit is then reported like a full disk. */
  signal(SIGXFSZ, SIG_IGN);
  const char *name = count > 1 ? words[1] : "";
  for (const cli_command *const *c = commands; *c; c++)
    if (strcmp((*c)->name, name) == 0) return (int)perform(*c, count - 2, words + 2);
  if (strcmp(name, "--version") == 0) return printf("weir %s\n", weir_version()) < 0;
  const bool asked = asks_for_help(name) || strcmp(name, "help") == 0;
  if (!asked && *name) fprintf(stderr, "weir: there is no command '%s'\n", name);
  show_commands(asked ? stdout : stderr);
  return asked ? WEIR_OK : WEIR_BAD_INPUT;
}
