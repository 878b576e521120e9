#include "run/series.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>

#include "analysis/norms.h"
#include "base/file.h"
#include "io/csv.h"

static const char *const names[WR_TABLES] = {"probes", "integrals", "lines"};

/* A probe is a line of one point. */
static void locate(const json_t *line, int index, double *x) {
  const int last = wr_json_get_int(line, "points", 1) - 1;
  for (size_t d = 0; d < 3; d++) {
    const double from = json_number_value(json_array_get(json_object_get(line, "from"), d));
    const double to = json_number_value(json_array_get(json_object_get(line, "to"), d));
    x[d] = index == 0 ? from : index == last ? to : from + (to - from) * index / last;
  }
}

weir_status wr_series_init(wr_series *series, const wr_case *script, const wr_solution *solution) {
  *series = (wr_series){.solution = solution};
  for (int t = 0; t < WR_TABLES; t++) {
    const json_t *request = json_object_get(json_object_get(script->settings, "output"), names[t]);
    series->table[t].request = json_is_true(request) || json_array_size(request) ? request : NULL;
    series->table[t].time = NAN;
  }
  const json_t *probes = series->table[WR_PROBES].request;
  if (probes || series->table[WR_LINES].request) wr_probe_init(&series->probe, solution);
  for (size_t i = 0; i < json_array_size(probes); i++) {
    const json_t *entry = json_array_get(probes, i);
    double x[3], fields[2 * WR_MAX_VARIABLES];
    locate(entry, 0, x);
    if (wr_probe_points(&series->probe, 1, x, fields, NULL))
      return WR_BAD_INPUT("%s: probe '%s' at %s is outside the mesh",
                          wr_json_get_text(entry, "where", ""), wr_json_get_text(entry, "name", ""),
                          wr_show_point(x, solution->mesh->dimension).text);
  }
  return WEIR_OK;
}

void wr_series_free(wr_series *series) {
  for (int t = 0; t < WR_TABLES; t++)
    if (series->table[t].stream) fclose(series->table[t].stream);
  wr_probe_free(&series->probe);
}

static void write_header(FILE *stream, const wr_model *model, wr_table table) {
  fputs(table == WR_PROBES ? "time,probe," : table == WR_LINES ? "time,line," : "time,", stream);
  if (table != WR_INTEGRALS) wr_csv_point_header(stream, model);
  for (int v = 0; v < model->variables && table == WR_INTEGRALS; v++)
    wr_csv_text(stream, model->field[v]);
  if (table == WR_INTEGRALS) fputs("step\n", stream);
}

static weir_status cannot_write(const wr_series *series, wr_table table) {
  return WR_FAILED("%s: cannot write: %s", series->table[table].path, strerror(errno));
}

/* Hands what was written to the system, and notes the file's new length. */
static weir_status flush(wr_series *series, wr_table table) {
  FILE *stream = series->table[table].stream;
  struct stat found;
  if (!stream) return WEIR_OK;
  if (fflush(stream) != 0 || ferror(stream) || fstat(fileno(stream), &found) != 0)
    return cannot_write(series, table);
  series->table[table].length = found.st_size;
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

static weir_status open_table(wr_series *series, wr_table table, wr_folder *folder,
                              const json_t *mark) {
  const char *name = wr_format(&folder->pool, "%s.%s.csv", folder->stem, names[table]);
  const char *path = series->table[table].path = wr_folder_file(folder, name);
  const bool writer = wr_team_rank(folder->team) == 0;
  const off_t marked = (off_t)json_integer_value(json_object_get(mark, "bytes"));
  struct stat found;
  double length = writer && stat(path, &found) == 0 ? (double)found.st_size : 0;
  wr_team_max(folder->team, &length, 1);
  const bool going_on = marked > 0 && (off_t)length >= marked;
  if (!going_on) WR_TRY(wr_folder_set_aside(folder, name));
  if (going_on && (off_t)length > marked) WR_TRY(cut_back(folder, name, marked));
  if (going_on) series->table[table].time = wr_json_get_number(mark, "time", NAN);
  if (!writer) return WEIR_OK;
  FILE *stream = series->table[table].stream = fopen(path, "ab");
  if (!stream) return cannot_write(series, table);
  if (!going_on) write_header(stream, series->solution->model, table);
  return flush(series, table);
}

weir_status wr_series_open(wr_series *series, wr_folder *folder, const json_t *mark) {
  for (wr_table t = 0; t < WR_TABLES; t++)
    if (series->table[t].request)
      WR_TRY(open_table(series, t, folder, json_object_get(mark, names[t])));
  return wr_team_agree(folder->team,
                       wr_team_rank(folder->team) ? WEIR_OK : wr_sync_folder(folder->path));
}

/* Only rank 0 has a stream. */
static void write_integrals(const wr_solution *solution, FILE *stream) {
  const wr_totals totals = wr_integrate(solution);
  if (!stream || wr_team_status(solution->mesh->team) != WEIR_OK) return;
  fprintf(stream, "%s,", wr_show_exactly(solution->time, false).text);
  for (int v = 0; v < solution->model->variables; v++) wr_csv_number(stream, totals.total[v]);
  fprintf(stream, "%lld\n", (long long)solution->step);
}

static void write_line(wr_series *series, const json_t *line, FILE *stream) {
  wr_pool pool = {0};
  const wr_solution *solution = series->solution;
  const wr_model *model = solution->model;
  const int count = wr_json_get_int(line, "points", 1);
  double *x = WR_NEW(&pool, double, 3 * (int64_t)count),
         *fields = WR_NEW(&pool, double, (int64_t)count * model->fields);
  bool *inside = WR_NEW(&pool, bool, count);
  for (int i = 0; i < count; i++) locate(line, i, x + (int64_t)i * model->dimension);
  wr_probe_points(&series->probe, (size_t)count, x, fields, inside);
  const wr_phrase time = wr_show_exactly(solution->time, false);
  for (int64_t i = 0; i < count && stream && wr_team_status(solution->mesh->team) == WEIR_OK; i++) {
    fprintf(stream, "%s,", time.text);
    wr_csv_text(stream, wr_json_get_text(line, "name", ""));
    wr_csv_point(stream, model, x + i * model->dimension, fields + i * model->fields, inside[i]);
  }
  wr_pool_free(&pool);
}

weir_status wr_series_write(wr_series *series, wr_table table) {
  const wr_solution *solution = series->solution;
  const json_t *request = series->table[table].request;
  FILE *stream = series->table[table].stream;
  if (!request || series->table[table].time == solution->time) return WEIR_OK;
  if (table == WR_INTEGRALS) write_integrals(solution, stream);
  for (size_t k = 0; k < json_array_size(request); k++)
    write_line(series, json_array_get(request, k), stream);
  WR_TRY(wr_team_agree(solution->mesh->team, flush(series, table)));
  series->table[table].time = solution->time;
  return WEIR_OK;
}

weir_status wr_series_sync(const wr_series *series) {
  weir_status status = WEIR_OK;
  for (wr_table t = 0; t < WR_TABLES && status == WEIR_OK; t++)
    if (series->table[t].stream && !wr_sync(fileno(series->table[t].stream)))
      status = cannot_write(series, t);
  return wr_team_agree(series->solution->mesh->team, status);
}

json_t *wr_series_mark(const wr_series *series) {
  json_t *mark = json_object();
  for (int t = 0; t < WR_TABLES; t++)
    if (series->table[t].stream)
      json_object_set_new(mark, names[t],
                          json_pack("{sIso}", "bytes", (json_int_t)series->table[t].length, "time",
                                    wr_json_number(series->table[t].time)));
  return mark;
}
