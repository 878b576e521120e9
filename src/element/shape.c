#include "element/shape.h"

#include <string.h>

static const wr_shape shapes[WR_SHAPES] = {
    {"line", "line", WR_LINE, 1, 2, 2, 1, {1}},
    {"quad", "quadrilateral", WR_QUAD, 2, 4, 4, 2, {1, 1}},
    {"tri", "triangle", WR_TRI, 2, 3, 3, 1, {2}},
    {"hex", "hexahedron", WR_HEX, 3, 8, 6, 3, {1, 1, 1}},
    {"tet", "tetrahedron", WR_TET, 3, 4, 4, 1, {3}},
    {"prism", "prism", WR_PRISM, 3, 6, 5, 2, {2, 1}},
};

static const double simplex_volume[] = {1, 2, 2, 4.0 / 3};

const wr_shape *wr_shape_of(wr_shape_id id) {
  return &shapes[id];
}

const wr_shape *wr_shape_named(const char *name) {
  for (int s = 0; s < WR_SHAPES; s++)
    if (strcmp(shapes[s].name, name) == 0) return &shapes[s];
  return NULL;
}

const wr_shape *wr_simplex(int dimension) {
  return &shapes[dimension == 1 ? WR_LINE : dimension == 2 ? WR_TRI : WR_TET];
}

const wr_shape *wr_face_shape(int vertices) {
  return vertices == 1 ? NULL : vertices == 4 ? wr_shape_of(WR_QUAD) : wr_simplex(vertices - 1);
}

int wr_first_axis(const wr_shape *shape, int factor) {
  int axis = 0;
  for (int f = 0; f < factor; f++) axis += shape->factor_dimension[f];
  return axis;
}

double wr_shape_volume(const wr_shape *shape) {
  double volume = 1;
  for (int f = 0; f < shape->factors; f++) volume *= simplex_volume[shape->factor_dimension[f]];
  return volume;
}

wr_face wr_shape_face(const wr_shape *shape, int face) {
  wr_face result = {.facet = face};
  while (result.facet > shape->factor_dimension[result.factor])
    result.facet -= shape->factor_dimension[result.factor++] + 1;
  const int dimension = shape->factor_dimension[result.factor];
  const int first = wr_first_axis(shape, result.factor);
  if (result.facet < dimension) {
    result.normal[first + result.facet] = -1;
    result.offset = 1;
  } else {
    for (int d = 0; d < dimension; d++) result.normal[first + d] = 1;
    result.offset = 2 - dimension;
  }
  result.shadow =
      wr_shape_volume(shape) / simplex_volume[dimension] * simplex_volume[dimension - 1];
  int corners[WR_MAX_VERTICES][3] = {{0}};
  wr_lattice(shape, 1, corners);
  for (int v = 0; v < shape->vertices; v++) {
    double height = 0;
    for (int d = 0; d < shape->dimension; d++) height += result.normal[d] * (2 * corners[v][d] - 1);
    if (height == result.offset) result.vertex[result.vertices++] = v;
  }
  return result;
}

static int simplex_size(int dimension, int order) {
  int size = 1;
  for (int d = 1; d <= dimension; d++) size = size * (order + d) / d;
  return size;
}

int wr_lattice_size(const wr_shape *shape, int order) {
  int size = 1;
  for (int f = 0; f < shape->factors; f++) size *= simplex_size(shape->factor_dimension[f], order);
  return size;
}

int wr_lattice_find(const wr_shape *shape, int order, const int *index) {
  int position = 0, stride = 1;
  for (int f = 0; f < shape->factors; f++) {
    const int dimension = shape->factor_dimension[f];
    int left = order;
    for (int d = dimension - 1; d >= 0; d--) {
      // NOLINTNEXTLINE(*UndefinedBinaryOperatorResult): a shape has three axes at most
      if (index[d] < 0 || index[d] > left) return -1;
      position += stride * (simplex_size(d + 1, left) - simplex_size(d + 1, left - index[d]));
      left -= index[d];
    }
    stride *= simplex_size(dimension, order);
    index += dimension;
  }
  return position;
}

void wr_lattice(const wr_shape *shape, int order, int (*indices)[3]) {
  for (int k = 0; k <= (shape->dimension > 2 ? order : 0); k++)
    for (int j = 0; j <= (shape->dimension > 1 ? order : 0); j++)
      for (int i = 0; i <= order; i++) {
        const int index[3] = {i, j, k};
        const int position = wr_lattice_find(shape, order, index);
        if (position >= 0) memcpy(indices[position], index, sizeof index);
      }
}

void wr_barycentric(int dimension, const double *x, long double *lambda) {
  lambda[dimension] = 1;
  for (int d = 0; d < dimension; d++) {
    lambda[d] = ((long double)x[d] + 1) / 2;
    lambda[dimension] -= lambda[d];
  }
}
