/* Says so when the program crashes inside an OpenCL driver. */
#ifndef WR_CLI_CRASH_H
#define WR_CLI_CRASH_H

#include "weir.h"

/* Must come before the first use of OpenCL, and after MPI has started. Every crash still goes on to
 * the handler that was there before, such as a sanitizer's, or else ends the program. */
void cli_watch_crashes(void);

/* A weir_listener, from which it learns the device. It needs no context. */
void cli_note_device(void *context, weir_event event, const char *text);

#endif
