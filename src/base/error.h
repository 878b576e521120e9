/* Errors: a status that is passed up, and one message a thread. */
#ifndef WR_ERROR_H
#define WR_ERROR_H

#include "weir.h"

#define WR_PRINTF(pattern, first) __attribute__((format(printf, pattern, first)))

/* Returns from the calling function unless `call` succeeds. */
#define WR_TRY(call)                                                                               \
  do {                                                                                             \
    const weir_status try_status = (call);                                                         \
    if (try_status != WEIR_OK) return try_status;                                                  \
  } while (0)

/* Record a message and yield the status. The arguments may include wr_message(). */
#define WR_BAD_INPUT(...) (wr_set_message(__VA_ARGS__), (weir_status)WEIR_BAD_INPUT)
#define WR_FAILED(...) (wr_set_message(__VA_ARGS__), (weir_status)WEIR_FAILED)

void wr_set_message(const char *format, ...) WR_PRINTF(1, 2);
const char *wr_message(void);

/* Runs body(context) as every public entry point must: in the "C" locale, so that numbers are read
 * and written with a point, and with exhausted memory turned into WEIR_FAILED. */
weir_status wr_guarded(weir_status (*body)(void *context), void *context);

/* Leaves through the innermost wr_guarded. */
_Noreturn void wr_out_of_memory(void);

#endif
