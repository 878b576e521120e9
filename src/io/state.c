#include "io/state.h"

#include <errno.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/hdf.h"

static bool all_finite(const double *values, int64_t count) {
  for (int64_t i = 0; i < count; i++)
    if (!isfinite(values[i])) return false;
  return true;
}

/* A row of the file, and the cell that it is read into. */
typedef struct pairing {
  int32_t row, cell;
} pairing;

static int compare_rows(const void *a, const void *b) {
  return ((const pairing *)a)->row - ((const pairing *)b)->row;
}

/* Reads the rows of the given cells, and leaves out the chunks that hold none of them. */
static void get_array(wr_hdf *file, hid_t group, const char *name, const wr_cells *cells,
                      int columns, int depth, double *values) {
  int rows = cells->total;
  const hid_t array = wr_hdf_open_array(file, group, name, &rows, columns, depth);
  if (!cells->origin) {
    wr_hdf_read_rows(file, array, 0, rows, values);
    return;
  }
  wr_pool pool = {0};
  const int64_t width = columns ? columns * depth : 1;
  const int chunk = wr_hdf_chunk_rows(cells->total, (int)width);
  double *slab = WR_NEW(&pool, double, chunk *width);
  pairing *pairs = WR_NEW(&pool, pairing, cells->count);
  for (int cell = 0; cell < cells->count; cell++)
    pairs[cell] = (pairing){cells->origin[cell], cell};
  qsort(pairs, (size_t)cells->count, sizeof *pairs, compare_rows);
  for (int k = 0, first = -chunk; k < cells->count; k++) {
    if (pairs[k].row - first >= chunk) {
      first = pairs[k].row / chunk * chunk;
      wr_hdf_read_rows(file, array, first, rows - first < chunk ? rows - first : chunk, slab);
    }
    memcpy(values + pairs[k].cell * width, slab + (pairs[k].row - first) * width,
           (size_t)width * sizeof *slab);
  }
  wr_pool_free(&pool);
}

/* Reads a shape's conserved variables and its auxiliary fields, which a solution keeps together. */
static void get_variables(wr_hdf *file, hid_t group, wr_solution *solution, int s) {
  const wr_cells *cells = &solution->mesh->cells[s];
  const int variables = solution->model->variables, conserved = solution->model->conserved;
  const int nodes = solution->element[s]->nodes, others = variables - conserved;
  double *u = solution->u[s];
  get_array(file, group, "u", cells, nodes, conserved, u);
  if (!others) return;
  wr_pool pool = {0};
  double *auxiliary = WR_NEW(&pool, double, (int64_t)cells->count *nodes *others);
  get_array(file, group, "auxiliary", cells, nodes, others, auxiliary);
  for (int64_t i = (int64_t)cells->count * nodes - 1; i >= 0; i--) {
    memmove(u + i * variables, u + i * conserved, (size_t)conserved * sizeof *u);
    memcpy(u + i * variables + conserved, auxiliary + i * others, (size_t)others * sizeof *u);
  }
  wr_pool_free(&pool);
}

/* What to read. With none of these it is everything. */
typedef struct choice {
  wr_chooser choose;
  const void *context;
  const wr_mesh *like;
  bool lineage_only;
} choice;

static void keep_chosen(wr_mesh *mesh, choice wanted) {
  bool *keep[WR_SHAPES];
  for (int s = 0; s < WR_SHAPES; s++) keep[s] = WR_NEW(&mesh->pool, bool, mesh->cells[s].count);
  wanted.choose(mesh, wanted.context, keep);
  for (int s = 0; s < WR_SHAPES; s++) {
    wr_cells *cells = &mesh->cells[s];
    const size_t size = (size_t)(cells->nodes * mesh->dimension);
    cells->origin = WR_NEW(&mesh->pool, int32_t, cells->total);
    cells->count = 0;
    for (int cell = 0; cell < cells->total; cell++) {
      if (!keep[s][cell]) continue;
      memmove(cells->x + (size_t)cells->count * size, cells->x + (size_t)cell * size,
              size * sizeof(double));
      cells->origin[cells->count++] = cell;
    }
  }
}

static bool is_whole(double value, double least, double most) {
  return value >= least && value <= most && value == floor(value);
}

/* False if it is not sound. */
static bool read_lineage(wr_hdf *file, hid_t group, wr_mesh *mesh, wr_cells *cells) {
  wr_pool pool = {0};
  double *level = WR_NEW(&pool, double, cells->count), *root = WR_NEW(&pool, double, cells->count);
  double *path = WR_NEW(&pool, double, cells->count);
  get_array(file, group, "level", cells, 0, 0, level);
  get_array(file, group, "root", cells, 0, 0, root);
  get_array(file, group, "path", cells, 0, 0, path);
  cells->lineage = WR_NEW(&mesh->pool, wr_lineage, cells->count);
  int cell = 0;
  for (; cell < cells->count && is_whole(level[cell], 0, WR_MAX_LEVEL) &&
         is_whole(root[cell], 0, INT32_MAX) && is_whole(path[cell], 0, pow(8, level[cell]) - 1);
       cell++)
    cells->lineage[cell] = (wr_lineage){(int64_t)path[cell], (int)root[cell], (int)level[cell]};
  wr_pool_free(&pool);
  return cell == cells->count && !file->failed;
}

/* Makes room for the cells that are wanted, of so many. A forest puts its roots in an order of its
 * own, which a file that is not `refined` does not have. */
static wr_cells *add_cells(wr_mesh *mesh, const wr_shape *shape, int total, int degree,
                           bool refined, choice wanted) {
  const wr_cells *like = wanted.like ? &wanted.like->cells[shape->id] : NULL;
  int count = total;
  if (like) count = like->total == total ? like->count : 0;
  wr_cells *cells = wr_mesh_add_cells(mesh, shape, wanted.lineage_only ? 0 : count, degree, false);
  cells->count = count, cells->total = total;
  if (!like) return cells;
  cells->origin = WR_NEW(&mesh->pool, int32_t, count);
  for (int cell = 0; cell < count; cell++)
    cells->origin[cell] =
        like->lineage && !refined ? like->lineage[cell].root : wr_cell_origin(like, cell);
  return cells;
}

/* Returns what is wrong, or NULL. */
static const char *read_cells(wr_hdf *file, wr_state *state, int order, bool refined,
                              choice wanted) {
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
                      state->model.conserved);
    if (!count) return "its solution cannot be read, or has the wrong shape";
    wr_cells *cells = add_cells(mesh, shape, count, (int)degree, refined, wanted);
    if (wanted.lineage_only) {
      if (refined && !read_lineage(file, group[s], mesh, cells)) return "its levels cannot be read";
      continue;
    }
    get_array(file, group[s], "geometry", cells, cells->nodes, mesh->dimension, cells->x);
    if (file->failed ||
        !all_finite(cells->x, (int64_t)cells->count * cells->nodes * mesh->dimension))
      return "its geometry cannot be read";
  }
  if (file->failed || !wr_mesh_cell_total(mesh)) return "its cells cannot be read";
  if (wanted.lineage_only) return NULL;
  if (wanted.choose) keep_chosen(mesh, wanted);
  wr_solution *solution = &state->solution;
  wr_solution_init(solution, mesh, &state->model, order);
  for (int s = 0; s < WR_SHAPES; s++) {
    if (group[s] < 0) continue;
    const int count = mesh->cells[s].count, nodes = solution->element[s]->nodes;
    get_variables(file, group[s], solution, s);
    get_array(file, group[s], "alpha", &mesh->cells[s], 0, 0, solution->alpha[s]);
    get_array(file, group[s], "blend", &mesh->cells[s], 0, 0, solution->blend[s]);
    if (state->model.averages) {
      get_array(file, group[s], "averages", &mesh->cells[s], nodes, state->model.averages,
                solution->averages[s]);
      solution->averages_from = wr_hdf_get_number(file, file->file, "averages_from");
    }
    if (file->failed) return "its solution cannot be read, or fails its checksum";
    if (!all_finite(solution->u[s], (int64_t)count * nodes * state->model.variables))
      return "its solution is not finite";
  }
  return NULL;
}

static weir_status read_content(wr_hdf *file, const char *path, choice wanted, wr_state *state) {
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
  const char *problem =
      file->failed || !described || !is_whole(order, 1, WR_MAX_ORDER) || !isfinite(time) ||
              !(fabs(step) < 1e18)
          ? "its description cannot be read"
          : read_cells(file, state, (int)order, version >= WR_REFINED_FORMAT, wanted);
  if (problem) return WR_BAD_INPUT("%s: the state file is damaged: %s", path, problem);
  state->solution.time = time;
  state->solution.step = (int64_t)step;
  return WEIR_OK;
}

static weir_status read_file(const char *path, choice wanted, wr_state *state) {
  *state = (wr_state){0};
  if (access(path, R_OK) != 0) return WR_BAD_INPUT("%s: cannot read: %s", path, strerror(errno));
  struct stat found;
  if (stat(path, &found) == 0 && S_ISDIR(found.st_mode))
    return WR_BAD_INPUT("%s: this is a folder; name a state file in it, such as final.h5", path);
  state->mesh.origin = wr_format(&state->mesh.pool, "%s", path);
  wr_hdf file;
  wr_hdf_open(&file, path);
  const weir_status status = read_content(&file, path, wanted, state);
  wr_hdf_close(&file);
  return status;
}

weir_status wr_read_state(const char *path, wr_state *state) {
  return read_file(path, (choice){0}, state);
}

weir_status wr_read_part_of_state(const char *path, wr_chooser choose, const void *context,
                                  wr_state *state) {
  return read_file(path, (choice){.choose = choose, .context = context}, state);
}

weir_status wr_read_state_for(const char *path, const wr_mesh *mesh, wr_state *state) {
  return read_file(path, (choice){.like = mesh}, state);
}

weir_status wr_read_lineage(const char *path, wr_state *state) {
  return read_file(path, (choice){.lineage_only = true}, state);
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
