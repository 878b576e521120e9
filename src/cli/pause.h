/* The signals that pause a run: SIGINT, SIGTERM, SIGHUP and SIGUSR1.
 *
 * A driver's LLVM installs handlers of its own for these. So no handler is used: they are blocked
 * in every thread, and one thread waits for them. */
#ifndef WR_CLI_PAUSE_H
#define WR_CLI_PAUSE_H

#include <stdbool.h>

/* Must come before any thread starts, since each inherits what is blocked. */
void cli_block_signals(void);

/* Starts that thread. A SIGINT or SIGTERM that repeats one of a second or more before then ends
 * the program at once. */
void cli_watch_signals(void);
/* Once a run is over there is nothing to save. A launcher may yet signal a rank that ends late. */
void cli_stop_answering_signals(void);

bool cli_must_pause(void);

#endif
