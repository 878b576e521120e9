#include "run/table.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"

static weir_status cannot_write(const wr_table *table) {
  return WR_FAILED("%s: cannot write: %s", table->path, strerror(errno));
}

/* Hands what was written to the system, and notes the file's new length. */
static weir_status flush(wr_table *table) {
  struct stat found;
  if (!table->stream) return WEIR_OK;
  if (fflush(table->stream) != 0 || ferror(table->stream) ||
      fstat(fileno(table->stream), &found) != 0)
    return cannot_write(table);
  table->length = found.st_size;
  return WEIR_OK;
}

/* Replaces `path` with the first `length` bytes of `source`. */
static weir_status copy_start(FILE *source, off_t length, const char *path) {
  wr_draft draft;
  WR_TRY(wr_draft_open(&draft, path));
  char bytes[1 << 16];
  for (size_t count = 1; length > 0 && count > 0; length -= (off_t)count) {
    count = fread(bytes, 1, length < (off_t)sizeof bytes ? (size_t)length : sizeof bytes, source);
    fwrite(bytes, 1, count, draft.stream);
  }
  return wr_draft_close(&draft, length ? WR_FAILED("%s: cannot read it all", path) : WEIR_OK);
}

static weir_status cut_back(wr_folder *folder, const char *name, off_t length) {
  const char *path = wr_folder_file(folder, name);
  const bool writer = wr_team_rank(folder->team) == 0;
  FILE *source = writer ? fopen(path, "rb") : NULL;
  if (writer && !source) return WR_FAILED("%s: cannot read: %s", path, strerror(errno));
  weir_status status = wr_folder_back_up(folder, name);
  if (status == WEIR_OK && source) status = copy_start(source, length, path);
  if (status != WEIR_OK) wr_folder_put_back(folder, name);
  if (source) fclose(source);
  return status;
}

/* The file's length, or 0 if it does not start with the header. */
static off_t length_with_header(const char *path, const char *header) {
  struct stat found;
  FILE *stream = stat(path, &found) == 0 && S_ISREG(found.st_mode) ? fopen(path, "rb") : NULL;
  if (!stream) return 0;
  while (*header && fgetc(stream) == (unsigned char)*header) header++;
  fclose(stream);
  return *header ? 0 : found.st_size;
}

weir_status wr_table_open(wr_table *table, wr_folder *folder, const char *name, const char *header,
                          const json_t *marks) {
  const char *file = wr_format(&folder->pool, "%s.%s.csv", folder->stem, name);
  *table = (wr_table){
      .name = name, .path = wr_folder_file(folder, file), .team = folder->team, .clock = NAN};
  const bool writer = wr_team_rank(folder->team) == 0;
  const json_t *mark = json_object_get(marks, name);
  const off_t marked = (off_t)json_integer_value(json_object_get(mark, "bytes"));
  double length = writer ? (double)length_with_header(table->path, header) : 0;
  wr_team_max(folder->team, &length, 1);
  const bool going_on = marked > 0 && (off_t)length >= marked;
  if (!going_on) WR_TRY(wr_folder_set_aside(folder, file));
  if (going_on && (off_t)length > marked) WR_TRY(cut_back(folder, file, marked));
  if (going_on) table->clock = wr_json_get_number(mark, "time", NAN);
  if (!writer) return WEIR_OK;
  table->stream = fopen(table->path, "ab");
  if (!table->stream) return cannot_write(table);
  if (!going_on) fputs(header, table->stream);
  return flush(table);
}

void wr_table_close(wr_table *table) {
  if (table->stream) fclose(table->stream);
  table->stream = NULL;
}

bool wr_table_lacks(const wr_table *table, double clock) {
  return table->path && table->clock != clock;
}

weir_status wr_table_commit(wr_table *table, double clock) {
  WR_TRY(wr_team_agree(table->team, flush(table)));
  table->clock = clock;
  return WEIR_OK;
}

weir_status wr_table_sync(const wr_table *table) {
  return table->stream && !wr_sync(fileno(table->stream)) ? cannot_write(table) : WEIR_OK;
}

void wr_table_mark(const wr_table *table, json_t *marks) {
  if (table->stream)
    json_object_set_new(marks, table->name,
                        json_pack("{sIso}", "bytes", (json_int_t)table->length, "time",
                                  wr_json_number(table->clock)));
}

/* Appends the first cells of the row at `text`, and returns the next row. */
static const char *read_row(const char *text, int columns, wr_text *numbers) {
  for (int column = 0;; column++, text++) {
    char *end = NULL;
    const double number = *text == '\n' ? 0 : strtod(text, &end);
    if (column < columns)
      wr_text_append(numbers, &(double){end && end > text ? number : (double)NAN}, sizeof number);
    for (bool quoted = false; *text && (quoted || !strchr(",\n", *text)); text++)
      quoted ^= *text == '"';
    if (*text == ',') continue;
    while (++column < columns) wr_text_append(numbers, &(double){NAN}, sizeof number);
    return text + (*text != '\0');
  }
}

double *wr_table_read(wr_pool *pool, const wr_table *table, int groups, int columns, int *rows) {
  wr_text text = {0}, numbers = {0};
  if (table->stream && wr_read_file(table->path, &text) == WEIR_OK && text.length)
    for (const char *row = read_row(text.data, 0, &numbers); *row;)
      row = read_row(row, columns, &numbers);
  const int64_t width = (int64_t)groups * columns;
  const double *read = (const void *)numbers.data;
  *rows = (int)((int64_t)(numbers.length / sizeof *read) / width);
  double *values = WR_NEW(pool, double, *rows *width);
  for (int64_t k = 0; read && k < *rows * width; k++)
    values[k % width * *rows + k / width] = read[k];
  wr_text_free(&numbers);
  wr_text_free(&text);
  return values;
}
