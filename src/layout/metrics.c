#include "layout/metrics.h"

#include <math.h>
#include <string.h>

wr_metrics wr_metrics_new(wr_pool *pool, const wr_layout *layout, const wr_batch *batch) {
  wr_metrics self = {.batch = batch, .at = wr_geometry_layout_of(&layout->recipe, batch->kind)};
  for (int f = 0; f < batch->cells->shape->faces; f++)
    self.face[f] = wr_shape_face(batch->cells->shape, f);
  if (!batch->kind.curved) return self;
  const wr_basis *basis = &batch->kind.element->basis;
  const int n = basis->nodes.count;
  self.at_nodes = wr_mapping_new(pool, batch->cells, &basis->nodes);
  self.weigher = wr_weigher_new(pool, batch->cells, basis);
  const wr_shape *shape = batch->cells->shape;
  const int degree = basis->order + batch->kind.superparametric;
  const wr_basis interpolant = wr_basis_new(pool, wr_nodes(pool, shape, degree), degree);
  self.through = wr_mapping_new(pool, batch->cells, &interpolant.nodes);
  for (int r = 0; r < shape->dimension; r++)
    self.slope[r] = wr_interpolation(pool, &interpolant, &basis->nodes, r);
  for (int a = 0; a < 2 && wr_has_metric_rest(batch->kind); a++) {
    wr_points first = basis->nodes;
    first.factor[a] = batch->kind.element->factor[a].points;
    first.factor[a].count = 1;
    self.across[a] = wr_interpolation(pool, &interpolant, &first, 1 - a);
  }
  const bool coarse_metric = shape->dimension == 3 && batch->cells->order > basis->order;
  for (int f = 0; f < shape->faces && coarse_metric && layout->recipe.method.hanging; f++) {
    self.face_rule[f] = wr_face_gauss(pool, shape, f, batch->cells->order);
    self.on_face[f] = wr_mapping_new(pool, batch->cells, &self.face_rule[f]);
  }
  self.offset = WR_NEW(pool, double, batch->cells->nodes);
  self.x = WR_NEW(pool, double, 3 * interpolant.nodes.count);
  self.dx = WR_NEW(pool, double, 9 * n);
  self.metric = WR_NEW(pool, double, 9 * n);
  self.product = WR_NEW(pool, double, n);
  self.derived = WR_NEW(pool, double, n);
  return self;
}

static void find_affine(const wr_metrics *self, int cell, double *geometry) {
  const int dimension = self->batch->cells->shape->dimension;
  double jacobian[3][3] = {{0}}, adjugate[3][3];
  wr_affine_jacobian(self->batch->cells, cell, jacobian);
  const double determinant = wr_adjugate(dimension, jacobian, adjugate);
  geometry[self->at.volume] = determinant * wr_shape_volume(self->batch->cells->shape);
  for (int a = 0; a < dimension; a++) {
    geometry[self->at.map + a] = wr_cell_vertex(self->batch->cells, cell, 0)[a];
    for (int b = 0; b < dimension; b++) {
      geometry[self->at.metric + a * dimension + b] = adjugate[a][b] / determinant;
      geometry[self->at.map + (1 + b) * dimension + a] = jacobian[a][b];
    }
  }
  for (int f = 0; f < self->batch->cells->shape->faces && !self->batch->kind.aligned; f++) {
    double *normal = geometry + self->at.normal + f * (dimension + 1), square = 0;
    for (int d = 0; d < dimension; d++) {
      normal[d] = 0;
      for (int r = 0; r < dimension; r++)
        normal[d] += self->face[f].normal[r] * geometry[self->at.metric + r * dimension + d];
      square += normal[d] * normal[d];
    }
    normal[dimension] = sqrt(square);
    for (int d = 0; d < dimension; d++) normal[d] /= normal[dimension];
  }
}

/* Kopriva's (2006) curl form. Its divergence is zero on the nodes, so a uniform flow stays so. */
static void curl_metric(wr_metrics *self, double *metric) {
  const int n = self->batch->kind.element->nodes;
  memset(metric, 0, sizeof *metric * 9 * (size_t)n);
  for (int d = 0; d < 3; d++) {
    const int l = (d + 1) % 3, m = (d + 2) % 3;
    for (int r = 0; r < 3; r++) {
      for (int i = 0; i < n; i++)
        self->product[i] = (self->x[l * n + i] * self->dx[(m * 3 + r) * n + i] -
                            self->x[m * n + i] * self->dx[(l * 3 + r) * n + i]) /
                           2;
      for (int turn = 1; turn <= 2; turn++) {
        wr_map_apply(&self->slope[(r + 3 - turn) % 3], self->product, 1, self->derived);
        for (int i = 0; i < n; i++)
          metric[(i * 3 + (r + turn) % 3) * 3 + d] += (turn == 1 ? 1 : -1) * self->derived[i];
      }
    }
  }
}

/* Adds a multiple of a face's outward normal, by a metric that is [reference axis][axis]. */
static void add_normal(const wr_face *face, int dimension, const double *metric, double times,
                       double *sum) {
  for (int r = 0; r < dimension; r++)
    for (int d = 0; d < dimension; d++)
      sum[d] += times * face->normal[r] * metric[r * dimension + d];
}

/* What the integral of a face's normal by the metric lacks of that by the map itself. */
static void find_missing_area(wr_metrics *self, int cell, int f, double missing[3]) {
  const wr_element *element = self->batch->kind.element;
  wr_mapping_measure(&self->on_face[f], cell);
  for (int q = 0; q < self->face_rule[f].count; q++) {
    double jacobian[3][3], adjugate[3][3];
    wr_mapping_jacobian(&self->on_face[f], q, jacobian);
    wr_adjugate(3, jacobian, adjugate);
    add_normal(&self->face[f], 3, (const double *)adjugate, self->face_rule[f].weight[q], missing);
  }
  for (int j = 0; j < element->face_nodes[f]; j++)
    add_normal(&self->face[f], 3, self->metric + 9 * element->face_node[f][j],
               -element->face_weight[f][j], missing);
}

/* A hanging face conserves only if its parts' areas, as vectors, add up to the whole's. Those of
 * the map do, but the curl form misses them if the map has a higher degree than the solution. The
 * Raviart-Thomas field of lowest order that carries what is missing has no divergence, since the
 * areas of a closed cell add up to 0 either way. */
static void restore_areas(wr_metrics *self, int cell) {
  const wr_element *element = self->batch->kind.element;
  double missing[WR_MAX_FACES][3] = {{0}};
  for (int f = 0; f < element->shape->faces; f++) find_missing_area(self, cell, f, missing[f]);
  for (int f = 0; f < element->shape->faces; f++) {
    const wr_face *face = &self->face[f];
    const int first = wr_first_axis(element->shape, face->factor);
    for (int a = 0; a < element->shape->factor_dimension[face->factor]; a++) {
      const double opposite = a == face->facet ? 1 : -1; /* the vertex that the facet lacks */
      for (int i = 0; i < element->nodes; i++)
        for (int d = 0; d < 3; d++)
          self->metric[(i * 3 + first + a) * 3 + d] +=
              missing[f][d] * (element->basis.nodes.x[i][first + a] - opposite) /
              (2 * face->shadow);
    }
  }
}

/* Along a line of nodes the metric has one degree more than they can hold. So what their
 * interpolant misses is a multiple of the node polynomial, and one point fixes that multiple. */
static void find_metric_rest(wr_metrics *self, double *rest) {
  const wr_element *element = self->batch->kind.element;
  const int n = element->order + 1;
  for (int a = 0; a < 2; a++)
    for (int d = 0; d < 2; d++) {
      const wr_factor *line = &element->factor[a];
      wr_map_apply(&self->across[a], self->x + (1 - d) * self->through.points, 1, self->derived);
      for (int s = 0; s < n; s++) {
        double missed = a == d ? self->derived[s] : -self->derived[s];
        for (int j = 0; j < n; j++) {
          const int node = s * element->factor[1 - a].stride + j * line->stride;
          missed -= line->to_points[j] * self->metric[(node * 2 + a) * 2 + d];
        }
        rest[(a * n + s) * 2 + d] = missed / wr_node_polynomial(element, a, 0);
      }
    }
}

/* The Jacobian, the positions and the mean's weights are those of the map itself. */
static void find_curved(wr_metrics *self, int cell, double *geometry) {
  const wr_cells *cells = self->batch->cells;
  const int dimension = cells->shape->dimension, n = self->batch->kind.element->nodes;
  const double *corner = wr_cell_vertex(cells, cell, 0);
  for (int d = 0; d < dimension; d++) {
    for (int i = 0; i < cells->nodes; i++) self->offset[i] = corner[i * dimension + d] - corner[d];
    double *x = self->x + d * self->through.points;
    wr_map_apply(&self->through.value, self->offset, 1, x);
    for (int r = 0; r < dimension; r++)
      wr_map_apply(&self->slope[r], x, 1, self->dx + (d * dimension + r) * n);
  }
  wr_mapping_measure(&self->at_nodes, cell);
  const double volume = wr_weigh(&self->weigher, cell);
  geometry[self->at.volume] = volume;
  geometry[self->at.inverse_volume] = 1 / volume;
  for (int i = 0; i < n; i++) {
    geometry[self->at.inverse_jacobian + i] = 1 / self->at_nodes.determinant[i];
    geometry[self->at.mean_weight + i] = self->weigher.weight[i] / volume;
    double jacobian[3][3] = {{0}}, adjugate[3][3];
    for (int k = 0; k < dimension * dimension; k++)
      jacobian[k / dimension][k % dimension] = self->dx[k * n + i];
    wr_adjugate(dimension, jacobian, adjugate);
    for (int k = 0; k < dimension * dimension; k++)
      self->metric[i * dimension * dimension + k] = adjugate[k / dimension][k % dimension];
  }
  if (self->batch->kind.multilinear) {
    double map[WR_MAX_VERTICES][3];
    wr_corner_map(cells, cell, map);
    for (int k = 0; k < cells->shape->vertices * dimension; k++)
      geometry[self->at.map + k] = map[k / dimension][k % dimension];
    return;
  }
  if (dimension == 3) curl_metric(self, self->metric);
  if (self->face_rule[0].count) restore_areas(self, cell);
  memcpy(geometry + self->at.metric, self->metric,
         sizeof(double) * (size_t)(n * dimension * dimension));
  if (wr_has_metric_rest(self->batch->kind))
    find_metric_rest(self, geometry + self->at.metric_rest);
  wr_mapping_place(&self->at_nodes, cell);
  for (int k = 0; k < n * dimension; k++)
    geometry[self->at.x + k] = self->at_nodes.x[k % dimension * n + k / dimension];
}

void wr_find_metrics(wr_metrics *metrics, int cell, double *geometry) {
  if (metrics->batch->kind.curved)
    find_curved(metrics, cell, geometry);
  else
    find_affine(metrics, cell, geometry);
}

void wr_find_face_metrics(wr_metrics *metrics, int cell, const double *geometry, int face,
                          double (*x)[3], double (*normal)[3]) {
  const wr_kind kind = metrics->batch->kind;
  const int dimension = kind.element->shape->dimension;
  const double determinant = geometry[metrics->at.volume] / wr_shape_volume(kind.element->shape);
  const double *map = geometry + metrics->at.map;
  if (kind.multilinear) wr_mapping_place(&metrics->at_nodes, cell);
  for (int j = 0; j < kind.element->face_nodes[face]; j++) {
    const int node = kind.element->face_node[face][j];
    memset(normal[j], 0, sizeof *normal);
    if (kind.curved) {
      add_normal(&metrics->face[face], dimension, metrics->metric + node * dimension * dimension, 1,
                 normal[j]);
      wr_mapping_point(&metrics->at_nodes, node, x[j]);
      continue;
    }
    add_normal(&metrics->face[face], dimension, geometry + metrics->at.metric, determinant,
               normal[j]);
    for (int d = 0; d < dimension; d++) {
      x[j][d] = map[d];
      for (int r = 0; r < dimension; r++)
        x[j][d] += map[(1 + r) * dimension + d] * (kind.element->basis.nodes.x[node][r] + 1);
    }
  }
}

wr_rule_metrics wr_rule_metrics_new(wr_pool *pool, const wr_layout *layout, const wr_batch *batch) {
  const wr_basis *basis = &batch->kind.element->basis;
  const wr_points *rule = &batch->kind.rule;
  return (wr_rule_metrics){.at = wr_rule_layout_of(&layout->recipe, batch->kind),
                           .mapping = wr_mapping_new(pool, batch->cells, rule),
                           .weigher = wr_weigher_new(pool, batch->cells, basis),
                           .projection = wr_projection(pool, basis, rule),
                           .weight = WR_NEW(pool, double, rule->count)};
}

/* The weights have the Jacobian's projection on the solution's polynomials, in place of the
 * Jacobian itself. That is as accurate, and it makes the integrals of the conserved variables
 * exact. */
void wr_find_rule_metrics(wr_rule_metrics *metrics, int cell, double *geometry) {
  const wr_rule_layout at = metrics->at;
  wr_mapping *mapping = &metrics->mapping;
  const int dimension = mapping->cells->shape->dimension;
  wr_weigh(&metrics->weigher, cell);
  wr_map_apply_transposed(&metrics->projection, metrics->weigher.weight, metrics->weight);
  if (at.x) wr_mapping_place(mapping, cell);
  if (at.inverse_map) wr_mapping_measure(mapping, cell);
  for (int i = 0; i < mapping->points; i++, geometry += at.size) {
    geometry[0] = metrics->weight[i];
    for (int d = 0; d < dimension && at.x; d++)
      geometry[at.x + d] = mapping->x[d * mapping->points + i];
    if (!at.inverse_map) continue;
    double jacobian[3][3] = {{0}}, inverse[3][3];
    wr_mapping_jacobian(mapping, i, jacobian);
    wr_invert_jacobian(dimension, jacobian, inverse);
    for (int k = 0; k < dimension * dimension; k++)
      geometry[at.inverse_map + k] = inverse[k / dimension][k % dimension];
  }
}
