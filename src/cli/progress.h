/* What a run shows on standard error as it goes: a bar on a terminal, and else a line now and then.
 */
#ifndef WR_CLI_PROGRESS_H
#define WR_CLI_PROGRESS_H

#include "cli/ticker.h"

enum { CLI_READINGS = 10 };

typedef struct cli_reading {
  double clock, time; /* by the wall, and in the simulation */
  long long steps;
} cli_reading;

typedef struct cli_progress {
  bool silent, terminal, drawn;
  double shown;                      /* when the last line was */
  cli_reading reading[CLI_READINGS]; /* the latest, a second or more apart, oldest first */
  int readings;
  cli_ticker ticker;
  const char *device; /* that is compiling, until that has been said */
  double compile_began;
  double residual, goal; /* of a steady run; the goal is 0 until they are known */
  int order;
} cli_progress;

void cli_progress_init(cli_progress *self, bool silent);

/* `device` must last until cli_progress_compiled. */
void cli_progress_compiling(cli_progress *self, const char *device);
void cli_progress_compiled(cli_progress *self);

void cli_progress_residual(cli_progress *self, const char *news); /* a WEIR_RESIDUAL's text */

void cli_progress_stepping(cli_progress *self, double time, double stop, long long steps);

/* Takes the bar away, so that something else can be printed. */
void cli_progress_erase(cli_progress *self);

#endif
