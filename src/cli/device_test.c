/* weir devices --test. A trial is one device, schedule and precision, in a process of its own. */
#include <string.h>

#include "cli/child.h"
#include "cli/cli.h"

static const double DEFAULT_TIMEOUT = 300; /* seconds */

typedef struct trial {
  int device;
  const char *schedule, *precision;
  bool quick;
} trial;

static weir_status find_devices(const void *choice, weir_line_printer print, void *context,
                                char **report) {
  (void)print, (void)context;
  return weir_find_devices(choice, report);
}

static weir_status run_answers(const void *argument, weir_line_printer print, void *context,
                               char **report) {
  const trial *self = argument;
  char device[16], schedule[32], precision[32];
  snprintf(device, sizeof device, "%d", self->device);
  snprintf(schedule, sizeof schedule, "schedule=%s", self->schedule);
  snprintf(precision, sizeof precision, "precision=%s", self->precision);
  weir_options options = WEIR_OPTIONS;
  options.device = device;
  options.settings = (const char *[]){schedule, precision};
  options.setting_count = 2;
  return weir_test_device(self->quick, &options, print, context, report);
}

/* A driver's message need not be UTF-8, nor one that was cut short. */
static json_t *describe_problem(const cli_outcome *outcome) {
  const char *judged = cli_text(outcome->report, "problem");
  char text[2048];
  snprintf(text, sizeof text, "%s: %s", *outcome->last_line ? outcome->last_line : "starting",
           *judged ? judged : outcome->message);
  json_t *problem = json_string(text);
  if (problem) return problem;
  for (char *c = text; *c; c++)
    if ((unsigned char)*c >= 0x80) *c = '?';
  return json_string(text);
}

static json_t *run_trial(const trial *self, double timeout) {
  const cli_outcome outcome = cli_run_in_child(run_answers, self, timeout);
  const bool passed = outcome.status == WEIR_OK;
  const char *result = outcome.fate == CLI_CRASHED ? "crashed"
                       : outcome.fate == CLI_HUNG  ? "hung"
                       : passed                    ? "ok"
                                                   : "wrong";
  json_t *entry = json_pack("{sssssssbso*sO*}", "schedule", self->schedule, "precision",
                            self->precision, "result", result, "passed", passed, "problem",
                            passed ? NULL : describe_problem(&outcome), "answers",
                            json_object_get(outcome.report, "answers"));
  json_decref(outcome.report);
  return entry;
}

/* Names a trial that passed, if there is one, best first. */
static json_t *advise(const json_t *trials) {
  static const char others[] = "another --device, or another version of the driver";
  const char *slow = "";
  const json_t *good = NULL;
  for (size_t i = 0; i < json_array_size(trials); i++) {
    const json_t *entry = json_array_get(trials, i);
    if (!good && json_is_true(json_object_get(entry, "passed"))) good = entry;
    if (strcmp(cli_text(entry, "result"), "hung") == 0)
      slow = "; if the machine is only slow, raise --timeout";
  }
  if (!good) return json_sprintf("try %s%s", others, slow);
  return json_sprintf("try --set schedule=%s --set precision=%s, which passed, or %s%s",
                      cli_text(good, "schedule"), cli_text(good, "precision"), others, slow);
}

/* Adds `trials`, `passed` and any `advice` to the device's entry. Compiling takes most of the time,
 * so a device with doubles gets only the first answer in single precision. */
static bool test_device(json_t *device, double timeout, FILE *table) {
  const bool doubles = json_is_true(json_object_get(device, "double"));
  json_t *trials = json_array();
  bool passed = true;
  cli_show_device(table, device);
  for (int single = !doubles; single < 2; single++)
    for (int gpu = 0; gpu < 2; gpu++) {
      const trial next = {(int)cli_number(device, "number"), gpu ? "gpu" : "cpu",
                          single ? "single" : "double", single && doubles};
      json_t *entry = run_trial(&next, timeout);
      const char *problem = cli_text(entry, "problem");
      fprintf(table, "   %s schedule, %s precision: %s%s%s\n", next.schedule, next.precision,
              cli_text(entry, "result"), *problem ? ", on " : "", problem);
      passed = passed && !*problem;
      json_array_append_new(trials, entry);
    }
  json_object_set_new(device, "passed", json_boolean(passed));
  json_object_set_new(device, "trials", trials);
  if (!passed) json_object_set_new(device, "advice", advise(trials));
  return passed;
}

static void blame(const json_t *device) {
  fprintf(stderr, "weir: device %.0f, %s, fails with its driver, %s %s; %s\n",
          cli_number(device, "number"), cli_text(device, "name"), cli_text(device, "platform"),
          cli_text(device, "driver"), cli_text(device, "advice"));
}

weir_status cli_test_devices(const cli_arguments *arguments) {
  const double timeout = arguments->timeout > 0 ? arguments->timeout : DEFAULT_TIMEOUT;
  const cli_outcome found = cli_run_in_child(find_devices, arguments->options.device, timeout);
  if (found.fate != CLI_RETURNED)
    fprintf(stderr,
            "weir: an OpenCL driver %s while the devices were listed (%s); to find which, set "
            "OCL_ICD_VENDORS to each file of /etc/OpenCL/vendors in turn\n",
            found.fate == CLI_HUNG ? "hung" : "crashed", found.message);
  else if (found.status != WEIR_OK)
    fprintf(stderr, "%s\n", found.message);
  if (found.status != WEIR_OK) return found.status;
  json_t *devices = found.report;
  bool passed = true;
  for (size_t i = 0; i < json_array_size(devices); i++)
    if (!test_device(json_array_get(devices, i), timeout, arguments->json ? stderr : stdout))
      passed = false;
  if (arguments->json && json_dumpf(devices, stdout, JSON_INDENT(2)) == 0) putchar('\n');
  fflush(stdout);
  for (size_t i = 0; i < json_array_size(devices); i++)
    if (json_object_get(json_array_get(devices, i), "advice")) blame(json_array_get(devices, i));
  json_decref(devices);
  return passed ? WEIR_OK : WEIR_FAILED;
}
