#include "base/text.h"

#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *reserve(wr_text *text, size_t extra) {
  if (!text->data || text->length + extra + 1 > text->capacity) {
    const size_t capacity = 2 * (text->length + extra) + 64;
    char *data = realloc(text->data, capacity);
    if (!data) wr_out_of_memory();
    text->data = data;
    text->capacity = capacity;
  }
  return text->data + text->length;
}

void wr_text_append(wr_text *text, const void *bytes, size_t length) {
  char *end = reserve(text, length);
  if (length) memcpy(end, bytes, length);
  end[length] = '\0';
  text->length += length;
}

void wr_text_printf(wr_text *text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
  va_end(arguments);
  char *end = reserve(text, length);
  va_start(arguments, format);
  vsnprintf(end, length + 1, format, arguments);
  va_end(arguments);
  text->length += length;
}

void wr_text_free(wr_text *text) {
  free(text->data);
  *text = (wr_text){0};
}

wr_phrase wr_show_point_to(const double *x, int dimension, double resolution) {
  wr_phrase phrase = {{0}};
  for (int d = 0; d < dimension; d++) {
    const double needed = floor(log10(fabs(x[d]))) + 1 + fmax(5, ceil(-log10(resolution)));
    const size_t used = strlen(phrase.text);
    snprintf(phrase.text + used, sizeof phrase.text - used, "%s%c=%.*g", d ? ", " : "", 'x' + d,
             (int)fmin(fmax(needed, 6), DBL_DIG), x[d]);
  }
  return phrase;
}

wr_phrase wr_show_point(const double *x, int dimension) {
  return wr_show_point_to(x, dimension, 1);
}

wr_phrase wr_show_bytes(double bytes) {
  static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB"};
  int unit = 0;
  for (; bytes >= 1024 && unit < 5; unit++) bytes /= 1024;
  wr_phrase phrase;
  snprintf(phrase.text, sizeof phrase.text, "%.1f %s", bytes, units[unit]);
  return phrase;
}

wr_phrase wr_show_exactly(double value, bool single) {
  wr_phrase phrase;
  for (int digits = 6; digits <= 17; digits++) {
    snprintf(phrase.text, sizeof phrase.text, "%.*g", digits, value);
    if (single ? strtof(phrase.text, NULL) == (float)value : strtod(phrase.text, NULL) == value)
      break;
  }
  return phrase;
}
