#include "layout/excess.h"

#include <math.h>

#include "layout/metrics.h"

/* One face's flow by its nodes, less that by a far finer Gauss rule, over its area. */
static void measure_excess(const wr_layout *layout, const wr_batch *batch, int face,
                           const wr_program *transport, double *excess) {
  wr_pool pool = {0};
  const wr_element *element = batch->kind.element;
  const wr_face side = wr_shape_face(element->shape, face);
  const int dimension = element->shape->dimension, nodes = element->face_nodes[face];
  const wr_points rule = wr_face_gauss(&pool, element->shape, face, dimension == 3 ? 10 : 16);
  const int count = nodes + rule.count;
  wr_metrics metrics = wr_metrics_new(&pool, layout, batch);
  wr_mapping fine = wr_mapping_new(&pool, batch->cells, &rule);
  wr_mapping coarse = wr_mapping_new(&pool, batch->cells, &element->basis.nodes);
  double *geometry = WR_NEW(&pool, double, metrics.at.size);
  double *inputs = WR_NEW(&pool, double, 2 * dimension * count),
         *flow = WR_NEW(&pool, double, count);
  double *weight = WR_NEW(&pool, double, count);
  for (int j = 0; j < count; j++)
    weight[j] = j < nodes ? element->face_weight[face][j] : -rule.weight[j - nodes];
  for (int slot = 0; slot < batch->blocks * layout->recipe.lanes; slot++) {
    const int cell = batch->cell[slot];
    wr_find_metrics(&metrics, cell, geometry);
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
        metric[k / dimension][k % dimension] = metrics.metric[node * dimension * dimension + k];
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
