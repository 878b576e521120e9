/* A task in a process of its own, which may crash or hang and leave this one unharmed. */
#ifndef WR_CLI_CHILD_H
#define WR_CLI_CHILD_H

#include <jansson.h>

#include "weir.h"

/* Like the library's long tasks, it prints lines and gives a report. */
typedef weir_status (*cli_task)(const void *argument, weir_line_printer print, void *context,
                                char **report);

typedef enum { CLI_RETURNED, CLI_CRASHED, CLI_HUNG } cli_fate;

typedef struct cli_outcome {
  cli_fate fate;
  weir_status status;  /* the task's, or WEIR_FAILED if it did not return */
  json_t *report;      /* or NULL; the caller owns it */
  char message[1024];  /* the task's error, or how its process ended */
  char last_line[128]; /* that it printed */
} cli_outcome;

/* Kills the task after so many seconds. The calling process must never have used OpenCL, since a
 * driver's threads do not survive a fork. */
cli_outcome cli_run_in_child(cli_task task, const void *argument, double seconds);

#endif
