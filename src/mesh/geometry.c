#include "mesh/geometry.h"

#include <float.h>
#include <math.h>

wr_mapping wr_mapping_new(wr_pool *pool, const wr_cells *cells, const wr_points *points) {
  const int dimension = cells->shape->dimension;
  const wr_basis basis =
      wr_basis_new(pool, wr_equispaced(pool, cells->shape, cells->order), cells->order);
  wr_mapping mapping = {.cells = cells, .points = points->count};
  mapping.value = wr_interpolation(pool, &basis, points, WR_VALUE);
  for (int d = 0; d < dimension; d++) mapping.slope[d] = wr_interpolation(pool, &basis, points, d);
  mapping.x = WR_NEW(pool, double, dimension * points->count);
  mapping.jacobian = WR_NEW(pool, double, dimension *dimension * points->count);
  mapping.determinant = WR_NEW(pool, double, points->count);
  return mapping;
}

void wr_mapping_place(wr_mapping *mapping, int cell) {
  const int dimension = mapping->cells->shape->dimension;
  const double *nodes = wr_cell_vertex(mapping->cells, cell, 0);
  for (int d = 0; d < dimension; d++)
    wr_map_apply(&mapping->value, nodes + d, dimension, mapping->x + d * mapping->points);
}

void wr_mapping_point(const wr_mapping *mapping, int point, double x[3]) {
  for (int d = 0; d < 3; d++)
    x[d] = d < mapping->cells->shape->dimension ? mapping->x[d * mapping->points + point] : 0;
}

void wr_mapping_jacobian(const wr_mapping *mapping, int point, double jacobian[3][3]) {
  const int dimension = mapping->cells->shape->dimension;
  for (int d = 0; d < dimension; d++)
    for (int r = 0; r < dimension; r++)
      jacobian[d][r] = mapping->jacobian[(d * dimension + r) * mapping->points + point];
}

void wr_mapping_measure(wr_mapping *mapping, int cell) {
  const int dimension = mapping->cells->shape->dimension, points = mapping->points;
  const double *nodes = wr_cell_vertex(mapping->cells, cell, 0);
  for (int d = 0; d < dimension; d++)
    for (int r = 0; r < dimension; r++)
      wr_map_apply(&mapping->slope[r], nodes + d, dimension,
                   mapping->jacobian + (d * dimension + r) * points);
  for (int i = 0; i < points; i++) {
    double jacobian[3][3] = {{0}}, adjugate[3][3];
    wr_mapping_jacobian(mapping, i, jacobian);
    mapping->determinant[i] = wr_adjugate(dimension, jacobian, adjugate);
  }
}

double wr_adjugate(int dimension, double jacobian[3][3], double adjugate[3][3]) {
  double m[3][3];
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) m[i][j] = i < dimension && j < dimension ? jacobian[i][j] : i == j;
  static const int next[] = {1, 2, 0, 1};
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      adjugate[j][i] = m[next[i]][next[j]] * m[next[i + 1]][next[j + 1]] -
                       m[next[i]][next[j + 1]] * m[next[i + 1]][next[j]];
  return m[0][0] * adjugate[0][0] + m[0][1] * adjugate[1][0] + m[0][2] * adjugate[2][0];
}

void wr_invert_jacobian(int dimension, double jacobian[3][3], double inverse[3][3]) {
  const double determinant = wr_adjugate(dimension, jacobian, inverse);
  for (int k = 0; k < 9; k++) inverse[k / 3][k % 3] /= determinant;
}

void wr_affine_jacobian(const wr_cells *cells, int cell, double jacobian[3][3]) {
  const wr_shape *shape = cells->shape;
  const double *origin = wr_cell_vertex(cells, cell, 0);
  for (int f = 0, axis = 0, stride = 1; f < shape->factors; f++) {
    for (int k = 1; k <= shape->factor_dimension[f]; k++, axis++) {
      const double *x = wr_cell_vertex(cells, cell, k * stride);
      for (int d = 0; d < shape->dimension; d++) jacobian[d][axis] = (x[d] - origin[d]) / 2;
    }
    stride *= shape->factor_dimension[f] + 1;
  }
}

bool wr_is_affine(const wr_cells *cells, int cell, int (*lattice)[3]) {
  const int dimension = cells->shape->dimension;
  const double *x = wr_cell_vertex(cells, cell, 0);
  double jacobian[3][3] = {{0}};
  wr_affine_jacobian(cells, cell, jacobian);
  for (int i = 1; i < cells->nodes; i++)
    for (int d = 0; d < dimension; d++) {
      double offset = 0, size = fabs(x[d]);
      for (int r = 0; r < dimension; r++) {
        offset += jacobian[d][r] * 2 * lattice[i][r] / cells->order;
        size += 2 * fabs(jacobian[d][r]);
      }
      if (fabs(x[i * dimension + d] - x[d] - offset) > 4 * DBL_EPSILON * size) return false;
    }
  return true;
}

void wr_corner_map(const wr_cells *cells, int cell, double map[WR_MAX_VERTICES][3]) {
  const wr_shape *shape = cells->shape;
  for (int c = 0; c < shape->vertices; c++)
    for (int d = 0; d < shape->dimension; d++) map[c][d] = wr_cell_vertex(cells, cell, c)[d];
  /* Divided differences along each factor in turn. */
  for (int f = 0, stride = 1; f < shape->factors; stride *= shape->factor_dimension[f++] + 1)
    for (int c = 0; c < shape->vertices; c++) {
      const int first = c - c / stride % (shape->factor_dimension[f] + 1) * stride;
      for (int d = 0; d < shape->dimension && c > first; d++)
        map[c][d] = (map[c][d] - map[first][d]) / 2;
    }
}

bool wr_is_multilinear(const wr_cells *cells, int cell, int (*lattice)[3]) {
  const int dimension = cells->shape->dimension;
  const double *x = wr_cell_vertex(cells, cell, 0);
  double map[WR_MAX_VERTICES][3] = {{0}};
  int corner[WR_MAX_VERTICES][3] = {{0}};
  wr_corner_map(cells, cell, map);
  wr_lattice(cells->shape, 1, corner);
  for (int i = 1; i < cells->nodes && cells->order > 1; i++)
    for (int d = 0; d < dimension; d++) {
      double offset = 0, size = fabs(x[d]);
      for (int c = 1; c < cells->shape->vertices; c++) {
        double term = map[c][d];
        for (int r = 0; r < dimension; r++)
          term *= corner[c][r] ? 2.0 * lattice[i][r] / cells->order : 1;
        offset += term;
        size += 2 * fabs(map[c][d]);
      }
      if (fabs(x[i * dimension + d] - x[d] - offset) > 16 * DBL_EPSILON * size) return false;
    }
  return true;
}

wr_points wr_volume_rule(wr_pool *pool, const wr_cells *cells, int order) {
  const wr_shape *shape = cells->shape;
  const int determinant = shape->factors == 1 ? shape->dimension * (cells->order - 1)
                                              : shape->dimension * cells->order - 1;
  return wr_gauss(pool, shape, (determinant + order) / 2 + 1);
}

wr_weigher wr_weigher_new(wr_pool *pool, const wr_cells *cells, const wr_basis *basis) {
  wr_weigher weigher = {.rule = wr_volume_rule(pool, cells, basis->order),
                        .weight = WR_NEW(pool, double, basis->nodes.count)};
  weigher.mapping = wr_mapping_new(pool, cells, &weigher.rule);
  weigher.to_rule = wr_interpolation(pool, basis, &weigher.rule, WR_VALUE);
  weigher.lattice = wr_alloc(pool, (size_t)cells->nodes, sizeof *weigher.lattice);
  wr_lattice(cells->shape, cells->order, weigher.lattice);
  weigher.reference = WR_NEW(pool, double, basis->nodes.count);
  wr_map_apply_transposed(&weigher.to_rule, weigher.rule.weight, weigher.reference);
  return weigher;
}

double wr_weigh(wr_weigher *weigher, int cell) {
  const wr_cells *cells = weigher->mapping.cells;
  if (wr_is_affine(cells, cell, weigher->lattice)) {
    double jacobian[3][3] = {{0}}, adjugate[3][3];
    wr_affine_jacobian(cells, cell, jacobian);
    const double determinant = wr_adjugate(cells->shape->dimension, jacobian, adjugate);
    for (int i = 0; i < weigher->to_rule.inputs; i++)
      weigher->weight[i] = determinant * weigher->reference[i];
  } else {
    wr_mapping_measure(&weigher->mapping, cell);
    double *measure = weigher->mapping.determinant;
    for (int q = 0; q < weigher->rule.count; q++) measure[q] *= weigher->rule.weight[q];
    wr_map_apply_transposed(&weigher->to_rule, measure, weigher->weight);
  }
  long double volume = 0;
  for (int i = 0; i < weigher->to_rule.inputs; i++) volume += weigher->weight[i];
  return (double)volume;
}

static double cell_volume(wr_mapping *mapping, const wr_points *rule, int cell) {
  double volume = 0;
  wr_mapping_measure(mapping, cell);
  for (int q = 0; q < rule->count; q++) volume += rule->weight[q] * mapping->determinant[q];
  return volume;
}

static double jacobian_ratio(wr_mapping *mapping, int cell) {
  double least = HUGE_VAL, greatest = 0;
  wr_mapping_measure(mapping, cell);
  for (int i = 0; i < mapping->points; i++) {
    least = fmin(least, mapping->determinant[i]);
    greatest = fmax(greatest, mapping->determinant[i]);
  }
  return least / greatest;
}

static wr_quality survey(const wr_mesh *mesh, bool jacobians) {
  wr_quality quality = {.smallest = HUGE_VAL, .worst = HUGE_VAL};
  long double total = 0;
  for (const wr_cells *cells = mesh->cells; cells < mesh->cells + WR_SHAPES; cells++) {
    if (!cells->count) continue;
    wr_pool scratch = {0};
    const wr_points rule = wr_volume_rule(&scratch, cells, 0);
    const wr_points samples = wr_equispaced(&scratch, cells->shape, 2 * cells->order - 1);
    wr_mapping on_rule = wr_mapping_new(&scratch, cells, &rule);
    wr_mapping on_samples = wr_mapping_new(&scratch, cells, &samples);
    for (int cell = 0; cell < cells->count; cell++) {
      const double volume = cell_volume(&on_rule, &rule, cell);
      const double ratio = jacobians ? jacobian_ratio(&on_samples, cell) : 1;
      total += volume;
      if (volume < quality.smallest)
        quality.smallest = volume, quality.smallest_at = wr_show_cell(cells, cell);
      if (ratio < quality.worst)
        quality.worst = ratio, quality.worst_at = wr_show_cell(cells, cell);
    }
    wr_pool_free(&scratch);
  }
  quality.volume = (double)total;
  return quality;
}

wr_quality wr_mesh_quality(const wr_mesh *mesh) {
  return survey(mesh, true);
}

double wr_mesh_volume(const wr_mesh *mesh) {
  long double volume = survey(mesh, false).volume;
  wr_team_sum(mesh->team, &volume, 1);
  return (double)volume;
}

void wr_mesh_extent(const wr_mesh *mesh, double lower[3], double upper[3]) {
  for (int d = 0; d < 3; d++) {
    const double none = d < mesh->dimension ? HUGE_VAL : 0;
    lower[d] = mesh->team ? mesh->lower[d] : none;
    upper[d] = mesh->team ? mesh->upper[d] : -none;
  }
  for (int s = 0; s < WR_SHAPES && !mesh->team; s++) {
    const wr_cells *cells = &mesh->cells[s];
    for (int64_t i = 0; i < (int64_t)cells->count * cells->nodes; i++)
      for (int d = 0; d < mesh->dimension; d++) {
        lower[d] = fmin(lower[d], cells->x[i * mesh->dimension + d]);
        upper[d] = fmax(upper[d], cells->x[i * mesh->dimension + d]);
      }
  }
}
