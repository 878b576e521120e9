#include "io/csv.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"

enum { MOST_CELLS = 256 };

typedef struct reader {
  const char *path;
  int dimension, line;
  char separator; /* a space stands for any run of blanks */
  char *cell[MOST_CELLS];
  int cells;   /* less any empty ones at the end */
  int columns; /* of the header, or 0 if there is none */
  int column[3];
} reader;

/* Turns no-break spaces and typographic minus signs into plain ones. */
static void simplify(char *text) {
  char *to = text;
  for (const char *from = text; *from;) {
    const bool space = strncmp(from, "\xC2\xA0", 2) == 0,
               minus = strncmp(from, "\xE2\x88\x92", 3) == 0;
    *to++ = (char)(space ? ' ' : minus ? '-' : *from);
    from += space ? 2 : minus ? 3 : 1;
  }
  *to = '\0';
}

static char guess_separator(const char *line) {
  bool seen[256] = {false}, quoted = false, spaced = false;
  for (const char *c = line + strspn(line, " "); *c && *c != '\n'; c++) {
    quoted ^= *c == '"';
    seen[(unsigned char)*c] |= !quoted;
    spaced |= !quoted && c[0] >= '0' && c[0] <= '9' && c[1] == ' ' &&
              strchr("+-0123456789", c[strspn(c + 1, " ") + 1]) && c[strspn(c + 1, " ") + 1];
  }
  return (char)(seen['\t']             ? '\t'
                : seen[';']            ? ';'
                : seen['|']            ? '|'
                : seen[','] && !spaced ? ','
                                       : ' ');
}

/* Cuts one row into cells, in place. Returns where the next row starts. */
static char *split(reader *self, char *at) {
  const char *blanks = self->separator == '\t' ? " " : " \t";
  self->cells = 0;
  for (char *c = at; self->separator == ' ' && *c && *c != '\n'; c++)
    if (*c == '\t') *c = ' ';
  for (int k = 0;; k++) {
    char *start = at += strspn(at, blanks), *to = start;
    for (bool quoted = false; *at && (quoted || (*at != '\n' && *at != self->separator)); at++) {
      self->line += *at == '\n';
      if (*at != '"' || (!quoted && to > start) || (quoted && at[1] == '"' && at++))
        *to++ = *at;
      else
        quoted = !quoted;
    }
    const char end = *at;
    while (to > start && strchr(" \t", to[-1])) to--;
    *to = '\0';
    if (k < MOST_CELLS) self->cell[k] = start;
    if (k < MOST_CELLS && *start) self->cells = k + 1;
    if (end != self->separator) return at + (end != '\0');
    at++;
  }
}

static bool parse_number(const char *cell, double *value) {
  char text[64], *end = NULL;
  if (strlen(cell) >= sizeof text || strpbrk(cell, "xX")) return false;
  memcpy(text, cell, strlen(cell) + 1);
  char *comma = strchr(text, ',');
  if (comma) *comma = '.';
  *value = strtod(text, &end);
  return end != text && !*end && isfinite(*value);
}

/* "x", "X (m)" and "x [m]" all name the first axis. */
static weir_status read_header(reader *self) {
  self->columns = self->cells;
  for (int d = 0; d < self->dimension; d++) {
    int found = 0;
    for (int k = 0; k < self->cells; k++)
      if ((self->cell[k][0] | 0x20) == 'x' + d && strchr(" ([", self->cell[k][1]))
        self->column[d] = k, found++;
    if (found != 1)
      return WR_BAD_INPUT("%s:%d: the header has %s column '%c'; name the coordinates %.*s, or "
                          "leave the header out",
                          self->path, self->line, found ? "more than one" : "no", 'x' + d,
                          3 * self->dimension - 2, "x, y, z");
  }
  return WEIR_OK;
}

static weir_status read_row(const reader *self, wr_text *points) {
  double x[3] = {0}, extra = 0;
  if (self->columns && self->cells > self->columns)
    return WR_BAD_INPUT("%s:%d: this row has %d cells and the header %d; with decimal commas, "
                        "separate cells by semicolons",
                        self->path, self->line, self->cells, self->columns);
  for (int k = self->dimension; k < self->cells && !self->columns; k++)
    if (!parse_number(self->cell[k], &extra) || extra != 0)
      return WR_BAD_INPUT(
          "%s:%d: this row has %d cells, and a point has %d; add a header that names the columns",
          self->path, self->line, self->cells, self->dimension);
  for (int d = 0; d < self->dimension && d < 3; d++) {
    const char *cell = self->column[d] < self->cells ? self->cell[self->column[d]] : "";
    if (!parse_number(cell, &x[d]))
      return WR_BAD_INPUT("%s:%d: expected a number for %c, got '%.40s'", self->path, self->line,
                          'x' + d, cell);
  }
  wr_text_append(points, x, sizeof x);
  return WEIR_OK;
}

/* Not a spreadsheet's #N/A, #DIV/0! or #NAME?, which stands where a number should. */
static bool is_comment(const char *line) {
  if (*line != '#') return false;
  const size_t word = strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
  return !word || !line[1 + word] || !strchr("/!?", line[1 + word]);
}

static weir_status read_rows(reader *self, char *at, wr_text *points) {
  weir_status heading = WEIR_OK; /* rows of text that name no columns may be a title */
  for (bool first = true, hinted = false; *at;) {
    self->line++;
    const char *start = at + strspn(at, " \t");
    const bool hint = strncasecmp(start + (*start == '"'), "sep=", 4) == 0;
    if (hint) self->separator = start[4 + (*start == '"')];
    hinted = hinted || hint;
    if (hint || is_comment(start) || *start == '\n' || !*start) {
      at += strcspn(at, "\n");
      at += *at != '\0';
      continue;
    }
    if (first && !hinted) self->separator = guess_separator(at);
    at = split(self, at);
    if (!self->cells) continue;
    double number = 0;
    bool numeric = false;
    for (int k = 0; first && k < self->cells; k++)
      numeric = numeric || parse_number(self->cell[k], &number);
    if (first && !numeric) {
      heading = read_header(self);
      first = heading != WEIR_OK;
      continue;
    }
    WR_TRY(heading);
    WR_TRY(read_row(self, points));
    first = false;
  }
  WR_TRY(heading);
  return points->length ? WEIR_OK : WR_BAD_INPUT("%s: it holds no points", self->path);
}

weir_status wr_read_points(const char *path, int dimension, wr_text *points) {
  wr_text text = {0};
  reader self = {.path = path, .dimension = dimension, .column = {0, 1, 2}};
  weir_status status = wr_read_text(path, &text);
  if (status == WEIR_OK) {
    simplify(text.data);
    status = read_rows(&self, text.data, points);
  }
  wr_text_free(&text);
  return status;
}

void wr_csv_text(FILE *stream, const char *text) {
  /* A spreadsheet would run a cell that starts like a formula. */
  const bool formula = *text && strchr("=+-@\t\r", *text),
             quoted = formula || strpbrk(text, ",\"\r\n");
  fputs(formula ? "\"'" : quoted ? "\"" : "", stream);
  for (; *text; text++) fprintf(stream, *text == '"' ? "\"%c" : "%c", *text);
  fputs(quoted ? "\"," : ",", stream);
}

/* Seventeen digits, as printf would give, in a fraction of its time. Extended precision is exact
 * enough that they read back as the same double. */
void wr_csv_number(FILE *stream, double value) {
  const double size = fabs(value);
  if (!(size >= 1e-4 && size < 1e15) || LDBL_MANT_DIG < 64) {
    fprintf(stream, isnan(value) ? "," : "%.17g,", value);
    return;
  }
  long double scale = 10;
  int decimals = 1;
  for (; size * scale < 1e16L; decimals++) scale *= 10;
  char text[32], *end = text + sizeof text - 1, *at = end;
  *end = ',';
  for (long long digits = llrintl(size * scale); digits || decimals >= 0;
       digits /= 10, decimals--) {
    if (decimals == 0 && at < end) *--at = '.';
    if (decimals <= 0 || at < end || digits % 10) *--at = (char)('0' + digits % 10);
  }
  if (value < 0) *--at = '-';
  fwrite(at, 1, (size_t)(end + 1 - at), stream);
}

void wr_csv_point_header(FILE *stream, const wr_model *model) {
  fprintf(stream, "%.*s", 2 * model->dimension, "x,y,z,");
  for (int f = 0; f < model->fields; f++) wr_csv_text(stream, model->field[f]);
  fputs("inside\n", stream);
}

void wr_csv_point(FILE *stream, const wr_model *model, const double *x, const double *fields,
                  bool inside) {
  for (int d = 0; d < model->dimension; d++) {
    /* As it was typed, if that was in 15 digits or fewer. */
    char text[32];
    snprintf(text, sizeof text, "%.15g", x[d]);
    if (strtod(text, NULL) == x[d])
      fprintf(stream, "%s,", text);
    else
      wr_csv_number(stream, x[d]);
  }
  for (int f = 0; f < model->fields; f++) wr_csv_number(stream, fields[f]);
  fputs(inside ? "1\n" : "0\n", stream);
}
