#include "analysis/probe.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "mesh/vector.h"
#include "mesh/wall.h"

static void build_tree(wr_probe *probe) {
  const wr_mesh *mesh = probe->solution->mesh;
  for (probe->leaves = 1; probe->leaves < probe->cells;) probe->leaves *= 2;
  probe->box = wr_alloc(&probe->pool, 2 * (size_t)probe->leaves, sizeof *probe->box);
  for (int64_t node = 2 * probe->leaves - 1; node > 0; node--) {
    const int64_t leaf = node - probe->leaves;
    const wr_placed *placed = leaf >= 0 && leaf < probe->cells ? &probe->sorted[leaf] : NULL;
    const double *x =
        placed ? wr_control_points(&probe->by_shape[placed->shape].inverter, placed->cell) : NULL;
    const int count = placed ? mesh->cells[placed->shape].nodes : 0;
    for (int d = 0; d < mesh->dimension; d++) {
      double low = HUGE_VAL, high = -HUGE_VAL;
      for (int i = 0; i < count; i++)
        low = fmin(low, x[d * count + i]), high = fmax(high, x[d * count + i]);
      probe->box[node][0][d] =
          leaf >= 0 ? low : fmin(probe->box[2 * node][0][d], probe->box[2 * node + 1][0][d]);
      probe->box[node][1][d] =
          leaf >= 0 ? high : fmax(probe->box[2 * node][1][d], probe->box[2 * node + 1][1][d]);
    }
  }
}

void wr_probe_init(wr_probe *probe, const wr_solution *solution) {
  const wr_mesh *mesh = solution->mesh;
  *probe = (wr_probe){.solution = solution, .cells = wr_mesh_cell_count(mesh)};
  wr_pool *pool = &probe->pool;
  wr_cycles_init(&probe->cycles);
  wr_placed *next = probe->sorted = WR_NEW(pool, wr_placed, probe->cells);
  for (int s = 0; s < WR_SHAPES; s++) {
    const wr_cells *cells = &mesh->cells[s];
    if (!cells->count) continue;
    probe->by_shape[s].inverter = wr_inverter_new(pool, cells);
    probe->by_shape[s].basis = wr_bernstein_new(pool, &solution->element[s]->basis);
    probe->by_shape[s].u =
        WR_NEW(pool, double, solution->element[s]->nodes * solution->model->variables);
    probe->by_shape[s].average = WR_NEW(pool, double, solution->element[s]->nodes);
    probe->by_shape[s].expanded = WR_NONE;
    for (int cell = 0; cell < cells->count; cell++) *next++ = (wr_placed){.cell = cell, .shape = s};
  }
  wr_sort_along_curve(mesh, probe->sorted, probe->cells);
  build_tree(probe);
}

void wr_probe_free(wr_probe *probe) {
  wr_pool_free(&probe->pool);
  *probe = (wr_probe){0};
}

void wr_probe_refresh(wr_probe *probe) {
  for (int s = 0; s < WR_SHAPES; s++) probe->by_shape[s].expanded = WR_NONE;
}

static bool is_near(const wr_probe *probe, int64_t node, const double *x, double reach) {
  const int dimension = probe->solution->mesh->dimension;
  double size = 0, gap = 0, magnitude = 0;
  for (int d = 0; d < dimension; d++) {
    const double low = probe->box[node][0][d], high = probe->box[node][1][d];
    const double outside = x[d] < low ? low - x[d] : x[d] - high;
    if (high - low > size) size = high - low;
    if (!(outside <= gap)) gap = outside;
    magnitude += fabs(x[d]);
  }
  return gap <= (reach + 1e-10) * size + 8 * DBL_EPSILON * magnitude;
}

static double invert(wr_probe *probe, int64_t leaf, const double *x, wr_spot *spot) {
  *spot = (wr_spot){.shape = probe->sorted[leaf].shape, .cell = probe->sorted[leaf].cell};
  return wr_invert(&probe->by_shape[spot->shape].inverter, spot->cell, x, spot->xi);
}

static double search(wr_probe *probe, const double *x, double reach, wr_spot *spot) {
  int64_t stack[64] = {1};
  double least = HUGE_VAL;
  for (int top = 1; top > 0 && least > 0;) {
    const int64_t node = stack[--top];
    if (!is_near(probe, node, x, reach)) continue;
    if (node < probe->leaves) {
      stack[top++] = 2 * node + 1;
      stack[top++] = 2 * node;
      continue;
    }
    wr_spot trial;
    const double out = invert(probe, node - probe->leaves, x, &trial);
    if (out >= least || out > reach) continue;
    least = out;
    *spot = trial;
    probe->last = node - probe->leaves;
  }
  return least;
}

double wr_probe_find(wr_probe *probe, const double *x, double reach, wr_spot *spot) {
  if (!isfinite(x[0])) return HUGE_VAL;
  if (is_near(probe, probe->leaves + probe->last, x, 0) && invert(probe, probe->last, x, spot) == 0)
    return 0;
  const double out = search(probe, x, 0, spot);
  return out == 0 || reach == 0 ? out : search(probe, x, reach, spot);
}

static void read_state(wr_probe *probe, const wr_spot *spot, bool slopes, double *q) {
  const int variables = probe->solution->model->variables;
  wr_bernstein *basis = &probe->by_shape[spot->shape].basis;
  const double *nodal = wr_solution_cell(probe->solution, spot->shape, spot->cell);
  double *u = probe->by_shape[spot->shape].u;
  for (int v = 0; v < variables && probe->by_shape[spot->shape].expanded != spot->cell; v++)
    wr_map_apply(&basis->from_nodes, nodal + v, variables, u + v * basis->count);
  probe->by_shape[spot->shape].expanded = spot->cell;
  wr_bernstein_at(basis, spot->xi, slopes);
  for (int v = 0; v < variables; v++)
    q[v] = wr_bernstein_sum(basis, basis->value, u + v * basis->count, 1);
}

void wr_probe_read(wr_probe *probe, const wr_spot *spot, double *q) {
  read_state(probe, spot, false, q);
}

/* A point's row is its owner, and then as many of the readout's inputs as come from its cell. */
static int row_width(const wr_readout *readout) {
  const wr_derived_inputs *input = &readout->solution->model->input;
  return 1 + (readout->averaged ? input->x : readout->gradient ? input->averages : input->gradient);
}

static void read_row(wr_probe *probe, const wr_readout *readout, const wr_spot *spot, double *row) {
  const wr_solution *solution = probe->solution;
  const wr_model *model = solution->model;
  const int dimension = model->dimension;
  wr_bernstein *basis = &probe->by_shape[spot->shape].basis;
  *row++ = (double)wr_cell_origin(&solution->mesh->cells[spot->shape], spot->cell) * WR_SHAPES +
           spot->shape;
  read_state(probe, spot, readout->gradient, row);
  double jacobian[3][3] = {{0}}, inverse[3][3];
  if (readout->gradient) {
    wr_map_jacobian(&probe->by_shape[spot->shape].inverter, spot->cell, spot->xi, jacobian);
    wr_invert_jacobian(dimension, jacobian, inverse);
  }
  for (int v = 0; v < model->variables && readout->gradient; v++) {
    double *gradient = row + model->input.gradient + v * dimension;
    for (int r = 0; r < dimension; r++)
      gradient[r] = wr_bernstein_sum(basis, basis->slope + r * basis->count,
                                     probe->by_shape[spot->shape].u + v * basis->count, 0);
    wr_to_gradient(dimension, inverse, gradient, 1);
  }
  double *average = probe->by_shape[spot->shape].average;
  for (int k = 0; k < model->averages && readout->averaged; k++) {
    wr_map_apply(&basis->from_nodes, wr_cell_averages(solution, spot->shape, spot->cell) + k,
                 model->averages, average);
    row[model->input.averages + k] = wr_bernstein_sum(basis, basis->value, average, 1);
  }
}

/* Finds the first cell along the curve that holds x, whichever held the last point. */
static bool find_first(wr_probe *probe, const double *x, wr_spot *spot) {
  if (!isfinite(x[0])) return false;
  if (is_near(probe, probe->leaves + probe->last, x, 0) &&
      invert(probe, probe->last, x, spot) == 0 &&
      wr_is_well_inside(wr_shape_of((wr_shape_id)spot->shape), spot->xi))
    return true;
  return search(probe, x, 0, spot) == 0;
}

/* Of the cells that hold a point, or are as near to it, the one with the greatest claim wins on any
 * number of ranks. That is the first along the curve. */
static double claim_of(const wr_probe *probe, int64_t leaf) {
  return -(double)probe->sorted[leaf].key;
}

/* The point of the mesh that is nearest to one outside it. */
typedef struct foot {
  double distance; /* infinite if there is none within reach */
  int64_t leaf;
  int face;
  wr_spot spot;
} foot;

static double distance_to_box(const wr_probe *probe, int64_t node, const double *x, double *size) {
  double gap[3] = {0};
  for (int d = 0; d < probe->solution->mesh->dimension; d++)
    gap[d] = fmax(fmax(probe->box[node][0][d] - x[d], x[d] - probe->box[node][1][d]), 0);
  *size = wr_distance(probe->box[node][0], probe->box[node][1]);
  return wr_length(gap);
}

/* Several faces share a foot that is on an edge, and some are inside the mesh. The wall is the one
 * that looks most nearly at x, so the others are counted as a little further away. */
static double handicap(wr_probe *probe, const foot *trial, const double *x) {
  const wr_spot *spot = &trial->spot;
  wr_inverter *inverter = &probe->by_shape[spot->shape].inverter;
  const wr_outline outline =
      wr_outline_of(inverter->cells, spot->cell, &probe->cycles.of[spot->shape][trial->face]);
  double at[3];
  wr_map_point(inverter, spot->cell, spot->xi, at);
  return 0.01 * fmax(trial->distance - wr_height(x, at, outline.normal), 0);
}

/* Improves `best` from the cells under a node that are within `radius`, plus `share` of their own
 * size. */
static void approach(wr_probe *probe, int64_t node, const double *x, double radius, double share,
                     foot *best) {
  double size = 0;
  const double gap = distance_to_box(probe, node, x, &size), reach = radius + share * size;
  if (!isfinite(gap) || gap > fmin(reach, best->distance + 1e-10 * size + wr_round_off(x))) return;
  if (node < probe->leaves) {
    const bool second_first =
        distance_to_box(probe, 2 * node + 1, x, &size) < distance_to_box(probe, 2 * node, x, &size);
    approach(probe, 2 * node + second_first, x, radius, share, best);
    approach(probe, 2 * node + !second_first, x, radius, share, best);
    return;
  }
  const wr_placed *placed = &probe->sorted[node - probe->leaves];
  wr_inverter *inverter = &probe->by_shape[placed->shape].inverter;
  foot trial = {.leaf = node - probe->leaves,
                .spot = {.shape = placed->shape, .cell = placed->cell}};
  for (; trial.face < inverter->cells->shape->faces; trial.face++) {
    const wr_cycle *face = &probe->cycles.of[placed->shape][trial.face];
    trial.distance = wr_nearest_on_face(inverter, placed->cell, face, x, trial.spot.xi);
    if (!(trial.distance <= fmin(reach, best->distance))) continue;
    trial.distance += handicap(probe, &trial, x);
    if (trial.distance < best->distance ||
        (trial.distance == best->distance && trial.leaf < best->leaf))
      *best = trial;
  }
}

/* Points that are in no cell, and may yet be on a curved wall. Every rank has the same list. */
typedef struct strays {
  wr_pool pool;
  int count;
  double (*x)[3];
  double *distance; /* [point]: to the mesh */
  double *rows;     /* [point]: at the nearest point of the mesh */
  wr_wall *wall;    /* [point]: the face there */
} strays;

/* `distance` gets the least on any rank, and `claim` is minus infinity where another's is less. */
static void find_feet(wr_probe *probe, int count, double (*x)[3], const double *radius,
                      double share, foot *feet, double *distance, double *claim) {
  for (int i = 0; i < count; i++) {
    feet[i] = (foot){.distance = HUGE_VAL};
    if (isfinite(wr_length(x[i]))) approach(probe, 1, x[i], radius[i], share, &feet[i]);
    distance[i] = -feet[i].distance;
  }
  wr_team_max(probe->solution->mesh->team, distance, count);
  for (int i = 0; i < count; i++) {
    distance[i] = -distance[i];
    const bool nearest = isfinite(distance[i]) && feet[i].distance == distance[i];
    claim[i] = nearest ? claim_of(probe, feet[i].leaf) : -HUGE_VAL;
  }
}

static void find_walls(wr_probe *probe, const wr_readout *readout, strays *self) {
  wr_team *team = probe->solution->mesh->team;
  const int count = self->count, width = row_width(readout);
  foot *feet = WR_NEW(&self->pool, foot, count);
  double *claim = WR_NEW(&self->pool, double, 2 * count);
  find_feet(probe, count, self->x, WR_NEW(&self->pool, double, count), WR_MOST_ALLOWANCE, feet,
            self->distance, claim);
  for (int i = 0; i < count; i++) {
    const wr_spot *spot = &feet[i].spot;
    claim[count + i] = claim[i];
    if (claim[i] == -HUGE_VAL) continue;
    read_row(probe, readout, spot, self->rows + i * width);
    self->wall[i] = wr_wall_of(&probe->by_shape[spot->shape].inverter, spot->cell,
                               &probe->cycles.of[spot->shape][feet[i].face]);
  }
  wr_team_pick(team, count, claim, width, self->rows);
  wr_team_pick(team, count, claim + count, sizeof(wr_wall) / sizeof(double), (double *)self->wall);
}

/* Widens each wall's allowance by what lies beyond one of its edges, where that may matter. */
static void look_beyond(wr_probe *probe, strays *self, int edge) {
  wr_team *team = probe->solution->mesh->team;
  wr_pool *pool = &self->pool;
  int *stray = WR_NEW(pool, int, self->count), count = 0;
  double(*x)[3] = wr_alloc(pool, (size_t)self->count, sizeof *x);
  double *radius = WR_NEW(pool, double, self->count);
  for (int i = 0; i < self->count; i++) {
    const wr_wall *wall = &self->wall[i];
    if (edge >= wall->edges || self->distance[i] <= wall->allowance ||
        self->distance[i] > WR_MOST_ALLOWANCE * wall->diameter)
      continue;
    memcpy(x[count], wall->beyond[edge], sizeof x[0]);
    radius[count] = wall->diameter;
    stray[count++] = i;
  }
  foot *feet = WR_NEW(pool, foot, count);
  double *claim = WR_NEW(pool, double, count), *allowance = WR_NEW(pool, double, count);
  find_feet(probe, count, x, radius, 0, feet, WR_NEW(pool, double, count), claim);
  for (int k = 0; k < count; k++) {
    wr_spot spot = feet[k].spot;
    double nearest[3];
    if (claim[k] > -HUGE_VAL) {
      wr_map_point(&probe->by_shape[spot.shape].inverter, spot.cell, spot.xi, nearest);
      allowance[k] = wr_wall_allowance(&self->wall[stray[k]], edge, nearest);
    }
    /* Where the wall rises instead, the continuation is in the mesh, and gives nothing. */
    if (find_first(probe, x[k], &spot)) claim[k] = HUGE_VAL, allowance[k] = 0;
  }
  wr_team_pick(team, count, claim, 1, allowance);
  for (int k = 0; k < count; k++)
    self->wall[stray[k]].allowance = fmax(self->wall[stray[k]].allowance, allowance[k]);
}

/* Gives the points that are not `found` the wall's values if they are on it. */
static void read_walls(wr_probe *probe, const wr_readout *readout, int count, const double *x,
                       double *rows, bool *found) {
  const int dimension = probe->solution->mesh->dimension, width = row_width(readout);
  strays self = {0};
  for (int i = 0; i < count; i++) self.count += !found[i];
  if (!self.count) return;
  self.x = wr_alloc(&self.pool, (size_t)self.count, sizeof *self.x);
  self.distance = WR_NEW(&self.pool, double, self.count);
  self.rows = WR_NEW(&self.pool, double, self.count *width);
  self.wall = WR_NEW(&self.pool, wr_wall, self.count);
  for (int i = 0, k = 0; i < count; i++)
    if (!found[i]) memcpy(self.x[k++], x + i * dimension, (size_t)dimension * sizeof *x);
  find_walls(probe, readout, &self);
  for (int edge = 0; edge < WR_MAX_FACE_VERTICES; edge++) look_beyond(probe, &self, edge);
  for (int i = 0, k = 0; i < count; i++) {
    if (found[i]) continue;
    found[i] = self.distance[k] <= self.wall[k].allowance;
    memcpy(rows + i * width, self.rows + k++ * width, (size_t)width * sizeof *rows);
  }
  wr_pool_free(&self.pool);
}

enum { AT_ONCE = 8192 };

static void read_rows(wr_probe *probe, const wr_readout *readout, int count, const double *x,
                      double *rows, bool *found) {
  const int dimension = probe->solution->mesh->dimension, width = row_width(readout);
  double claim[AT_ONCE];
  for (int i = 0; i < count; i++) {
    wr_spot spot = {0};
    claim[i] =
        find_first(probe, x + i * dimension, &spot) ? claim_of(probe, probe->last) : -HUGE_VAL;
    if (claim[i] > -HUGE_VAL) read_row(probe, readout, &spot, rows + i * width);
  }
  wr_team_pick(probe->solution->mesh->team, count, claim, width, rows);
  for (int i = 0; i < count; i++) found[i] = claim[i] > -HUGE_VAL;
  if (!probe->cells_only) read_walls(probe, readout, count, x, rows, found);
}

/* Returns how many of the points are in the mesh. */
static int read_points(wr_probe *probe, const wr_readout *readout, int count, const double *x,
                       double *values, int64_t *owner) {
  const wr_model *model = probe->solution->model;
  const int width = row_width(readout), columns = readout->columns;
  wr_pool pool = {0};
  double *rows = WR_NEW(&pool, double, count *width);
  bool found[AT_ONCE];
  read_rows(probe, readout, count, x, rows, found);
  int inside = 0;
  for (int i = 0; i < count; i++) inside += found[i];
  double *inputs = WR_NEW(&pool, double, inside * model->input.count);
  double *results = WR_NEW(&pool, double, inside *columns);
  for (int i = 0, k = 0; i < count; k += found[i++]) {
    for (int j = 1; j < width && found[i]; j++) inputs[(j - 1) * inside + k] = rows[i * width + j];
    for (int d = 0; d < model->dimension && found[i]; d++)
      inputs[(model->input.x + d) * inside + k] = x[i * model->dimension + d];
  }
  wr_readout_run(readout, inside, inputs, results);
  for (int i = 0, k = 0; i < count; k += found[i++]) {
    for (int c = 0; c < columns; c++)
      values[i * columns + c] = found[i] ? results[c * inside + k] : (double)NAN;
    if (owner) owner[i] = found[i] ? (int64_t)rows[i * width] : WR_NONE;
  }
  wr_pool_free(&pool);
  return inside;
}

size_t wr_probe_points(wr_probe *probe, const wr_readout *readout, size_t count, const double *x,
                       double *values, int64_t *owner) {
  const size_t dimension = (size_t)probe->solution->mesh->dimension;
  size_t outside = count;
  wr_probe_refresh(probe);
  for (size_t first = 0; first < count; first += AT_ONCE)
    outside -= (size_t)read_points(probe, readout,
                                   count - first < AT_ONCE ? (int)(count - first) : AT_ONCE,
                                   x + first * dimension, values + first * (size_t)readout->columns,
                                   owner ? owner + first : NULL);
  return outside;
}
