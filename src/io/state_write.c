/* Writes a state file. Rank 0 lays it out. The cells' rows are then dealt among the ranks so that
 * each writes whole chunks, whichever cells it owns. */
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "io/hdf.h"
#include "io/state.h"
#include "mesh/geometry.h"

enum { MOST_ARRAYS = 10, SLAB_VALUES = 1 << 17 };

/* Where an array's rows come from. */
typedef enum { GIVEN, VARIABLES, POSITIONS, LEVELS, ROOTS, PATHS } row_source;

/* An array with a row a cell. */
typedef struct array {
  const char *name;
  int columns, depth;
  row_source source;
  int stride;           /* between its columns, if they are some of the variables */
  const double *values; /* if they are given, or are those */
} array;

/* Returns how many a shape has. */
static int list_arrays(const wr_solution *solution, int s, array list[MOST_ARRAYS]) {
  if (!solution->element[s]) return 0;
  const wr_cells *cells = &solution->mesh->cells[s];
  const int n = solution->element[s]->nodes, dimension = cells->shape->dimension;
  const int variables = solution->model->variables, conserved = solution->model->conserved;
  array *next = list;
  *next++ = (array){"u", n, conserved, VARIABLES, variables, solution->u[s]};
  if (variables > conserved)
    *next++ = (array){"auxiliary", n,         variables - conserved,
                      VARIABLES,   variables, solution->u[s] + conserved};
  *next++ = (array){"alpha", 0, 0, GIVEN, 0, solution->alpha[s]};
  *next++ = (array){"blend", 0, 0, GIVEN, 0, solution->blend[s]};
  *next++ = (array){"geometry", cells->nodes, dimension, GIVEN, 0, cells->x};
  *next++ = (array){"x", n, dimension, POSITIONS, 0, NULL};
  if (solution->model->averages)
    *next++ = (array){"averages", n, solution->model->averages, GIVEN, 0, solution->averages[s]};
  if (cells->lineage) {
    *next++ = (array){"level", .source = LEVELS};
    *next++ = (array){"root", .source = ROOTS};
    *next++ = (array){"path", .source = PATHS};
  }
  return (int)(next - list);
}

static int width_of(array rows) {
  return rows.columns ? rows.columns * rows.depth : 1;
}

static void put_json(wr_hdf *file, const char *name, const json_t *value) {
  char *text = json_dumps(value, JSON_COMPACT);
  if (!text) wr_out_of_memory();
  wr_hdf_put_text(file, name, text);
  free(text);
}

static void lay_out_shape(wr_hdf *file, hid_t parent, const wr_solution *solution, int s) {
  wr_pool pool = {0};
  const wr_cells *cells = &solution->mesh->cells[s];
  const wr_points *nodes = &solution->element[s]->basis.nodes;
  const int n = nodes->count, dimension = cells->shape->dimension;
  const hid_t group = wr_hdf_new_group(file, parent, cells->shape->name);
  double *x = WR_NEW(&pool, double, n *dimension);
  for (int k = 0; k < n * dimension; k++) x[k] = nodes->x[k / dimension][k % dimension];
  wr_hdf_write_rows(file, wr_hdf_new_array(file, group, "reference_nodes", n, dimension, 0), 0, n,
                    x);
  wr_hdf_put_integer(file, group, "geometry_order", cells->order);
  array list[MOST_ARRAYS];
  for (int k = 0, count = list_arrays(solution, s, list); k < count; k++)
    if (list[k].source >= LEVELS)
      wr_hdf_new_integers(file, group, list[k].name, cells->total);
    else
      wr_hdf_new_array(file, group, list[k].name, cells->total, list[k].columns, list[k].depth);
  wr_pool_free(&pool);
}

static void lay_out(wr_hdf *file, const wr_solution *solution, const json_t *run) {
  wr_hdf_put_integer(file, file->file, "format_version",
                     solution->mesh->roots ? WR_REFINED_FORMAT : WR_FIRST_FORMAT);
  wr_hdf_put_real(file, file->file, "time", solution->time);
  wr_hdf_put_integer(file, file->file, "step", solution->step);
  wr_hdf_put_integer(file, file->file, "order", solution->order);
  wr_hdf_put_names(file, file->file, "variables", solution->model->field,
                   solution->model->conserved);
  if (solution->model->conserved < solution->model->variables)
    wr_hdf_put_names(file, file->file, "auxiliary",
                     solution->model->field + solution->model->conserved,
                     solution->model->variables - solution->model->conserved);
  if (solution->model->averages) {
    wr_hdf_put_names(file, file->file, "averages", solution->model->average,
                     solution->model->averages);
    wr_hdf_put_real(file, file->file, "averages_from", solution->averages_from);
  }
  json_t *model = wr_model_describe(solution->model);
  put_json(file, "model", model);
  json_decref(model);
  put_json(file, "run", run);
  const hid_t cells = wr_hdf_new_group(file, file->file, "cells");
  for (int s = 0; s < WR_SHAPES; s++)
    if (solution->element[s]) lay_out_shape(file, cells, solution, s);
}

static void fill_row(array rows, wr_mapping *at_nodes, int cell, double *row) {
  const int width = width_of(rows);
  if (rows.source == VARIABLES) {
    const double *first = rows.values + (int64_t)cell * rows.columns * rows.stride;
    for (int k = 0; k < width; k++) row[k] = first[k / rows.depth * rows.stride + k % rows.depth];
    return;
  }
  if (rows.source >= LEVELS) {
    const wr_lineage *lineage = &at_nodes->cells->lineage[cell];
    *row = rows.source == LEVELS  ? lineage->level
           : rows.source == ROOTS ? lineage->root
                                  : (double)lineage->path;
    return;
  }
  if (rows.source == GIVEN) {
    memcpy(row, rows.values + (int64_t)cell * width, (size_t)width * sizeof *row);
    return;
  }
  wr_mapping_place(at_nodes, cell);
  for (int d = 0; d < rows.depth; d++)
    for (int i = 0; i < rows.columns; i++)
      row[i * rows.depth + d] = at_nodes->x[d * rows.columns + i];
}

/* In each round, rank r writes the round's slab r. A row travels with its place in that slab. */
static void write_array(wr_hdf *file, const wr_solution *solution, int s, array rows) {
  wr_pool pool = {0};
  wr_team *team = solution->mesh->team;
  const wr_cells *cells = &solution->mesh->cells[s];
  const int ranks = wr_team_size(team), width = width_of(rows);
  const int chunk = wr_hdf_chunk_rows(cells->total, width);
  const int64_t slab = (int64_t)chunk * (int64_t)fmin(ceil((double)SLAB_VALUES / chunk / width),
                                                      ceil((double)cells->total / chunk / ranks));
  double *sent = WR_NEW(&pool, double, fmin(cells->count, (double)slab * ranks) * (width + 1));
  double *received = WR_NEW(&pool, double, slab *(width + 1)),
         *values = WR_NEW(&pool, double, slab *width);
  int *counts = WR_NEW(&pool, int, ranks);
  wr_mapping at_nodes = wr_mapping_new(&pool, cells, &solution->element[s]->basis.nodes);
  const char *path = wr_format(&pool, "/cells/%s/%s", cells->shape->name, rows.name);
  const hid_t target = wr_hdf_agree(file) ? wr_hdf_find(file, path) : -1;
  int cell = 0;
  for (int64_t first = 0; first < cells->total && wr_hdf_agree(file); first += slab * ranks) {
    memset(counts, 0, (size_t)ranks * sizeof *counts);
    for (double *row = sent;
         cell < cells->count && wr_cell_origin(cells, cell) < first + slab * ranks;
         row += width + 1) {
      const int64_t place = wr_cell_origin(cells, cell) - first;
      counts[place / slab]++;
      row[0] = (double)(place % slab);
      fill_row(rows, &at_nodes, cell++, row + 1);
    }
    const int count = wr_team_deal(team, width + 1, counts, sent, received);
    for (const double *row = received; row < received + (int64_t)count * (width + 1);
         row += width + 1)
      memcpy(values + (int64_t)row[0] * width, row + 1, (size_t)width * sizeof *row);
    wr_hdf_write_rows(file, target, count ? (int)(first + slab * wr_team_rank(team)) : 0, count,
                      values);
  }
  wr_pool_free(&pool);
}

/* A full disk is far easier to report from here than from within a collective write. Returns an
 * errno. */
static int try_room(const wr_solution *solution, int descriptor) {
  off_t bytes = 1 << 20;
  array list[MOST_ARRAYS];
  for (int s = 0; s < WR_SHAPES; s++)
    for (int k = 0, count = list_arrays(solution, s, list); k < count; k++)
      bytes += (off_t)solution->mesh->cells[s].total * width_of(list[k]) * 8;
#ifdef __linux__
  if (fallocate(descriptor, 0, 0, bytes) != 0 &&
      (errno == ENOSPC || errno == EFBIG || errno == EDQUOT))
    return errno;
#endif
  return 0;
}

/* `draft` is rank 0's. */
static weir_status write_draft(const char *path, wr_draft *draft, const wr_solution *solution,
                               const json_t *run) {
  wr_team *team = solution->mesh->team;
  wr_hdf file = {0};
  if (draft) {
    const int cause = team ? try_room(solution, fileno(draft->stream)) : 0;
    if (cause) return wr_team_agree(team, WR_FAILED("%s: cannot write: %s", path, strerror(cause)));
    wr_hdf_create(&file, draft->temporary);
    lay_out(&file, solution, run);
  }
  if (team) {
    WR_TRY(wr_team_agree(
        team, wr_hdf_close(&file) ? WEIR_OK
                                  : WR_FAILED("%s: cannot write: %s", path, strerror(file.cause))));
    int writer = (int)getpid();
    wr_team_broadcast(team, &writer, 1);
    wr_pool pool = {0};
    wr_hdf_open_together(&file, wr_draft_name(&pool, path, writer), team);
    wr_pool_free(&pool);
  }
  array list[MOST_ARRAYS];
  for (int s = 0; s < WR_SHAPES; s++)
    for (int k = 0, count = list_arrays(solution, s, list); k < count; k++)
      write_array(&file, solution, s, list[k]);
  /* Each rank of a team syncs its rows as it closes. The rest is synced with the draft. */
  if (wr_hdf_close(&file)) return wr_team_agree(team, WEIR_OK);
  return wr_team_agree(team, WR_FAILED("%s: cannot write: %s", path, strerror(file.cause)));
}

weir_status wr_write_state(const char *path, const wr_solution *solution, const json_t *run) {
  wr_team *team = solution->mesh->team;
  if (wr_team_rank(team)) return wr_team_agree(team, write_draft(path, NULL, solution, run));
  wr_draft draft;
  const weir_status opened = wr_draft_open(&draft, path);
  return wr_team_agree(team, opened == WEIR_OK
                                 ? wr_draft_close(&draft, write_draft(path, &draft, solution, run))
                                 : wr_team_agree(team, opened));
}
