#include "solver/metrics.h"

#include <math.h>
#include <string.h>

wr_surveyor wr_surveyor_new(wr_pool *pool, const wr_layout *layout, const wr_batch *batch) {
  wr_surveyor self = {.batch = batch, .at = wr_geometry_layout_of(&layout->recipe, batch->kind)};
  for (int f = 0; f < batch->cells->shape->faces; f++)
    self.face[f] = wr_shape_face(batch->cells->shape, f);
  if (!batch->kind.curved) return self;
  const wr_basis *basis = &batch->kind.element->basis;
  const int n = basis->nodes.count;
  self.at_nodes = wr_mapping_new(pool, batch->cells, &basis->nodes);
  self.weigher = wr_weigher_new(pool, batch->cells, basis);
  for (int r = 0; r < batch->cells->shape->dimension; r++)
    self.slope[r] = wr_interpolation(pool, basis, &basis->nodes, r);
  self.offset = WR_NEW(pool, double, batch->cells->nodes);
  self.x = WR_NEW(pool, double, 3 * n);
  self.dx = WR_NEW(pool, double, 9 * n);
  self.product = WR_NEW(pool, double, n);
  self.derived = WR_NEW(pool, double, n);
  return self;
}

static void survey_affine(const wr_surveyor *self, int cell, double *geometry) {
  const int dimension = self->batch->cells->shape->dimension;
  double jacobian[3][3] = {{0}}, adjugate[3][3];
  wr_affine_jacobian(self->batch->cells, cell, jacobian);
  const double determinant = wr_adjugate(dimension, jacobian, adjugate);
  for (int a = 0; a < dimension; a++) {
    geometry[self->at.x + a] = wr_cell_vertex(self->batch->cells, cell, 0)[a];
    for (int b = 0; b < dimension; b++) {
      geometry[self->at.metric + a * dimension + b] = adjugate[a][b] / determinant;
      geometry[self->at.jacobian + a * dimension + b] = jacobian[a][b];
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
static void curl_metric(wr_surveyor *self, double *metric) {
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

/* The metric is that of the map's interpolant on the solution's nodes. The Jacobian and the mean's
 * weights are those of the map itself. */
static void survey_curved(wr_surveyor *self, int cell, double *geometry) {
  const wr_cells *cells = self->batch->cells;
  const int dimension = cells->shape->dimension, n = self->batch->kind.element->nodes;
  const double *corner = wr_cell_vertex(cells, cell, 0);
  for (int d = 0; d < dimension; d++) {
    for (int i = 0; i < cells->nodes; i++) self->offset[i] = corner[i * dimension + d] - corner[d];
    wr_map_apply(&self->at_nodes.value, self->offset, 1, self->x + d * n);
    for (int r = 0; r < dimension; r++)
      wr_map_apply(&self->slope[r], self->x + d * n, 1, self->dx + (d * dimension + r) * n);
  }
  wr_mapping_measure(&self->at_nodes, cell);
  const double volume = wr_weigh(&self->weigher, cell);
  geometry[self->at.inverse_volume] = 1 / volume;
  for (int i = 0; i < n; i++) {
    geometry[self->at.inverse_jacobian + i] = 1 / self->at_nodes.determinant[i];
    geometry[self->at.mean_weight + i] = self->weigher.weight[i] / volume;
    double jacobian[3][3] = {{0}}, adjugate[3][3];
    for (int k = 0; k < dimension * dimension; k++)
      jacobian[k / dimension][k % dimension] = self->dx[k * n + i];
    wr_adjugate(dimension, jacobian, adjugate);
    for (int a = 0; a < dimension; a++) {
      geometry[self->at.x + i * dimension + a] = corner[a] + self->x[a * n + i];
      for (int b = 0; b < dimension; b++)
        geometry[self->at.metric + (i * dimension + a) * dimension + b] = adjugate[a][b];
    }
  }
  if (dimension == 3) curl_metric(self, geometry + self->at.metric);
}

void wr_survey(wr_surveyor *surveyor, int cell, double *geometry) {
  if (surveyor->batch->kind.curved)
    survey_curved(surveyor, cell, geometry);
  else
    survey_affine(surveyor, cell, geometry);
}

/* What the flux at node j of a face adds to the integral of the divergence. */
static double face_weight(const wr_element *element, int face, int j) {
  const wr_face side = wr_shape_face(element->shape, face);
  const wr_factor *factor = &element->factor[side.factor];
  const int n = factor->nodes, m = factor->facet_nodes;
  const int columns = wr_divergence_columns(factor);
  double weight = 0;
  for (int i = 0; i < n; i++)
    weight +=
        factor->weight[i] *
        factor
            ->divergence[i * columns + factor->dimension * factor->points + side.facet * m + j % m];
  for (int f = 0; f < element->shape->factors; f++) {
    const wr_factor *other = &element->factor[f];
    if (other != factor)
      weight *= other->weight[element->face_node[face][j] / other->stride % other->nodes];
  }
  return weight;
}

/* One face's flow by its nodes, less that by a far finer Gauss rule, over its area. */
static void measure_excess(const wr_layout *layout, const wr_batch *batch, int face,
                           const wr_program *transport, double *excess) {
  wr_pool pool = {0};
  const wr_element *element = batch->kind.element;
  const wr_face side = wr_shape_face(element->shape, face);
  const int dimension = element->shape->dimension, nodes = element->face_nodes[face];
  const wr_points rule = wr_face_gauss(&pool, element->shape, face, dimension == 3 ? 10 : 16);
  const int count = nodes + rule.count;
  wr_surveyor surveyor = wr_surveyor_new(&pool, layout, batch);
  wr_mapping fine = wr_mapping_new(&pool, batch->cells, &rule);
  wr_mapping coarse = wr_mapping_new(&pool, batch->cells, &element->basis.nodes);
  double *geometry = WR_NEW(&pool, double, surveyor.at.size);
  double *inputs = WR_NEW(&pool, double, 2 * dimension * count),
         *flow = WR_NEW(&pool, double, count);
  double *weight = WR_NEW(&pool, double, count);
  for (int j = 0; j < count; j++)
    weight[j] = j < nodes ? face_weight(element, face, j) : -rule.weight[j - nodes];
  for (int slot = 0; slot < batch->blocks * layout->recipe.lanes; slot++) {
    const int cell = batch->cell[slot];
    wr_survey(&surveyor, cell, geometry);
    wr_mapping_place(&coarse, cell);
    wr_mapping_place(&fine, cell);
    wr_mapping_measure(&fine, cell);
    double area = 0;
    for (int j = 0; j < count; j++) {
      const int node = j < nodes ? element->face_node[face][j] : 0, q = j < nodes ? 0 : j - nodes;
      double jacobian[3][3] = {{0}}, metric[3][3], x[3], square = 0;
      for (int k = 0; k < dimension * dimension; k++)
        jacobian[k / dimension][k % dimension] = fine.jacobian[k * rule.count + q];
      wr_adjugate(dimension, jacobian, metric);
      for (int k = 0; j < nodes && batch->kind.curved && k < dimension * dimension; k++)
        metric[k / dimension][k % dimension] =
            geometry[surveyor.at.metric + node * dimension * dimension + k];
      wr_mapping_point(j < nodes ? &coarse : &fine, node + q, x);
      for (int d = 0; d < dimension; d++) {
        double normal = 0;
        for (int r = 0; r < dimension; r++) normal += side.normal[r] * metric[r][d];
        inputs[d * count + j] = normal;
        inputs[(dimension + d) * count + j] = x[d];
        square += normal * normal;
      }
      if (j < nodes) area += weight[j] * sqrt(square);
    }
    wr_program_run(transport, count, inputs, flow);
    long double sum = 0;
    for (int j = 0; j < count; j++) sum += (long double)weight[j] * flow[j];
    excess[(int64_t)cell * element->shape->faces + face] = (double)sum / area;
  }
  wr_pool_free(&pool);
}

void wr_find_excess(wr_pool *pool, const wr_layout *layout, double *excess[WR_SHAPES]) {
  wr_program transport;
  if (!wr_model_program(layout->recipe.model, pool, "transport", &transport)) return;
  for (const wr_batch *batch = layout->batch; batch < layout->batch + layout->batches; batch++) {
    const wr_shape *shape = batch->cells->shape;
    if (!excess[shape->id])
      excess[shape->id] = WR_NEW(pool, double, (int64_t)batch->cells->count * shape->faces);
    for (int face = 0; face < shape->faces; face++)
      measure_excess(layout, batch, face, &transport, excess[shape->id]);
  }
  /* The two sides of a face must agree, or the scheme would not conserve. */
  for (int s = 0; s < WR_SHAPES; s++)
    for (int64_t i = 0;
         excess[s] && i < (int64_t)layout->cells[s].count * layout->cells[s].shape->faces; i++) {
      const wr_link *link = &layout->cells[s].link[i];
      if (!wr_is_joined(link) || link->remote) continue;
      const int faces = layout->cells[link->shape].shape->faces;
      double *other = &excess[link->shape][(int64_t)link->cell * faces + link->face];
      excess[s][i] = (excess[s][i] - *other) / 2;
      *other = -excess[s][i];
    }
}
