#include "analysis/probe.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "mesh/geometry.h"

/* A cell lies in the hull of its map's Bernstein coefficients. */
static const double *map_of(wr_probe *probe, int shape, int cell) {
  const wr_cells *cells = &probe->solution->mesh->cells[shape];
  const int dimension = cells->shape->dimension;
  for (int d = 0; d < dimension && probe->by_shape[shape].mapped != cell; d++)
    wr_map_apply(&probe->by_shape[shape].map.from_nodes, wr_cell_vertex(cells, cell, 0) + d,
                 dimension, probe->by_shape[shape].x + d * cells->nodes);
  probe->by_shape[shape].mapped = cell;
  return probe->by_shape[shape].x;
}

static void build_tree(wr_probe *probe) {
  const wr_mesh *mesh = probe->solution->mesh;
  for (probe->leaves = 1; probe->leaves < probe->cells;) probe->leaves *= 2;
  probe->box = wr_alloc(&probe->pool, 2 * (size_t)probe->leaves, sizeof *probe->box);
  for (int64_t node = 2 * probe->leaves - 1; node > 0; node--) {
    const int64_t leaf = node - probe->leaves;
    const wr_placed *placed = leaf >= 0 && leaf < probe->cells ? &probe->sorted[leaf] : NULL;
    const double *x = placed ? map_of(probe, placed->shape, placed->cell) : NULL;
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
  wr_placed *next = probe->sorted = WR_NEW(pool, wr_placed, probe->cells);
  for (int s = 0; s < WR_SHAPES; s++) {
    const wr_cells *cells = &mesh->cells[s];
    if (!cells->count) continue;
    const wr_basis basis =
        wr_basis_new(pool, wr_equispaced(pool, cells->shape, cells->order), cells->order);
    probe->by_shape[s].map = wr_bernstein_new(pool, &basis);
    probe->by_shape[s].basis = wr_bernstein_new(pool, &solution->element[s]->basis);
    probe->by_shape[s].x = WR_NEW(pool, double, 3 * cells->nodes);
    probe->by_shape[s].u =
        WR_NEW(pool, double, solution->element[s]->nodes * solution->model->variables);
    probe->by_shape[s].mapped = probe->by_shape[s].expanded = WR_NONE;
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
  probe->last = 0; /* so that a point on a face always finds the same cell */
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

/* Inverts a cell's map, never leaving the cell, where the map may fold. Returns how far the last
 * step wanted to go beyond it, as a share of the cell. */
static double invert(wr_probe *probe, int64_t leaf, const double *x, wr_spot *spot) {
  *spot = (wr_spot){.shape = probe->sorted[leaf].shape, .cell = probe->sorted[leaf].cell};
  wr_bernstein *map = &probe->by_shape[spot->shape].map;
  const double *corner = map_of(probe, spot->shape, spot->cell);
  const int dimension = map->shape->dimension;
  const bool affine = map->order == 1 && map->shape->factors == 1;
  for (int d = 0; d < dimension; d++) spot->xi[d] = -0.4;
  double out = 0, noise = 1e-10, length = 0;
  for (int turn = 0; turn < 25; turn++) {
    double jacobian[3][3] = {{0}}, adjugate[3][3], miss[3] = {0}, before[3], moved = 0;
    wr_bernstein_at(map, spot->xi, true);
    for (int d = 0; d < dimension; d++) {
      const double *c = corner + d * map->count;
      miss[d] = x[d] - c[0] - wr_bernstein_sum(map, map->value, c, 0);
      for (int r = 0; r < dimension; r++)
        jacobian[d][r] = wr_bernstein_sum(map, map->slope + r * map->count, c, 0);
    }
    const double inverse = 1 / wr_adjugate(dimension, jacobian, adjugate);
    memcpy(before, spot->xi, sizeof before);
    noise = 1e-10;
    for (int r = 0; r < dimension; r++)
      for (int d = 0; d < dimension; d++) {
        spot->xi[r] += adjugate[r][d] * inverse * miss[d];
        noise += 8 * DBL_EPSILON * fabs(adjugate[r][d] * inverse * x[d]);
      }
    if (!isfinite(spot->xi[0] + spot->xi[1] + spot->xi[2])) return HUGE_VAL;
    out = wr_confine(map->shape, spot->xi);
    for (int r = 0; r < dimension; r++) moved += fabs(spot->xi[r] - before[r]);
    length = affine ? 0 : moved;
    if (length <= 1e-8 + 1e-3 * out) break;
  }
  return length > 1e-3 + out ? HUGE_VAL : out <= noise ? 0 : out / 2;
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

void wr_probe_read(wr_probe *probe, const wr_spot *spot, double *q) {
  const int variables = probe->solution->model->variables;
  wr_bernstein *basis = &probe->by_shape[spot->shape].basis;
  const double *nodal = wr_solution_cell(probe->solution, spot->shape, spot->cell);
  double *u = probe->by_shape[spot->shape].u;
  for (int v = 0; v < variables && probe->by_shape[spot->shape].expanded != spot->cell; v++)
    wr_map_apply(&basis->from_nodes, nodal + v, variables, u + v * basis->count);
  probe->by_shape[spot->shape].expanded = spot->cell;
  wr_bernstein_at(basis, spot->xi, false);
  for (int v = 0; v < variables; v++)
    q[v] = wr_bernstein_sum(basis, basis->value, u + v * basis->count, 1);
}

bool wr_probe_fields(wr_probe *probe, const double *x, double *fields) {
  const wr_model *model = probe->solution->model;
  wr_spot spot = {0};
  double q[WR_MAX_VARIABLES];
  if (wr_probe_find(probe, x, 0, &spot) > 0) {
    for (int f = 0; f < model->fields; f++) fields[f] = NAN;
    return false;
  }
  wr_probe_read(probe, &spot, q);
  wr_program_run(&model->to_fields, 1, q, fields);
  return true;
}

size_t wr_probe_points(wr_probe *probe, size_t count, const double *x, double *fields,
                       bool *inside) {
  enum { AT_ONCE = 8192 };
  const wr_model *model = probe->solution->model;
  size_t outside = 0;
  wr_probe_refresh(probe);
  for (size_t first = 0; first < count; first += AT_ONCE) {
    const size_t end = count - first < AT_ONCE ? count : first + AT_ONCE;
    double claim[AT_ONCE]; /* the first cell along the curve wins, as it does in the tree */
    for (size_t i = first; i < end; i++) {
      probe->last = 0;
      claim[i - first] = wr_probe_fields(probe, x + i * (size_t)model->dimension,
                                         fields + i * (size_t)model->fields)
                             ? -(double)probe->sorted[probe->last].key
                             : -HUGE_VAL;
    }
    wr_team_pick(probe->solution->mesh->team, (int)(end - first), claim, model->fields,
                 fields + first * (size_t)model->fields);
    for (size_t i = first; i < end; i++) {
      outside += claim[i - first] == -HUGE_VAL;
      if (inside) inside[i] = claim[i - first] > -HUGE_VAL;
    }
  }
  return outside;
}
