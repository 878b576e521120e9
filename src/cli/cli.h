/* The weir command. It uses the library only through weir.h. */
#ifndef WR_CLI_H
#define WR_CLI_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

#include "weir.h"

enum { CLI_MOST_OPERANDS = 2 };

typedef struct cli_arguments {
  const char *operand[CLI_MOST_OPERANDS];
  weir_options options;
  const char **fields; /* of each --field; the last is also the picture's */
  int field_count;
  weir_picture picture;
  int samples;
  double timeout; /* seconds, or 0 for the default */
  bool json, quick, test, prove;
} cli_arguments;

typedef struct cli_command {
  const char *name;
  const char *operands; /* as the usage line shows them; optional ones are in brackets */
  const char *options;  /* their names, each followed by a space */
  const char *purpose;
  weir_status (*perform)(const cli_arguments *arguments);
} cli_command;

extern const cli_command cli_run, cli_check, cli_kernels, cli_devices, cli_audit, cli_sample,
    cli_plot, cli_verify, cli_bench;

/* cli/plot.c. Each returns NULL, or a complaint that the value should follow. */
const char *cli_read_view(const char *value, weir_picture *picture);
const char *cli_read_range(const char *value, weir_picture *picture);
const char *cli_read_slice(const char *value, weir_picture *picture);

/* cli/device_test.c. The process must not have used OpenCL. */
weir_status cli_test_devices(const cli_arguments *arguments);

/* cli/launch.c. Returns the communicator for a run with these words, or NULL if it is alone. Of the
 * ranks of a run, only one speaks. */
const void *cli_join(char **words);
bool cli_speaks(void);
void cli_part(const void *communicator);
void cli_pin_threads(void); /* before OpenCL starts */

/* Prints a report, as it is for --json and else through `show`, then any error. Frees `report`. */
weir_status cli_conclude(const cli_arguments *arguments, weir_status status, char *report,
                         void (*show)(const json_t *report));

/* Members of a report. A number that is absent is NaN. */
double cli_number(const json_t *object, const char *key);
const char *cli_text(const json_t *object, const char *key);

void cli_show_bounds(json_t *bounds);
void cli_show_bytes(FILE *stream, double bytes);
void cli_show_device(FILE *stream, const json_t *device);

#endif
