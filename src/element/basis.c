#include "element/basis.h"

#include <string.h>

/* The Bernstein polynomial with these exponents of the barycentric coordinates. */
static long double bernstein(int dimension, const int *exponent, const long double *lambda) {
  long double value = 1;
  for (int d = 0, degree = 0; d <= dimension; d++) {
    if (exponent[d] < 0) return 0;
    for (int k = 1; k <= exponent[d]; k++) value *= lambda[d] * ++degree / k;
  }
  return value;
}

wr_matrix wr_bernstein_matrix(wr_pool *pool, int order, const wr_simplex_points *points, int axis) {
  const int dimension = points->dimension;
  const int size = wr_lattice_size(wr_simplex(dimension), order);
  int(*index)[3] = wr_alloc(pool, (size_t)size, sizeof *index);
  wr_lattice(wr_simplex(dimension), order, index);
  wr_matrix matrix = wr_matrix_new(pool, points->count, size);
  for (int i = 0; i < points->count; i++) {
    long double lambda[4];
    wr_barycentric(dimension, points->x[i], lambda);
    for (int j = 0; j < size; j++) {
      int exponent[4] = {index[j][0], index[j][1], index[j][2], 0};
      exponent[dimension] = order - index[j][0] - index[j][1] - index[j][2];
      if (axis == WR_VALUE) {
        WR_AT(matrix, i, j) = bernstein(dimension, exponent, lambda);
        continue;
      }
      exponent[axis]--;
      const long double rising = bernstein(dimension, exponent, lambda);
      exponent[axis]++;
      exponent[dimension]--;
      WR_AT(matrix, i, j) = (rising - bernstein(dimension, exponent, lambda)) * order / 2;
    }
  }
  return matrix;
}

wr_basis wr_basis_new(wr_pool *pool, wr_points nodes, int order) {
  wr_basis basis = {.order = order, .nodes = nodes};
  for (int f = 0; f < nodes.shape->factors; f++)
    basis.to_bernstein[f] =
        wr_matrix_inverse(pool, wr_bernstein_matrix(pool, order, &nodes.factor[f], WR_VALUE));
  return basis;
}

wr_matrix wr_basis_matrix(wr_pool *pool, const wr_basis *basis, int factor,
                          const wr_simplex_points *points, int axis) {
  wr_pool scratch = {0};
  const wr_matrix matrix = wr_matrix_product(
      pool, wr_bernstein_matrix(&scratch, basis->order, points, axis), basis->to_bernstein[factor]);
  wr_pool_free(&scratch);
  return matrix;
}

wr_matrix wr_weighted_tests(wr_pool *pool, const wr_basis *basis, int factor,
                            const wr_simplex_points *rule, int axis) {
  wr_matrix tested = wr_matrix_transpose(pool, wr_basis_matrix(pool, basis, factor, rule, axis));
  for (int i = 0; i < tested.rows; i++)
    for (int q = 0; q < tested.columns; q++) WR_AT(tested, i, q) *= rule->weight[q];
  return tested;
}

wr_matrix wr_integrate_pairs(wr_pool *pool, const wr_basis *basis, int factor,
                             const wr_simplex_points *rule, int axis) {
  return wr_matrix_product(pool, wr_weighted_tests(pool, basis, factor, rule, axis),
                           wr_basis_matrix(pool, basis, factor, rule, WR_VALUE));
}

wr_map wr_map_new(wr_pool *pool, int factors, const wr_matrix *matrices, double of_one) {
  wr_map map = {.factors = factors, .inputs = 1, .outputs = 1, .of_one = of_one};
  size_t largest = 1;
  for (int f = 0; f < factors; f++) {
    const wr_matrix m = matrices[f];
    wr_pool scratch = {0};
    const double *rounded = wr_matrix_round(&scratch, m);
    double *transposed = WR_NEW(pool, double, (size_t)m.rows *(size_t)m.columns);
    for (int i = 0; i < m.rows; i++)
      for (int j = 0; j < m.columns; j++) transposed[j * m.rows + i] = rounded[i * m.columns + j];
    wr_pool_free(&scratch);
    map.transposed[f] = transposed;
    map.outputs *= map.rows[f] = m.rows;
    map.inputs *= map.columns[f] = m.columns;
    largest *= (size_t)(m.rows > m.columns ? m.rows : m.columns);
  }
  for (int i = 0; i < 2; i++) map.scratch[i] = WR_NEW(pool, double, largest);
  return map;
}

wr_map wr_interpolation(wr_pool *pool, const wr_basis *basis, const wr_points *points, int axis) {
  const wr_shape *shape = points->shape;
  wr_pool scratch = {0};
  wr_matrix matrices[3];
  for (int f = 0; f < shape->factors; f++) {
    const int local = axis - wr_first_axis(shape, f);
    const bool derived = local >= 0 && local < shape->factor_dimension[f];
    matrices[f] =
        wr_basis_matrix(&scratch, basis, f, &points->factor[f], derived ? local : WR_VALUE);
  }
  const wr_map map = wr_map_new(pool, shape->factors, matrices, axis == WR_VALUE);
  wr_pool_free(&scratch);
  return map;
}

wr_map wr_projection(wr_pool *pool, const wr_basis *basis, const wr_points *rule) {
  wr_pool scratch = {0};
  wr_matrix matrices[3];
  for (int f = 0; f < rule->shape->factors; f++) {
    const wr_matrix tested = wr_weighted_tests(&scratch, basis, f, &rule->factor[f], WR_VALUE);
    const wr_matrix mass = wr_integrate_pairs(&scratch, basis, f, &rule->factor[f], WR_VALUE);
    matrices[f] = wr_matrix_product(&scratch, wr_matrix_inverse(&scratch, mass), tested);
  }
  const wr_map map = wr_map_new(pool, rule->shape->factors, matrices, 1);
  wr_pool_free(&scratch);
  return map;
}

/* out[row][inner] = sum over columns of matrix[column * down + row * across] in[column][inner] */
static inline void multiply_narrow(const double *restrict matrix, int down, int across, int rows,
                                   int columns, int inner, const double *restrict in,
                                   double *restrict out) {
  for (int i = 0; i < rows; i++)
    for (int k = 0; k < inner; k++) {
      double sum = 0;
      for (int j = 0; j < columns; j++) sum += matrix[j * down + i * across] * in[j * inner + k];
      out[i * inner + k] = sum;
    }
}

static void multiply(const double *restrict matrix, int down, int across, int rows, int columns,
                     int inner, const double *restrict in, double *restrict out) {
  /* Lines have few nodes, and their sums are far quicker if the compiler knows how many. */
#define NARROW(count)                                                                              \
  case count:                                                                                      \
    if (inner == 1)                                                                                \
      multiply_narrow(matrix, down, across, rows, count, 1, in, out);                              \
    else                                                                                           \
      multiply_narrow(matrix, down, across, rows, count, inner, in, out);                          \
    return;
  switch (columns) { NARROW(2) NARROW(3) NARROW(4) NARROW(5) NARROW(6) default : break; }
  memset(out, 0, (size_t)rows * (size_t)inner * sizeof *out);
  for (int j = 0; j < columns; j++) {
    if (inner == 1 && across == 1) {
      for (int i = 0; i < rows; i++) out[i] += matrix[j * down + i] * in[j];
      continue;
    }
    for (int i = 0; i < rows; i++)
      for (int k = 0; k < inner; k++)
        out[i * inner + k] += matrix[j * down + i * across] * in[j * inner + k];
  }
}

/* Applies the factors in turn to scratch[0]. */
static void apply_factors(const wr_map *map, bool transposed, double *output) {
  int inner = 1, outer = transposed ? map->outputs : map->inputs;
  for (int f = 0; f < map->factors; f++) {
    const int rows = transposed ? map->columns[f] : map->rows[f];
    const int columns = transposed ? map->rows[f] : map->columns[f];
    const double *in = map->scratch[f % 2];
    double *out = f + 1 == map->factors ? output : map->scratch[(f + 1) % 2];
    outer /= columns;
    for (int s = 0; s < outer; s++)
      multiply(map->transposed[f], transposed ? 1 : rows, transposed ? columns : 1, rows, columns,
               inner, in + s * columns * inner, out + s * rows * inner);
    inner *= rows;
  }
}

void wr_map_apply(const wr_map *map, const double *input, int stride, double *output) {
  const double base = input[0];
  for (int i = 0; i < map->inputs; i++) map->scratch[0][i] = input[i * stride] - base;
  apply_factors(map, false, output);
  const double shift = base * map->of_one;
  for (int i = 0; i < map->outputs; i++) output[i] += shift;
}

void wr_map_apply_transposed(const wr_map *map, const double *input, double *output) {
  memcpy(map->scratch[0], input, (size_t)map->outputs * sizeof *input);
  apply_factors(map, true, output);
}
