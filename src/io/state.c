#include "io/state.h"

#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "io/hdf.h"
#include "mesh/geometry.h"

enum { SLAB_CELLS = 1024 };

static void put_array(wr_hdf *file, hid_t group, const char *name, int rows, int columns, int depth,
                      const double *values) {
  wr_hdf_write_rows(file, wr_hdf_new_array(file, group, name, rows, columns, depth), 0, rows,
                    values);
}

static void put_json(wr_hdf *file, const char *name, const json_t *value) {
  char *text = json_dumps(value, JSON_COMPACT);
  if (!text) wr_out_of_memory();
  wr_hdf_put_text(file, name, text);
  free(text);
}

static void write_shape(wr_hdf *file, hid_t parent, const wr_solution *solution, int s) {
  wr_pool pool = {0};
  const wr_cells *cells = &solution->mesh->cells[s];
  const wr_points *nodes = &solution->element[s]->basis.nodes;
  const int n = nodes->count, dimension = cells->shape->dimension;
  const hid_t group = wr_hdf_new_group(file, parent, cells->shape->name);
  double *x = WR_NEW(&pool, double, SLAB_CELLS *n *dimension);
  for (int k = 0; k < n * dimension; k++) x[k] = nodes->x[k / dimension][k % dimension];
  put_array(file, group, "reference_nodes", n, dimension, 0, x);
  put_array(file, group, "u", cells->count, n, solution->model->variables, solution->u[s]);
  put_array(file, group, "alpha", cells->count, 0, 0, solution->alpha[s]);
  put_array(file, group, "blend", cells->count, 0, 0, solution->blend[s]);
  put_array(file, group, "geometry", cells->count, cells->nodes, dimension, cells->x);
  wr_hdf_put_integer(file, group, "geometry_order", cells->order);
  wr_mapping mapping = wr_mapping_new(&pool, cells, nodes);
  const hid_t array = wr_hdf_new_array(file, group, "x", cells->count, n, dimension);
  for (int cell = 0; cell < cells->count; cell++) {
    const int row = cell % SLAB_CELLS;
    wr_mapping_place(&mapping, cell);
    for (int d = 0; d < dimension; d++)
      for (int i = 0; i < n; i++) x[(row * n + i) * dimension + d] = mapping.x[d * n + i];
    if (row + 1 == SLAB_CELLS || cell + 1 == cells->count)
      wr_hdf_write_rows(file, array, cell - row, row + 1, x);
  }
  wr_pool_free(&pool);
}

weir_status wr_write_state(const char *path, const wr_solution *solution, const json_t *run) {
  wr_draft draft;
  WR_TRY(wr_draft_open(&draft, path));
  wr_hdf file;
  wr_hdf_create(&file, draft.temporary);
  wr_hdf_put_integer(&file, file.file, "format_version", WR_FORMAT_VERSION);
  wr_hdf_put_real(&file, file.file, "time", solution->time);
  wr_hdf_put_integer(&file, file.file, "step", solution->step);
  wr_hdf_put_integer(&file, file.file, "order", solution->order);
  wr_hdf_put_names(&file, file.file, "variables", solution->model->field,
                   solution->model->variables);
  json_t *model = wr_model_describe(solution->model);
  put_json(&file, "model", model);
  json_decref(model);
  put_json(&file, "run", run);
  const hid_t cells = wr_hdf_new_group(&file, file.file, "cells");
  for (int s = 0; s < WR_SHAPES; s++)
    if (solution->element[s]) write_shape(&file, cells, solution, s);
  /* It must be on the disk before it takes the place of the last good one. */
  if (wr_hdf_close(&file) && fsync(fileno(draft.stream)) == 0)
    return wr_draft_close(&draft, WEIR_OK);
  return wr_draft_close(
      &draft, WR_FAILED("%s: cannot write: %s", path, strerror(file.failed ? file.cause : errno)));
}

static bool all_finite(const double *values, int64_t count) {
  for (int64_t i = 0; i < count; i++)
    if (!isfinite(values[i])) return false;
  return true;
}

static void get_array(wr_hdf *file, hid_t group, const char *name, int rows, int columns, int depth,
                      double *values) {
  const hid_t array = wr_hdf_open_array(file, group, name, &rows, columns, depth);
  wr_hdf_read_rows(file, array, 0, rows, values);
}

static bool is_whole(double value, int least, int most) {
  return value >= least && value <= most && value == floor(value);
}

/* Returns what is wrong, or NULL. */
static const char *read_cells(wr_hdf *file, wr_state *state, int order) {
  wr_mesh *mesh = &state->mesh;
  hid_t group[WR_SHAPES];
  for (int s = 0; s < WR_SHAPES; s++) {
    const wr_shape *shape = wr_shape_of((wr_shape_id)s);
    group[s] = wr_hdf_find(file, wr_format(&mesh->pool, "/cells/%s", shape->name));
    if (group[s] < 0) continue;
    const double degree = wr_hdf_get_number(file, group[s], "geometry_order");
    if (shape->dimension != mesh->dimension || !is_whole(degree, 1, WR_MAX_ORDER))
      return "its geometry cannot be read";
    int count = 0;
    wr_hdf_open_array(file, group[s], "u", &count, wr_lattice_size(shape, order),
                      state->model.variables);
    if (!count) return "its solution cannot be read, or has the wrong shape";
    const wr_cells *cells = wr_mesh_add_cells(mesh, shape, count, (int)degree, false);
    get_array(file, group[s], "geometry", count, cells->nodes, mesh->dimension, cells->x);
    if (file->failed || !all_finite(cells->x, (int64_t)count * cells->nodes * mesh->dimension))
      return "its geometry cannot be read";
  }
  if (file->failed || !wr_mesh_cell_count(mesh)) return "its cells cannot be read";
  wr_solution *solution = &state->solution;
  wr_solution_init(solution, mesh, &state->model, order);
  for (int s = 0; s < WR_SHAPES; s++) {
    if (group[s] < 0) continue;
    const int count = mesh->cells[s].count, nodes = solution->element[s]->nodes;
    get_array(file, group[s], "u", count, nodes, state->model.variables, solution->u[s]);
    get_array(file, group[s], "alpha", count, 0, 0, solution->alpha[s]);
    get_array(file, group[s], "blend", count, 0, 0, solution->blend[s]);
    if (file->failed) return "its solution cannot be read, or fails its checksum";
    if (!all_finite(solution->u[s], (int64_t)count * nodes * state->model.variables))
      return "its solution is not finite";
  }
  return NULL;
}

static weir_status read_content(wr_hdf *file, const char *path, wr_state *state) {
  const double version = wr_hdf_get_number(file, file->file, "format_version");
  if (file->failed || !(version >= 1))
    return WR_BAD_INPUT("%s: this is not a Weir state file, or it is damaged or cut short", path);
  if (version > WR_FORMAT_VERSION)
    return WR_BAD_INPUT(
        "%s: its format version is %g, and this Weir reads up to %d; use a newer Weir", path,
        version, WR_FORMAT_VERSION);
  const double order = wr_hdf_get_number(file, file->file, "order");
  const double time = wr_hdf_get_number(file, file->file, "time");
  const double step = wr_hdf_get_number(file, file->file, "step");
  json_t *model = json_loads(wr_hdf_get_text(file, &state->mesh.pool, "model"), 0, NULL);
  state->run = json_loads(wr_hdf_get_text(file, &state->mesh.pool, "run"), 0, NULL);
  const bool described = wr_model_parse(model, &state->model) && json_is_object(state->run);
  json_decref(model);
  state->mesh.dimension = state->model.dimension;
  const char *problem = file->failed || !described || !is_whole(order, 1, WR_MAX_ORDER) ||
                                !isfinite(time) || !(fabs(step) < 1e18)
                            ? "its description cannot be read"
                            : read_cells(file, state, (int)order);
  if (problem) return WR_BAD_INPUT("%s: the state file is damaged: %s", path, problem);
  state->solution.time = time;
  state->solution.step = (int64_t)step;
  return WEIR_OK;
}

weir_status wr_read_state(const char *path, wr_state *state) {
  *state = (wr_state){0};
  if (access(path, R_OK) != 0) return WR_BAD_INPUT("%s: cannot read: %s", path, strerror(errno));
  state->mesh.origin = wr_format(&state->mesh.pool, "%s", path);
  wr_hdf file;
  wr_hdf_open(&file, path);
  const weir_status status = read_content(&file, path, state);
  wr_hdf_close(&file);
  return status;
}

void wr_state_free(wr_state *state) {
  json_decref(state->run);
  state->run = NULL;
  wr_solution_free(&state->solution);
  wr_model_free(&state->model);
  wr_mesh_free(&state->mesh);
}

double wr_state_epsilon(const wr_state *state) {
  return strcmp(wr_json_get_text(state->run, "precision", ""), "single") == 0 ? FLT_EPSILON
                                                                              : DBL_EPSILON;
}
