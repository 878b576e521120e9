#include "run/series.h"

#include <math.h>
#include <stdlib.h>

#include "analysis/skin.h"
#include "base/file.h"
#include "io/csv.h"

/* A probe is a line of one point. */
static void locate(const json_t *line, int index, double *x) {
  const int last = wr_json_get_int(line, "points", 1) - 1;
  for (size_t d = 0; d < 3; d++) {
    const double from = json_number_value(json_array_get(json_object_get(line, "from"), d));
    const double to = json_number_value(json_array_get(json_object_get(line, "to"), d));
    x[d] = index == 0 ? from : index == last ? to : from + (to - from) * index / last;
  }
}

/* The solution along a line. */
typedef struct reading {
  wr_pool pool;
  int count;
  double *x, *values;
  int64_t *owner;
} reading;

static reading read_line(wr_series *series, const json_t *line, const wr_readout *readout) {
  reading self = {.count = wr_json_get_int(line, "points", 1)};
  const int64_t count = self.count;
  self.x = WR_NEW(&self.pool, double, 3 * count);
  self.values = WR_NEW(&self.pool, double, count * readout->columns);
  self.owner = WR_NEW(&self.pool, int64_t, count);
  for (int i = 0; i < count; i++)
    locate(line, i, self.x + (int64_t)i * series->simulation->mesh.dimension);
  wr_probe_points(&series->probe, readout, (size_t)count, self.x, self.values, self.owner);
  return self;
}

/* Adds a line's cells to an excerpt, and returns whether all its points are in the mesh. */
static bool add_cells(wr_series *series, const json_t *line, wr_excerpt *excerpt) {
  const wr_readout nothing = {.solution = &series->simulation->solution};
  reading along = read_line(series, line, &nothing);
  bool inside = true;
  for (const int64_t *owner = along.owner; owner < along.owner + along.count; owner++) {
    inside = inside && *owner != WR_NONE;
    if (*owner != WR_NONE)
      wr_excerpt_add(excerpt, &series->simulation->mesh, (int)(*owner % WR_SHAPES),
                     (int)(*owner / WR_SHAPES));
  }
  wr_pool_free(&along.pool);
  return inside;
}

static weir_status find_cells(wr_series *series) {
  const wr_simulation *simulation = series->simulation;
  const wr_case *script = &simulation->script;
  series->adapted = simulation->refinement.record.events;
  if (json_array_size(series->probes) || json_array_size(series->lines))
    wr_probe_init(&series->probe, &simulation->solution);
  for (size_t k = 0; k < json_array_size(series->probes); k++) {
    const json_t *probe = json_array_get(series->probes, k);
    double x[3];
    locate(probe, 0, x);
    if (!add_cells(series, probe, &series->sampled))
      return WR_BAD_INPUT("%s: probe '%s' at %s is outside the mesh",
                          wr_json_get_text(probe, "where", ""), wr_json_get_text(probe, "name", ""),
                          wr_show_point(x, simulation->mesh.dimension).text);
  }
  for (size_t k = 0; k < json_array_size(series->lines); k++)
    add_cells(series, json_array_get(series->lines, k), &series->cut);
  for (const wr_boundary *surface = script->surface; surface < script->surface + script->surfaces;
       surface++)
    for (int k = 0; k < surface->faces; k++)
      wr_excerpt_add(&series->cut, &simulation->mesh, surface->side[k].shape,
                     surface->side[k].cell);
  return WEIR_OK;
}

static void forget_cells(wr_series *series) {
  wr_excerpt_free(&series->sampled);
  wr_excerpt_free(&series->cut);
  wr_probe_free(&series->probe);
}

static weir_status fetch_excerpt(wr_series *series, wr_excerpt *excerpt) {
  if (series->adapted != series->simulation->refinement.record.events) {
    forget_cells(series);
    WR_TRY(find_cells(series));
  }
  return wr_simulation_fetch_part(series->simulation, excerpt);
}

weir_status wr_series_init(wr_series *series, wr_simulation *simulation) {
  const wr_case *script = &simulation->script;
  const json_t *output = json_object_get(script->settings, "output");
  *series = (wr_series){.simulation = simulation,
                        .probes = json_object_get(output, "probes"),
                        .lines = json_object_get(output, "lines"),
                        .tables = WR_FIRST_SURFACE + script->surfaces};
  series->table = WR_NEW(&series->pool, wr_table, series->tables);
  series->at_points = wr_chosen_readout(&series->pool, &simulation->solution);
  series->on_surfaces = wr_chosen_readout(&series->pool, &simulation->solution);
  for (wr_derived *field = script->model.derived;
       field < script->model.derived + script->model.derived_fields; field++)
    if (field->on_surfaces) wr_readout_add(&series->on_surfaces, field);
  return find_cells(series);
}

void wr_series_free(wr_series *series) {
  for (int t = 0; t < series->tables; t++) wr_table_close(&series->table[t]);
  forget_cells(series);
  wr_pool_free(&series->pool);
}

/* The name of a table that the case asks for, or NULL. */
static const char *name_of(wr_series *series, int table) {
  const wr_simulation *simulation = series->simulation;
  const wr_case *script = &simulation->script;
  switch (table) {
  case WR_PROBES:
    return json_array_size(series->probes) ? "probes" : NULL;
  case WR_INTEGRALS:
    return simulation->measures.integrals ? "integrals" : NULL;
  case WR_FORCES:
    return script->forces ? "forces" : NULL;
  case WR_RESIDUAL:
    return script->model.steady ? "residual" : NULL;
  case WR_LINES:
    return json_array_size(series->lines) ? "lines" : NULL;
  default:
    return script->model.dimension == 2 ? wr_format(&series->pool, "surface.%s",
                                                    script->surface[table - WR_FIRST_SURFACE].file)
                                        : NULL;
  }
}

static void put_names(FILE *stream, const char *const *names, int count) {
  for (int k = 0; k < count; k++) {
    fputc(',', stream);
    wr_csv_cell(stream, names[k], false);
  }
}

static void put_numbers(FILE *stream, const double *values, int count) {
  for (int k = 0; k < count; k++) {
    fputc(',', stream);
    wr_csv_value(stream, values[k]);
  }
}

/* Every row starts with the clock. Those of integrals and forces end with the step, if that is
 * another thing. */
static void put_header(const wr_series *series, int table, FILE *stream) {
  const wr_measures *measures = &series->simulation->measures;
  const wr_model *model = &series->simulation->script.model;
  fputs(model->steady ? "step" : "time", stream);
  if (table == WR_PROBES || table == WR_LINES) {
    fputs(table == WR_PROBES ? ",probe," : ",line,", stream);
    wr_csv_point_names(stream, &series->at_points);
  } else if (table == WR_INTEGRALS) {
    put_names(stream, measures->integral_column, measures->integrals);
  } else if (table == WR_FORCES) {
    fputs(",group", stream);
    put_names(stream, measures->force_column, measures->first_column[WR_FORCE_PARTS]);
  } else if (table == WR_RESIDUAL) {
    fputs(",residual,order", stream);
    put_names(stream, model->field, model->variables);
  } else {
    fputs(",arc_length,x,y,normal_x,normal_y", stream);
    put_names(stream, series->on_surfaces.column, series->on_surfaces.columns);
  }
  fputs(!model->steady && (table == WR_INTEGRALS || table == WR_FORCES) ? ",step\n" : "\n", stream);
}

weir_status wr_series_open(wr_series *series, wr_folder *folder, const json_t *marks) {
  for (int t = 0; t < series->tables; t++) {
    const char *name = name_of(series, t);
    if (!name) continue;
    char *header = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&header, &length);
    if (!stream) wr_out_of_memory();
    put_header(series, t, stream);
    if (fclose(stream) != 0) wr_out_of_memory();
    const weir_status status = wr_table_open(&series->table[t], folder, name, header, marks);
    free(header);
    WR_TRY(status);
  }
  return wr_team_agree(folder->team,
                       wr_team_rank(folder->team) ? WEIR_OK : wr_sync_folder(folder->path));
}

static double clock_of(const wr_series *series) {
  return series->simulation->pace.time + series->simulation->pace.time_rest;
}

/* Returns the table's stream once it has begun a row there, or NULL if this rank is not to write.
 */
static FILE *begin_row(const wr_series *series, int table) {
  FILE *stream = series->table[table].stream;
  if (!stream || wr_team_status(series->simulation->team) != WEIR_OK) return NULL;
  if (series->simulation->script.model.steady)
    fprintf(stream, "%lld", (long long)series->simulation->pace.steps);
  else
    fputs(series->clock.text, stream);
  return stream;
}

static void end_with_step(const wr_series *series, FILE *stream) {
  if (!series->simulation->script.model.steady)
    fprintf(stream, ",%lld", (long long)series->simulation->pace.steps);
  fputc('\n', stream);
}

static void put_lines(wr_series *series, int table, const json_t *lines) {
  const int dimension = series->simulation->mesh.dimension;
  for (size_t k = 0; k < json_array_size(lines); k++) {
    const json_t *line = json_array_get(lines, k);
    reading along = read_line(series, line, &series->at_points);
    FILE *stream = NULL;
    for (int64_t i = 0; i < along.count && (stream = begin_row(series, table)); i++) {
      fputc(',', stream);
      wr_csv_text(stream, wr_json_get_text(line, "name", ""));
      wr_csv_point_values(stream, &series->at_points, along.x + i * dimension,
                          along.values + i * series->at_points.columns, along.owner[i] != WR_NONE);
      fputc('\n', stream);
    }
    wr_pool_free(&along.pool);
  }
}

static void put_integrals(const wr_series *series) {
  FILE *stream = begin_row(series, WR_INTEGRALS);
  if (!stream) return;
  put_numbers(stream, series->simulation->measures.integral,
              series->simulation->measures.integrals);
  end_with_step(series, stream);
}

static void put_forces(const wr_series *series) {
  const wr_measures *measures = &series->simulation->measures;
  FILE *stream = NULL;
  for (int g = 0; g < measures->script->forces && (stream = begin_row(series, WR_FORCES)); g++) {
    double row[WR_MOST_FORCE_COLUMNS];
    wr_force_row(measures, g, row);
    put_names(stream, &measures->script->force[g].name, 1);
    put_numbers(stream, row, measures->first_column[WR_FORCE_PARTS]);
    end_with_step(series, stream);
  }
}

static void put_residual(const wr_series *series) {
  const wr_convergence *convergence = &series->simulation->convergence;
  FILE *stream = isnan(convergence->residual) ? NULL : begin_row(series, WR_RESIDUAL);
  if (!stream) return;
  put_numbers(stream,
              (double[]){wr_over_greatest(convergence, convergence->residual), convergence->order},
              2);
  for (int v = 0; v < series->simulation->script.model.variables; v++)
    put_numbers(stream, &(double){wr_over_greatest(convergence, convergence->part[v])}, 1);
  fputc('\n', stream);
}

static void put_surface(const wr_series *series, int table) {
  wr_skin skin;
  wr_skin_init(&skin, &series->simulation->script.surface[table - WR_FIRST_SURFACE],
               &series->on_surfaces);
  const double *distances = skin.rows ? wr_skin_distances(&skin) : NULL;
  FILE *stream = NULL;
  for (int64_t i = 0; distances && i < skin.points && (stream = begin_row(series, table)); i++) {
    const double *row = skin.rows + i * skin.width;
    put_numbers(stream, distances + i, 1);
    put_numbers(stream, row + WR_SKIN_X, 2);
    put_numbers(stream, row + WR_SKIN_NORMAL, 2);
    put_numbers(stream, row + WR_SKIN_VALUES, skin.width - WR_SKIN_VALUES);
    fputc('\n', stream);
  }
  wr_skin_free(&skin);
}

static weir_status add_rows(wr_series *series, int first, int end) {
  const double clock = clock_of(series);
  series->clock = wr_show_exactly(clock, false);
  for (int t = first; t < end; t++) {
    if (!wr_table_lacks(&series->table[t], clock)) continue;
    if (t == WR_PROBES || t == WR_LINES)
      put_lines(series, t, t == WR_PROBES ? series->probes : series->lines);
    if (t == WR_INTEGRALS) put_integrals(series);
    if (t == WR_FORCES) put_forces(series);
    if (t == WR_RESIDUAL) put_residual(series);
    if (t >= WR_FIRST_SURFACE) put_surface(series, t);
    WR_TRY(wr_table_commit(&series->table[t], clock));
  }
  return WEIR_OK;
}

weir_status wr_series_sample(wr_series *series) {
  if (json_array_size(series->probes)) WR_TRY(fetch_excerpt(series, &series->sampled));
  WR_TRY(wr_simulation_measure(series->simulation));
  return add_rows(series, 0, WR_LINES);
}

weir_status wr_series_add_frame(wr_series *series) {
  WR_TRY(fetch_excerpt(series, &series->cut));
  return add_rows(series, WR_LINES, series->tables);
}

weir_status wr_series_sync(const wr_series *series) {
  weir_status status = WEIR_OK;
  for (int t = 0; t < series->tables && status == WEIR_OK; t++)
    status = wr_table_sync(&series->table[t]);
  return wr_team_agree(series->simulation->team, status);
}

json_t *wr_series_marks(const wr_series *series) {
  json_t *marks = json_object();
  for (int t = 0; t < series->tables; t++) wr_table_mark(&series->table[t], marks);
  return marks;
}
