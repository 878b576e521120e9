#include "element/subcells.h"

#include <math.h>
#include <string.h>

/* The nodes of a simplex and the small simplices between them. */
typedef struct triangulation {
  int dimension, pieces;
  wr_basis basis;
  int (*piece)[4];
} triangulation;

static int factorial(int n) {
  int product = 1;
  for (int k = 2; k <= n; k++) product *= k;
  return product;
}

/* The permutation of 0 .. count - 1 with this number. */
static void permutation(int number, int count, int *order) {
  for (int i = 0; i < count; i++) order[i] = i;
  for (int i = 0; i < count; number /= count - i, i++) {
    const int j = i + number % (count - i), held = order[i];
    order[i] = order[j];
    order[j] = held;
  }
}

/* Freudenthal's: from a lattice point, take each of the steps e_0, e_1 - e_0, e_2 - e_1 once. */
static triangulation triangulate(wr_pool *pool, int dimension, int order) {
  const wr_shape *simplex = wr_simplex(dimension);
  triangulation mesh = {.dimension = dimension,
                        .basis = wr_basis_new(pool, wr_nodes(pool, simplex, order), order)};
  const int nodes = mesh.basis.nodes.count, paths = factorial(dimension);
  int(*index)[3] = wr_alloc(pool, (size_t)nodes, sizeof *index);
  wr_lattice(simplex, order, index);
  mesh.piece = wr_alloc(pool, (size_t)nodes * (size_t)paths, sizeof *mesh.piece);
  for (int trial = 0; trial < nodes * paths; trial++) {
    int steps[4] = {0}, at[3], *piece = mesh.piece[mesh.pieces];
    permutation(trial % paths, dimension, steps);
    memcpy(at, index[piece[0] = trial / paths], sizeof at);
    bool inside = true;
    for (int k = 0; k < dimension && inside; k++) {
      at[steps[k]]++;
      if (steps[k]) at[steps[k] - 1]--;
      piece[k + 1] = wr_lattice_find(simplex, order, at);
      inside = piece[k + 1] >= 0;
    }
    mesh.pieces += inside;
  }
  return mesh;
}

/* A piece's volume, and the gradients of its barycentric coordinates. */
static double measure(const triangulation *mesh, const int *piece, double gradient[4][3]) {
  const int dimension = mesh->dimension;
  double(*x)[3] = mesh->basis.nodes.x, edge[3][3];
  for (int k = 0; k < 3; k++)
    for (int d = 0; d < 3; d++)
      edge[k][d] = k < dimension ? x[piece[k + 1]][d] - x[piece[0]][d] : k == d;
  double determinant = 0;
  for (int k = 0; k < 3; k++)
    for (int d = 0; d < 3; d++)
      gradient[k + 1][d] = edge[(k + 1) % 3][(d + 1) % 3] * edge[(k + 2) % 3][(d + 2) % 3] -
                           edge[(k + 1) % 3][(d + 2) % 3] * edge[(k + 2) % 3][(d + 1) % 3];
  for (int d = 0; d < 3; d++) determinant += edge[0][d] * gradient[1][d];
  for (int d = 0; d < 3; d++) {
    gradient[0][d] = 0;
    for (int k = 1; k <= dimension; k++) gradient[0][d] -= gradient[k][d] /= determinant;
  }
  return fabs(determinant) / factorial(dimension);
}

/* [subcell][node]: the integral of each Lagrange polynomial. A piece falls into equal parts, one
 * for each ordering of its vertices, and a part belongs to the subcell of the first. */
static wr_matrix integrate(wr_pool *pool, const triangulation *mesh) {
  const int dimension = mesh->dimension, order = mesh->basis.order, n = mesh->basis.nodes.count;
  const int parts = factorial(dimension + 1);
  const wr_points rule = wr_gauss(pool, wr_simplex(dimension), order / 2 + 1);
  const wr_simplex_points placed = wr_gauss(pool, wr_simplex(dimension), order / 2 + 1).factor[0];
  const wr_matrix integrals = wr_matrix_new(pool, n, n);
  for (int part = 0; part < mesh->pieces * parts; part++) {
    const int *piece = mesh->piece[part / parts];
    int vertex[4] = {0};
    double gradient[4][3];
    permutation(part % parts, dimension + 1, vertex);
    const double scale = measure(mesh, piece, gradient) / parts / wr_shape_volume(rule.shape);
    for (int q = 0; q < rule.count; q++) {
      long double lambda[4], share = 0;
      wr_barycentric(dimension, rule.x[q], lambda);
      memset(placed.x[q], 0, sizeof placed.x[q]);
      for (int k = dimension; k >= 0; k--) {
        share += lambda[k] / (k + 1);
        for (int d = 0; d < dimension; d++)
          placed.x[q][d] += (double)share * mesh->basis.nodes.x[piece[vertex[k]]][d];
      }
    }
    wr_pool scratch = {0};
    const wr_matrix values = wr_bernstein_matrix(&scratch, order, &placed, WR_VALUE);
    for (int q = 0; q < rule.count; q++)
      for (int j = 0; j < n; j++)
        WR_AT(integrals, piece[vertex[0]], j) += scale * rule.weight[q] * WR_AT(values, q, j);
    wr_pool_free(&scratch);
  }
  return wr_matrix_product(pool, integrals, mesh->basis.to_bernstein[0]);
}

static void list_interfaces(wr_pool *pool, const triangulation *mesh, wr_subcells *subcells) {
  const int corners = mesh->dimension + 1;
  subcells->interface = WR_NEW(pool, wr_interface, 6 * mesh->pieces);
  for (int p = 0; p < mesh->pieces; p++) {
    double gradient[4][3];
    const double volume = measure(mesh, mesh->piece[p], gradient);
    for (int pair = 0; pair < corners * corners; pair++) {
      const int a = pair / corners, b = pair % corners;
      const int from = mesh->piece[p][a], to = mesh->piece[p][b];
      if (from >= to) continue;
      wr_interface *found = subcells->interface, *end = found + subcells->interfaces;
      while (found < end && (found->from != from || found->to != to)) found++;
      subcells->interfaces += found == end;
      found->from = from;
      found->to = to;
      for (int d = 0; d < mesh->dimension; d++)
        found->area[d] += volume * (gradient[b][d] - gradient[a][d]) / corners;
    }
  }
}

static const double *measure_gaps(wr_pool *pool, const wr_factor *line, double (*x)[3]) {
  double *gaps = WR_NEW(pool, double, 3 * (line->nodes - 1)), edge = -1;
  for (int j = 0; j < line->nodes - 1; j++) {
    edge += line->weight[j];
    gaps[3 * j] = 1 / (x[j + 1][0] - x[j][0]);
    gaps[3 * j + 1] = edge - x[j][0];
    gaps[3 * j + 2] = edge - x[j + 1][0];
  }
  return gaps;
}

wr_subcells wr_subcells_new(wr_pool *pool, const wr_element *element, int factor) {
  static const double whole = 1;
  const int dimension = element->factor[factor].dimension, n = element->factor[factor].nodes;
  const triangulation mesh = triangulate(pool, dimension, element->order);
  wr_subcells subcells = {.share = &whole};
  list_interfaces(pool, &mesh, &subcells);
  const wr_matrix integrals = dimension > 1 ? integrate(pool, &mesh) : wr_matrix_new(pool, n, n);
  if (dimension > 1) {
    const triangulation facet = triangulate(pool, dimension - 1, element->order);
    subcells.share = wr_matrix_round(pool, integrate(pool, &facet));
  } else {
    for (int i = 0; i < n; i++) WR_AT(integrals, i, i) = element->factor[factor].weight[i];
    subcells.gaps = measure_gaps(pool, &element->factor[factor], mesh.basis.nodes.x);
  }
  subcells.spread = wr_matrix_round(pool, wr_matrix_inverse(pool, integrals));
  for (int i = 0; i < n; i++) {
    long double volume = 0;
    for (int j = 0; j < n; j++) volume += WR_AT(integrals, i, j);
    for (int j = 0; j < n; j++) WR_AT(integrals, i, j) /= volume;
  }
  subcells.average = wr_matrix_round(pool, integrals);
  return subcells;
}
