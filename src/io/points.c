#include "io/points.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/file.h"
#include "io/csv.h"

typedef struct reader {
  const char *path;
  int dimension, line;
  char separator; /* a space stands for any run of blanks */
  wr_text row;    /* holds `cell` */
  char **cell;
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
  self->row.length = 0;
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
    wr_text_append(&self->row, &start, sizeof start);
    self->cell = (void *)self->row.data;
    if (*start) self->cells = k + 1;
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

static const char *cell_at(const reader *self, int column) {
  return column < self->cells ? self->cell[column] : "";
}

/* Keeps the cells of this row that are under the header, but for the coordinates. */
static void keep_others(const reader *self, wr_points_file *file) {
  for (int k = 0; k < self->columns; k++) {
    const char *cell = cell_at(self, k);
    bool coordinate = false;
    for (int d = 0; d < self->dimension && d < 3; d++) coordinate |= self->column[d] == k;
    if (!coordinate) wr_text_append(&file->cells, &cell, sizeof cell);
  }
}

static bool has_number(const reader *self) {
  double number = 0;
  for (int k = 0; k < self->cells; k++)
    if (parse_number(self->cell[k], &number)) return true;
  return false;
}

static bool is_unit(const char *cell) {
  static const char *const lengths[] = {
      "-",  "m",      "mm",      "cm", "dm",   "km",     "um",   "\xC2\xB5m", "\xCE\xBCm",
      "nm", "micron", "microns", "in", "inch", "inches", "ft",   "foot",      "feet",
      "yd", "mi",     "au",      "pc", "kpc",  "unit",   "units"};
  static const char *const endings[] = {"metre", "metres", "meter", "meters"};
  const size_t length = strlen(cell);
  if (length > 1 && strchr("([", cell[0]) && strchr(")]", cell[length - 1]))
    /* Accountants write a negative number in brackets. */
    return strcmp(cell, "[1]") == 0 || strspn(cell + 1, "0123456789.,+-eE ") < length - 2 ||
           !strpbrk(cell, "0123456789");
  for (size_t k = 0; k < sizeof lengths / sizeof *lengths; k++)
    if (strcasecmp(cell, lengths[k]) == 0) return true;
  for (size_t k = 0; k < sizeof endings / sizeof *endings; k++)
    if (length >= strlen(endings[k]) &&
        strcasecmp(cell + length - strlen(endings[k]), endings[k]) == 0)
      return true;
  return false;
}

/* Any other text under the coordinates may be a point that was mistyped, which must not be lost. */
static bool is_row_of_units(const reader *self) {
  int units = 0;
  for (int d = 0; d < self->dimension && d < 3; d++) {
    const char *cell = cell_at(self, self->column[d]);
    if (*cell && !is_unit(cell)) return false;
    units += *cell != '\0';
  }
  return units > 0;
}

static weir_status read_row(const reader *self, wr_points_file *file) {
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
    const char *cell = cell_at(self, self->column[d]);
    if (!parse_number(cell, &x[d]))
      return WR_BAD_INPUT("%s:%d: expected a number for %c, got '%.40s'%s", self->path, self->line,
                          'x' + d, cell,
                          self->columns && !file->count && *cell && !has_number(self)
                              ? "; if this is a row of units, put each in brackets"
                              : "");
  }
  if (file->count == INT32_MAX)
    return WR_BAD_INPUT("%s: it has more points than can be numbered; split it", self->path);
  wr_text_append(&file->x, x, (size_t)self->dimension * sizeof *x);
  keep_others(self, file);
  file->count++;
  return WEIR_OK;
}

/* Not a spreadsheet's #N/A, #DIV/0! or #NAME?, which stands where a number should. */
static bool is_comment(const char *line) {
  if (*line != '#') return false;
  const size_t word = strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
  return !word || !line[1 + word] || !strchr("/!?", line[1 + word]);
}

static weir_status read_rows(reader *self, char *at, wr_points_file *file) {
  weir_status heading = WEIR_OK; /* rows of text that name no columns may be a title */
  for (bool first = true, hinted = false, under_header = false; *at;) {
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
    if (first && !has_number(self)) {
      heading = read_header(self);
      under_header = heading == WEIR_OK;
      first = !under_header;
      if (under_header) keep_others(self, file);
      continue;
    }
    WR_TRY(heading);
    if (!under_header || !is_row_of_units(self)) WR_TRY(read_row(self, file));
    first = under_header = false;
  }
  WR_TRY(heading);
  return file->count ? WEIR_OK : WR_BAD_INPUT("%s: it holds no points", self->path);
}

weir_status wr_read_points(const char *path, int dimension, wr_points_file *file) {
  *file = (wr_points_file){0};
  WR_TRY(wr_read_text(path, &file->text));
  reader self = {.path = path, .dimension = dimension, .column = {0, 1, 2}};
  simplify(file->text.data);
  const weir_status status = read_rows(&self, file->text.data, file);
  if (status == WEIR_OK && self.columns) file->others = self.columns - dimension;
  wr_text_free(&self.row);
  return status;
}

void wr_points_file_free(wr_points_file *file) {
  wr_text_free(&file->x);
  wr_text_free(&file->cells);
  wr_text_free(&file->text);
  *file = (wr_points_file){0};
}

static bool is_taken(const char *name, const wr_readout *readout, const char *const *earlier,
                     int count) {
  bool taken = strcmp(name, "inside") == 0;
  for (int f = 0; f < readout->columns; f++) taken |= strcmp(name, readout->column[f]) == 0;
  for (int k = 0; k < count; k++) taken |= strcmp(name, earlier[k]) == 0;
  return taken;
}

/* A script that reads columns by name must still find the solution under its own names. */
static void write_header(FILE *stream, const wr_points_file *file, const wr_readout *readout) {
  const char *const *given = (const void *)file->cells.data;
  wr_pool pool = {0};
  const char **names = WR_NEW(&pool, const char *, file->others);
  wr_csv_point_names(stream, readout);
  for (int k = 0; k < file->others; k++) {
    const char *stem = *given[k] ? given[k] : "column";
    names[k] = stem;
    for (int copy = 2; is_taken(names[k], readout, names, k); copy++)
      names[k] = wr_format(&pool, "%s_%d", stem, copy);
    fputc(',', stream);
    wr_csv_cell(stream, names[k], false);
  }
  fputc('\n', stream);
  wr_pool_free(&pool);
}

void wr_write_samples(FILE *stream, const wr_points_file *file, const wr_readout *readout,
                      const double *fields, const int64_t *owner) {
  const double *x = (const void *)file->x.data;
  const char *const *cells = (const void *)file->cells.data;
  write_header(stream, file, readout);
  for (int64_t i = 0; i < file->count; i++) {
    wr_csv_point_values(stream, readout, x + i * readout->solution->model->dimension,
                        fields + i * readout->columns, owner[i] != WR_NONE);
    for (int k = 0; k < file->others; k++) {
      const char *cell = cells[(i + 1) * file->others + k];
      double number = 0;
      fputc(',', stream);
      wr_csv_cell(stream, cell, parse_number(cell, &number));
    }
    fputc('\n', stream);
  }
}
