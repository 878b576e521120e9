#include "element/element.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "element/rules.h"

static const int *list_facet_nodes(wr_pool *pool, const wr_factor *factor, int order,
                                   int (*index)[3]) {
  int *list = WR_NEW(pool, int, (factor->dimension + 1) * factor->facet_nodes), *next = list;
  for (int k = 0; k <= factor->dimension; k++)
    for (int i = 0; i < factor->nodes; i++)
      if (k < factor->dimension ? index[i][k] == 0
                                : index[i][0] + index[i][1] + index[i][2] == order)
        *next++ = i;
  return list;
}

int wr_divergence_columns(const wr_factor *factor) {
  return factor->dimension * factor->points.count + (factor->dimension + 1) * factor->facet_nodes;
}

static void build_divergence(wr_pool *pool, const wr_basis *basis, int f, wr_factor *factor) {
  wr_pool scratch = {0};
  const wr_shape *simplex = wr_simplex(factor->dimension);
  const int n = factor->nodes, volume_columns = factor->dimension * factor->points.count;
  const wr_points rule = wr_gauss(&scratch, simplex, basis->order + 1);
  const wr_matrix mass = wr_integrate_pairs(&scratch, basis, f, rule.factor, WR_VALUE);
  const wr_matrix weak =
      wr_matrix_new(&scratch, n, volume_columns + simplex->faces * factor->facet_nodes);
  for (int d = 0; d < factor->dimension; d++) {
    const wr_matrix stiffness = factor->to_points
                                    ? wr_weighted_tests(&scratch, basis, f, &factor->points, d)
                                    : wr_integrate_pairs(&scratch, basis, f, rule.factor, d);
    for (int i = 0; i < n; i++)
      for (int j = 0; j < factor->points.count; j++)
        WR_AT(weak, i, d * factor->points.count + j) = -WR_AT(stiffness, i, j);
  }
  for (int k = 0; k < simplex->faces; k++) {
    const wr_points on_facet = wr_face_gauss(&scratch, simplex, k, basis->order + 1);
    const wr_matrix surface = wr_integrate_pairs(&scratch, basis, f, on_facet.factor, WR_VALUE);
    for (int i = 0; i < n; i++)
      for (int j = k * factor->facet_nodes; j < (k + 1) * factor->facet_nodes; j++)
        WR_AT(weak, i, volume_columns + j) = WR_AT(surface, i, factor->facet_node[j]);
  }
  factor->divergence =
      wr_matrix_round(pool, wr_matrix_product(&scratch, wr_matrix_inverse(&scratch, mass), weak));

  /* Bernstein polynomials all have the same integral. */
  const wr_matrix weight = wr_matrix_new(&scratch, 1, n);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      WR_AT(weight, 0, j) += WR_AT(basis->to_bernstein[f], i, j) * wr_shape_volume(simplex) / n;
  factor->weight = wr_matrix_round(pool, weight);
  wr_pool_free(&scratch);
}

/* [node][monomial] */
static wr_matrix monomials(wr_pool *pool, const wr_simplex_points *nodes, int (*index)[3]) {
  wr_matrix vandermonde = wr_matrix_new(pool, nodes->count, nodes->count);
  for (int i = 0; i < nodes->count; i++)
    for (int j = 0; j < nodes->count; j++) {
      long double power = 1;
      for (int d = 0; d < nodes->dimension; d++)
        for (int k = 0; k < index[j][d]; k++) power *= nodes->x[i][d];
      WR_AT(vandermonde, i, j) = power;
    }
  return vandermonde;
}

/* Gram-Schmidt on the monomials by rising degree. Each is orthogonalised twice, for accuracy. */
static void build_modes(wr_pool *pool, const wr_basis *basis, int f, int (*index)[3],
                        wr_factor *factor) {
  wr_pool scratch = {0};
  const wr_simplex_points *nodes = &basis->nodes.factor[f];
  const int n = nodes->count;
  const wr_points rule = wr_gauss(&scratch, wr_simplex(nodes->dimension), basis->order + 1);
  const wr_matrix mass = wr_integrate_pairs(&scratch, basis, f, rule.factor, WR_VALUE);
  const wr_matrix modes = wr_matrix_transpose(&scratch, monomials(&scratch, nodes, index));
  const wr_matrix tested = wr_matrix_new(&scratch, n, n); /* rows stay zero until they are done */
  for (int turn = 0; turn < n * (basis->order + 1); turn++) {
    const int i = turn % n;
    if (index[i][0] + index[i][1] + index[i][2] != turn / n) continue;
    for (int pass = 0; pass < 2 * n; pass++) {
      long double overlap = 0;
      for (int j = 0; j < n; j++) overlap += WR_AT(tested, pass % n, j) * WR_AT(modes, i, j);
      for (int j = 0; j < n; j++) WR_AT(modes, i, j) -= overlap * WR_AT(modes, pass % n, j);
    }
    long double square = 0;
    for (int j = 0; j < n; j++) {
      for (int k = 0; k < n; k++) WR_AT(tested, i, j) += WR_AT(mass, j, k) * WR_AT(modes, i, k);
      square += WR_AT(tested, i, j) * WR_AT(modes, i, j);
    }
    for (int j = 0; j < n; j++) {
      WR_AT(modes, i, j) /= sqrtl(square);
      WR_AT(tested, i, j) /= sqrtl(square);
    }
  }
  factor->to_modal = wr_matrix_round(pool, tested);
  for (int i = 0; i < n * n; i++)
    if (index[i / n][0] + index[i / n][1] + index[i / n][2] == basis->order)
      WR_AT(modes, i / n, i % n) = 0;
  factor->to_lower = wr_matrix_round(
      pool, wr_matrix_product(&scratch, wr_matrix_transpose(&scratch, modes), tested));
  wr_pool_free(&scratch);
}

/* An upper bound, over a simplex, on the summed magnitudes of `count` polynomials given by their
 * Bernstein coefficients as [coefficient][count]. The sum is convex in the values, so it is largest
 * at a coefficient; raising the degree first draws the coefficients toward the values. */
static double largest_sum(const wr_shape *simplex, int order, const double *coefficients,
                          int count) {
  const int highest = (simplex->dimension == 3 ? 3 : 8) * order;
  const size_t most = (size_t)wr_lattice_size(simplex, highest);
  wr_pool scratch = {0};
  double *from = WR_NEW(&scratch, double, most *(size_t)count);
  double *to = WR_NEW(&scratch, double, most *(size_t)count);
  int(*index)[3] = wr_alloc(&scratch, most, sizeof *index);
  memcpy(from, coefficients, sizeof *from * (size_t)(wr_lattice_size(simplex, order) * count));
  double largest = 0;
  for (int degree = order + 1; degree <= highest; degree++) {
    wr_lattice(simplex, degree, index);
    largest = 0;
    for (int i = 0; i < wr_lattice_size(simplex, degree); i++) {
      double *row = memset(to + i * count, 0, sizeof *to * (size_t)count), sum = 0;
      for (int d = 0; d <= simplex->dimension && d <= 3; d++) {
        int below[4] = {index[i][0], index[i][1], index[i][2]};
        const int share =
            d < simplex->dimension ? below[d]-- : degree - below[0] - below[1] - below[2];
        if (!share) continue;
        const double *parent = from + wr_lattice_find(simplex, degree - 1, below) * count;
        for (int j = 0; j < count; j++) row[j] += (double)share / degree * parent[j];
      }
      for (int j = 0; j < count; j++) sum += fabs(row[j]);
      largest = fmax(largest, sum);
    }
    double *spare = from;
    from = to;
    to = spare;
  }
  wr_pool_free(&scratch);
  return largest * (1 + 1e-9);
}

static void build_factor(wr_pool *pool, wr_element *element, int f, int stride) {
  wr_factor *factor = &element->factor[f];
  const int order = element->order, dimension = element->shape->factor_dimension[f];
  const wr_shape *simplex = wr_simplex(dimension);
  const int n = wr_lattice_size(simplex, order);
  int(*index)[3] = wr_alloc(pool, (size_t)n, sizeof *index);
  wr_lattice(simplex, order, index);
  *factor = (wr_factor){.dimension = dimension,
                        .nodes = n,
                        .points = element->basis.nodes.factor[f],
                        .stride = stride};
  factor->facet_nodes = n - wr_lattice_size(simplex, order - 1);
  factor->facet_node = list_facet_nodes(pool, factor, order, index);
  factor->to_bernstein = wr_matrix_round(pool, element->basis.to_bernstein[f]);
  factor->to_monomial = wr_matrix_round(
      pool, wr_matrix_inverse(pool, monomials(pool, &element->basis.nodes.factor[f], index)));
  build_modes(pool, &element->basis, f, index, factor);
  build_divergence(pool, &element->basis, f, factor);

  double *row_sums = WR_NEW(pool, double, n);
  for (int i = 0; i < n * n; i++) row_sums[i / n] += fabs(factor->to_bernstein[i]);
  const double lebesgue = largest_sum(simplex, order, factor->to_bernstein, n);
  element->lebesgue *= lebesgue;
  element->bernstein_condition *= largest_sum(simplex, order, row_sums, 1);
  /* The errors so far are interpolated along this factor. Each of its sums has n roundings, of half
   * an epsilon, and the matrix has up to two. */
  element->bernstein_error =
      element->bernstein_error * lebesgue + (n + 2) / 2.0 * element->bernstein_condition;
}

static void list_face_nodes(wr_pool *pool, wr_element *element, int face) {
  const wr_face side = wr_shape_face(element->shape, face);
  const wr_factor *factor = &element->factor[side.factor];
  const int slices = element->nodes / factor->nodes; // NOLINT(*DivideZero): every factor is built
  int *list = WR_NEW(pool, int, slices * factor->facet_nodes);
  element->face_node[face] = list;
  element->face_nodes[face] = slices * factor->facet_nodes;
  for (int s = 0; s < slices; s++) {
    const int first = s % factor->stride + s / factor->stride * factor->stride * factor->nodes;
    for (int j = 0; j < factor->facet_nodes; j++)
      *list++ = first + factor->stride * factor->facet_node[side.facet * factor->facet_nodes + j];
  }
}

static void weigh_face_nodes(wr_pool *pool, wr_element *element, int face) {
  const wr_face side = wr_shape_face(element->shape, face);
  const wr_factor *factor = &element->factor[side.factor];
  const int m = factor->facet_nodes, columns = wr_divergence_columns(factor);
  const double *lift =
      factor->divergence + factor->dimension * factor->points.count + side.facet * m;
  double *weight = WR_NEW(pool, double, element->face_nodes[face]);
  element->face_weight[face] = weight;
  for (int j = 0; j < element->face_nodes[face]; j++) {
    for (int i = 0; i < factor->nodes; i++)
      weight[j] += factor->weight[i] * lift[i * columns + j % m];
    for (int f = 0; f < element->shape->factors; f++) {
      const wr_factor *other = &element->factor[f];
      if (other != factor)
        weight[j] *= other->weight[element->face_node[face][j] / other->stride % other->nodes];
    }
  }
}

const wr_element *wr_element_new(wr_pool *pool, const wr_shape *shape, int order) {
  wr_element *element = WR_NEW(pool, wr_element, 1);
  *element = (wr_element){.shape = shape, .order = order, .lebesgue = 1, .bernstein_condition = 1};
  element->basis = wr_basis_new(pool, wr_nodes(pool, shape, order), order);
  element->nodes = element->basis.nodes.count;
  double *weight = WR_NEW(pool, double, element->nodes);
  for (int f = 0, stride = 1; f < shape->factors; stride *= element->factor[f++].nodes) {
    build_factor(pool, element, f, stride);
    const wr_factor *factor = &element->factor[f];
    for (int i = 0; i < element->nodes; i++)
      weight[i] = (f ? weight[i] : 1) * factor->weight[i / stride % factor->nodes];
  }
  element->weight = weight;
  for (int face = 0; face < shape->faces; face++) {
    list_face_nodes(pool, element, face);
    weigh_face_nodes(pool, element, face);
  }
  return element;
}

const wr_element *wr_element_overintegrated(wr_pool *pool, const wr_element *element) {
  wr_element *copy = WR_NEW(pool, wr_element, 1);
  *copy = *element;
  for (int f = 0; f < element->shape->factors; f++) {
    wr_factor *factor = &copy->factor[f];
    factor->points = wr_flux_rule(pool, factor->dimension, element->order);
    factor->to_points =
        wr_matrix_round(pool, wr_basis_matrix(pool, &element->basis, f, &factor->points, WR_VALUE));
    build_divergence(pool, &element->basis, f, factor);
  }
  return copy;
}

double wr_node_polynomial(const wr_element *element, int factor, int point) {
  double product = 1;
  for (int j = 0; j < element->factor[factor].nodes; j++)
    product *=
        element->factor[factor].points.x[point][0] - element->basis.nodes.factor[factor].x[j][0];
  return product;
}

/* Lattice indices are affine on a face, so three of its vertices fix the whole correspondence. */
void wr_match_face_nodes(const wr_element *inner, int face, const wr_element *outer,
                         const unsigned char *outer_vertex, int *outer_node) {
  const wr_face side = wr_shape_face(inner->shape, face);
  const int order = inner->order, edges = inner->shape->dimension - 1;
  int corner[WR_MAX_VERTICES][3] = {{0}}, outer_corner[WR_MAX_VERTICES][3] = {{0}};
  wr_lattice(inner->shape, 1, corner);
  wr_lattice(outer->shape, 1, outer_corner);
  for (int t = 0; t <= (edges > 1 ? order : 0); t++)
    for (int s = 0; s <= (edges > 0 ? order : 0); s++) {
      const int share[3] = {order - s - t, s, t};
      int here[3] = {0}, there[3] = {0};
      for (int k = 0; k <= edges; k++)
        for (int d = 0; d < 3; d++) {
          here[d] += share[k] * corner[side.vertex[k]][d];
          there[d] += share[k] * outer_corner[outer_vertex[k]][d];
        }
      const int node = wr_lattice_find(inner->shape, order, here);
      for (int j = 0; j < inner->face_nodes[face]; j++)
        if (inner->face_node[face][j] == node)
          outer_node[j] = wr_lattice_find(outer->shape, order, there);
    }
}

void wr_match_face_points(const wr_element *inner, int face, const wr_element *outer,
                          int outer_face, const unsigned char *outer_vertex, int *outer_point) {
  int nodes[WR_MAX_FACE_NODES] = {0};
  wr_match_face_nodes(inner, face, outer, outer_vertex, nodes);
  for (int j = 0; j < inner->face_nodes[face]; j++)
    for (int k = 0; k < outer->face_nodes[outer_face]; k++)
      if (outer->face_node[outer_face][k] == nodes[j]) outer_point[j] = k;
}
