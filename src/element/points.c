#include "element/points.h"

#include <math.h>
#include <string.h>

enum { MAX_GAUSS = 32 };

/* The Jacobi polynomial P_n^(a,b), by its three-term recurrence. */
static long double jacobi(int n, int a, int b, long double x) {
  long double before = 1, value = ((a + b + 2) * x + a - b) / 2;
  if (n == 0) return before;
  for (int k = 2; k <= n; k++) {
    const long double s = 2 * k + a + b;
    const long double next = ((s - 1) * (s * (s - 2) * x + a * a - b * b) * value -
                              2 * (k + a - 1) * (k + b - 1) * s * before) /
                             (2 * k * (k + a + b) * (s - 2));
    before = value;
    value = next;
  }
  return value;
}

static long double jacobi_slope(int n, int a, int b, long double x) {
  return (n + a + b + 1) * jacobi(n - 1, a + 1, b + 1, x) / 2;
}

/* Its roots in ascending order. Newton's method from the left of a polynomial with real roots
 * finds the least; dividing out those already found exposes the next. */
static void jacobi_roots(int n, int a, int b, long double *roots) {
  for (int i = 0; i < n; i++) {
    long double x = -1;
    for (int iteration = 0; iteration < 200; iteration++) {
      long double poles = 0;
      for (int j = 0; j < i; j++) poles += 1 / (x - roots[j]);
      const long double value = jacobi(n, a, b, x);
      const long double step = value / (jacobi_slope(n, a, b, x) - value * poles);
      x -= step;
      if (fabsl(step) < 1e-18L) break;
    }
    roots[i] = x;
  }
  for (int i = 0; a == b && 2 * i < n; i++) roots[n - 1 - i] = 2 * i + 1 == n ? 0 : -roots[i];
}

static wr_simplex_points new_points(wr_pool *pool, int dimension, int count) {
  return (wr_simplex_points){dimension, count, wr_alloc(pool, (size_t)count, sizeof(double[3])),
                             NULL};
}

static wr_simplex_points simplex_gauss(wr_pool *pool, int dimension, int n) {
  long double roots[3][MAX_GAUSS] = {{0}};
  int count = 1;
  for (int d = 0; d < dimension; d++) {
    jacobi_roots(n, d, 0, roots[d]);
    count *= n;
  }
  wr_simplex_points points = new_points(pool, dimension, count);
  points.weight = WR_NEW(pool, double, count);
  for (int i = 0; i < count; i++) {
    /* The cube is collapsed onto the simplex; the Jacobi weights absorb the map's Jacobian. */
    long double weight = 1, width = 1;
    for (int d = dimension - 1, rest = i; d >= 0; d--, rest /= n) {
      const long double root = roots[d][rest % n], slope = jacobi_slope(n, d, 0, root);
      weight *= 2 / ((1 - root * root) * slope * slope);
      points.x[i][d] = (double)(width * (root + 1) - 1);
      width *= (1 - root) / 2;
    }
    points.weight[i] = (double)weight;
  }
  return points;
}

static wr_simplex_points simplex_equispaced(wr_pool *pool, int dimension, int order) {
  const int count = wr_lattice_size(wr_simplex(dimension), order);
  int(*index)[3] = wr_alloc(pool, (size_t)count, sizeof *index);
  wr_lattice(wr_simplex(dimension), order, index);
  wr_simplex_points points = new_points(pool, dimension, count);
  for (int i = 0; i < count; i++)
    for (int d = 0; d < dimension; d++)
      points.x[i][d] = order ? (2.0 * index[i][d] - order) / order : 2.0 / (dimension + 1) - 1;
  return points;
}

typedef struct warping {
  int order;
  long double lobatto[WR_MAX_ORDER + 1];
  long double alpha;
} warping;

/* How far r moves when equispaced points go to Gauss-Lobatto ones, divided by 1 - r^2. */
static long double edge_warp(const warping *w, long double r) {
  long double sum = 0;
  for (int i = 1; i < w->order; i++) {
    const long double at = 2.0L * i / w->order - 1;
    long double term = (w->lobatto[i] - at) / (1 - at * at);
    for (int j = 1; j < w->order; j++)
      if (j != i) term *= (r - (2.0L * j / w->order - 1)) * w->order / (2.0L * (i - j));
    sum += term;
  }
  return sum;
}

/* Adds the warp of the triangle that omits vertex `omitted` (of four) to `moved`. */
static void warp_triangle(const warping *w, const long double *lambda, int omitted,
                          long double blend, long double *moved) {
  for (int k = 0; k < 3; k++) {
    const int a = (omitted + 1 + k) % 4, b = (omitted + 1 + (k + 1) % 3) % 4;
    const long double third = w->alpha * lambda[(omitted + 1 + (k + 2) % 3) % 4];
    const long double shift = blend * 2 * lambda[a] * lambda[b] *
                              edge_warp(w, lambda[b] - lambda[a]) * (1 + third * third);
    moved[b] += shift;
    moved[a] -= shift;
  }
}

/* Lines and triangles are taken as parts of a tetrahedron's boundary. */
static void warp_point(const warping *w, const long double *lambda, long double *moved) {
  memcpy(moved, lambda, 4 * sizeof *moved);
  for (int k = 0; k < 4; k++) {
    if (lambda[k] != 0) continue;
    warp_triangle(w, lambda, k, 1, moved);
    return;
  }
  for (int k = 0; k < 4; k++) {
    long double blend = 1 + w->alpha * lambda[k] * w->alpha * lambda[k];
    for (int j = 0; j < 4; j++)
      if (j != k) blend *= lambda[j] / (lambda[j] + lambda[k] / 2);
    warp_triangle(w, lambda, k, blend, moved);
  }
}

static wr_simplex_points simplex_nodes(wr_pool *pool, int dimension, int order) {
  /* Warburton's optimised blending parameters for the triangle. */
  static const long double alpha[WR_MAX_ORDER + 1] = {0,       0,     0,       1.4152L, 0.1001L,
                                                      0.2751L, 0.98L, 1.0999L, 1.2832L};
  warping w = {.order = order, .alpha = alpha[order]};
  jacobi_roots(order - 1, 1, 1, w.lobatto + 1);
  const int count = wr_lattice_size(wr_simplex(dimension), order);
  int(*index)[3] = wr_alloc(pool, (size_t)count, sizeof *index);
  wr_lattice(wr_simplex(dimension), order, index);
  wr_simplex_points points = new_points(pool, dimension, count);
  for (int i = 0; i < count; i++) {
    long double lambda[4], moved[4];
    for (int d = 0; d < 3; d++) lambda[d] = (long double)index[i][d] / order;
    lambda[3] = (long double)(order - index[i][0] - index[i][1] - index[i][2]) / order;
    warp_point(&w, lambda, moved);
    for (int d = 0; d < dimension; d++) {
      const double x = (double)(2 * moved[d] - 1);
      points.x[i][d] = fabs(x) < 1e-15 ? 0 : x;
    }
  }
  return points;
}

static wr_points combine(wr_pool *pool, wr_points points) {
  const wr_shape *shape = points.shape;
  points.count = 1;
  for (int f = 0; f < shape->factors; f++) points.count *= points.factor[f].count;
  points.x = wr_alloc(pool, (size_t)points.count, sizeof *points.x);
  if (points.factor[0].weight) points.weight = WR_NEW(pool, double, points.count);
  for (int i = 0; i < points.count; i++) {
    double weight = 1;
    for (int f = 0, rest = i, axis = 0; f < shape->factors; f++) {
      const wr_simplex_points *part = &points.factor[f];
      for (int d = 0; d < part->dimension; d++)
        points.x[i][axis++] = part->x[rest % part->count][d];
      if (part->weight) weight *= part->weight[rest % part->count];
      rest /= part->count;
    }
    if (points.weight) points.weight[i] = weight;
  }
  return points;
}

wr_points wr_product_points(wr_pool *pool, const wr_shape *shape,
                            wr_simplex_points (*make)(wr_pool *, int, int), int size) {
  wr_points points = {.shape = shape};
  for (int f = 0; f < shape->factors; f++)
    points.factor[f] = make(pool, shape->factor_dimension[f], size);
  return combine(pool, points);
}

wr_points wr_equispaced(wr_pool *pool, const wr_shape *shape, int order) {
  return wr_product_points(pool, shape, simplex_equispaced, order);
}

wr_points wr_nodes(wr_pool *pool, const wr_shape *shape, int order) {
  return wr_product_points(pool, shape, simplex_nodes, order);
}

wr_points wr_gauss(wr_pool *pool, const wr_shape *shape, int per_direction) {
  return wr_product_points(pool, shape, simplex_gauss, per_direction);
}

/* The product of points on one facet of a face's factor with `points` on the other factors. */
static wr_points put_on_face(wr_pool *pool, wr_points points, int face, wr_simplex_points facet) {
  const wr_shape *shape = points.shape;
  const wr_face side = wr_shape_face(shape, face);
  const int dimension = shape->factor_dimension[side.factor];
  const int fixed = side.facet < dimension ? side.facet : dimension - 1;
  facet.dimension = dimension;
  for (int i = 0; i < facet.count; i++) {
    double *x = facet.x[i];
    const double on_slant = side.offset - x[0] - x[1];
    for (int d = dimension - 1; d > fixed; d--) x[d] = x[d - 1];
    x[fixed] = side.facet < dimension ? -1 : on_slant;
  }
  points.factor[side.factor] = facet;
  return combine(pool, points);
}

static int facet_dimension(const wr_shape *shape, int face) {
  return shape->factor_dimension[wr_shape_face(shape, face).factor] - 1;
}

wr_points wr_face_gauss(wr_pool *pool, const wr_shape *shape, int face, int per_direction) {
  return put_on_face(pool, wr_gauss(pool, shape, per_direction), face,
                     simplex_gauss(pool, facet_dimension(shape, face), per_direction));
}

wr_points wr_face_equispaced(wr_pool *pool, const wr_shape *shape, int face, int order) {
  const int dimension = facet_dimension(shape, face);
  return put_on_face(pool, wr_equispaced(pool, shape, order), face,
                     dimension ? simplex_equispaced(pool, dimension, order)
                               : new_points(pool, 0, 1));
}

bool wr_winds_outward(const wr_shape *shape, int face, const double *a, const double *b,
                      const double *c) {
  const wr_face side = wr_shape_face(shape, face);
  double along[3], across[3], outward = 0;
  for (int d = 0; d < 3; d++) {
    along[d] = b[d] - a[d];
    across[d] = shape->dimension == 3 ? c[d] - a[d] : d == 2;
  }
  for (int d = 0; d < 3; d++)
    outward += side.normal[d] * (along[(d + 1) % 3] * across[(d + 2) % 3] -
                                 along[(d + 2) % 3] * across[(d + 1) % 3]);
  return outward >= 0;
}
