#include "element/hull.h"

#include <math.h>

/* The product, over the factors, of the barycentric coordinate that belongs to a vertex. */
static double share_of(const wr_shape *shape, const int *vertex, const double *x) {
  double share = 1;
  for (int f = 0; f < shape->factors; f++) {
    const int first = wr_first_axis(shape, f), dimension = shape->factor_dimension[f];
    long double lambda[4];
    wr_barycentric(dimension, x + first, lambda);
    int own = dimension;
    for (int a = 0; a < dimension; a++)
      if (vertex[first + a]) own = a;
    share *= (double)lambda[own];
  }
  return fabs(share) < 1e-14 ? 0 : share;
}

wr_corners wr_corners_of(wr_pool *pool, const wr_element *element) {
  const wr_shape *shape = element->shape;
  const int order = element->order;
  wr_corners corners = {.count = shape->vertices,
                        .share = WR_NEW(pool, double, element->nodes * shape->vertices)};
  int vertex[WR_MAX_VERTICES][3] = {{0}};
  wr_lattice(shape, 1, vertex);
  for (int c = 0; c < corners.count; c++) {
    const int index[] = {order * vertex[c][0], order * vertex[c][1], order * vertex[c][2]};
    corners.node[c] = wr_lattice_find(shape, order, index);
    for (int i = 0; i < element->nodes; i++)
      corners.share[i * corners.count + c] = share_of(shape, vertex[c], element->basis.nodes.x[i]);
  }
  return corners;
}

double wr_hull_error(const wr_element *element, int variables) {
  const double stored = 2 * element->lebesgue;
  const double tested = (1 + variables / 2.0) * element->bernstein_condition;
  return element->bernstein_error + stored + tested;
}
