#include "io/csv.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

void wr_csv_cell(FILE *stream, const char *text, bool number) {
  const bool formula = !number && *text && strchr("=+-@\t\r", *text),
             quoted = formula || strpbrk(text, ",\"\r\n");
  fputs(formula ? "\"'" : quoted ? "\"" : "", stream);
  for (; *text; text++) {
    if (*text == '"') fputc('"', stream);
    fputc(*text, stream);
  }
  if (quoted) fputc('"', stream);
}

void wr_csv_text(FILE *stream, const char *text) {
  wr_csv_cell(stream, text, false);
  fputc(',', stream);
}

/* Seventeen digits, as printf would give, in a fraction of its time. Extended precision is exact
 * enough that they read back as the same double. */
void wr_csv_value(FILE *stream, double value) {
  const double size = fabs(value);
  if (!(size >= 1e-4 && size < 1e15) || LDBL_MANT_DIG < 64) {
    if (!isnan(value)) fprintf(stream, "%.17g", value);
    return;
  }
  long double scale = 10;
  int decimals = 1;
  for (; size * scale < 1e16L; decimals++) scale *= 10;
  char text[32], *end = text + sizeof text, *at = end;
  for (long long digits = llrintl(size * scale); digits || decimals >= 0;
       digits /= 10, decimals--) {
    if (decimals == 0 && at < end) *--at = '.';
    if (decimals <= 0 || at < end || digits % 10) *--at = (char)('0' + digits % 10);
  }
  if (value < 0) *--at = '-';
  fwrite(at, 1, (size_t)(end - at), stream);
}

void wr_csv_number(FILE *stream, double value) {
  wr_csv_value(stream, value);
  fputc(',', stream);
}

void wr_csv_point_names(FILE *stream, const wr_readout *readout) {
  fprintf(stream, "%.*s", 2 * readout->solution->model->dimension, "x,y,z,");
  for (int f = 0; f < readout->columns; f++) wr_csv_text(stream, readout->column[f]);
  fputs("inside", stream);
}

void wr_csv_point_values(FILE *stream, const wr_readout *readout, const double *x,
                         const double *fields, bool inside) {
  for (int d = 0; d < readout->solution->model->dimension; d++) {
    /* As it was typed, if that was in 15 digits or fewer. */
    char text[32];
    snprintf(text, sizeof text, "%.15g", x[d]);
    if (strtod(text, NULL) == x[d])
      fprintf(stream, "%s,", text);
    else
      wr_csv_number(stream, x[d]);
  }
  for (int f = 0; f < readout->columns; f++) wr_csv_number(stream, fields[f]);
  fputc(inside ? '1' : '0', stream);
}
