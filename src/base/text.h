/* Growing text buffers, and the ways in which values are shown to people. */
#ifndef WR_TEXT_H
#define WR_TEXT_H

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"

/* Zeroed when empty. `data` is malloc'ed, and NUL-terminated after any append. */
typedef struct wr_text {
  char *data;
  size_t length, capacity;
} wr_text;

void wr_text_append(wr_text *text, const void *bytes, size_t length);
void wr_text_printf(wr_text *text, const char *format, ...) WR_PRINTF(2, 3);
void wr_text_free(wr_text *text);

/* A short phrase, returned by value so that it can stand in an argument list. */
typedef struct wr_phrase {
  char text[160];
} wr_phrase;

/* "x=0.5, y=6640000.25": to six digits or five decimals, whichever is finer, and 15 digits at most.
 */
wr_phrase wr_show_point(const double *x, int dimension);
/* The same, with more decimals if it takes them to tell apart points `resolution` apart. */
wr_phrase wr_show_point_to(const double *x, int dimension, double resolution);
wr_phrase wr_show_bytes(double bytes); /* "1.5 GiB" */
/* The shortest decimal that reads back as `value`, in single precision if `single`. */
wr_phrase wr_show_exactly(double value, bool single);

#endif
