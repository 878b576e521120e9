#include "mesh/scanner.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void wr_scan_fail(wr_scanner *in, const char *format, ...) {
  if (in->failed) return;
  in->failed = true;
  char cause[400];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  long line = 1;
  for (const char *c = in->start; c < in->at; c++) line += *c == '\n';
  const char *within = *in->section ? "in $" : "", *colon = *in->section ? ": " : "";
  if (in->binary_file)
    wr_set_message("%s: at byte %td %s%s%s%s", in->path, in->at - in->start, within, in->section,
                   colon, cause);
  else
    wr_set_message("%s:%ld: %s%s%s%s", in->path, line, within, in->section, colon, cause);
  in->at = in->end;
}

static void fail_to_find(wr_scanner *in, const char *wanted) {
  if (in->binary || in->at >= in->end) {
    wr_scan_fail(in, "the file ends early (it is truncated); copy or save it again");
    return;
  }
  int length = 0;
  while (length < 24 && in->at[length] > ' ' && in->at[length] <= '~') length++;
  wr_scan_fail(in, "expected %s, got '%.*s'; the file is damaged, so save it again", wanted, length,
               in->at);
}

static bool is_blank(char c) {
  return c == ' ' || c == '\n' || c == '\r' || c == '\t';
}

void wr_scan_blanks(wr_scanner *in) {
  while (in->at < in->end && is_blank(*in->at)) in->at++;
}

void wr_scan_past_line(wr_scanner *in) {
  const char *feed = memchr(in->at, '\n', (size_t)(in->end - in->at));
  in->at = feed ? feed + 1 : in->end;
}

bool wr_scan_word(wr_scanner *in, const char *word) {
  wr_scan_blanks(in);
  const bool found = strncmp(in->at, word, strlen(word)) == 0;
  if (found) in->at += strlen(word);
  return found;
}

static void take_bytes(wr_scanner *in, void *value, int width) {
  if (in->end - in->at < width) {
    fail_to_find(in, "");
    return;
  }
  for (int k = 0; k < width; k++) ((char *)value)[in->swapped ? width - 1 - k : k] = *in->at++;
}

static int64_t take_integer(wr_scanner *in, int width) {
  int32_t narrow = 0;
  int64_t wide = 0;
  if (in->binary) {
    take_bytes(in, width == 4 ? (void *)&narrow : &wide, width);
    return wide + narrow;
  }
  wr_scan_blanks(in);
  const char *first = in->at + (*in->at == '-'), *c = first;
  for (; *c >= '0' && *c <= '9' && c - first < 18; c++) wide = 10 * wide + (*c - '0');
  if (c == first || (c < in->end && !is_blank(*c))) {
    fail_to_find(in, "a whole number");
    return 0;
  }
  wide = first > in->at ? -wide : wide;
  in->at = c;
  return wide;
}

int wr_scan_int(wr_scanner *in) {
  const int64_t value = take_integer(in, 4);
  if (value > INT_MIN && value <= INT_MAX) return (int)value;
  wr_scan_fail(in, "the number %lld is out of range; the file is damaged", (long long)value);
  return 0;
}

int64_t wr_scan_size(wr_scanner *in) {
  return take_integer(in, in->size_width);
}

double wr_scan_real(wr_scanner *in) {
  double value = 0;
  if (in->binary) {
    take_bytes(in, &value, sizeof value);
  } else {
    wr_scan_blanks(in);
    char *end = NULL;
    value = strtod(in->at, &end);
    if (end == in->at || (end < in->end && !is_blank(*end)))
      fail_to_find(in, "a number");
    else
      in->at = end;
  }
  if (!isfinite(value)) wr_scan_fail(in, "a coordinate is %g; it must be finite", value);
  return in->failed ? 0 : value;
}

int64_t wr_scan_check_count(wr_scanner *in, int64_t count, int numbers) {
  if (count >= 0 && count <= (in->end - in->at) / (2 * numbers)) return count;
  wr_scan_fail(in,
               "a count of %lld is more than the rest of the file could hold; the file is "
               "truncated or damaged, so copy or save it again",
               (long long)count);
  return 0;
}

int64_t wr_scan_count(wr_scanner *in, int numbers) {
  return wr_scan_check_count(in, wr_scan_size(in), numbers);
}
