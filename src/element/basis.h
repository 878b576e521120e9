/* Lagrange polynomials on a set of nodes, and their evaluation by sum factorisation. */
#ifndef WR_BASIS_H
#define WR_BASIS_H

#include "element/matrix.h"
#include "element/points.h"

enum { WR_VALUE = -1 }; /* in place of an axis: no derivative */

typedef struct wr_basis {
  int order;
  wr_points nodes;
  wr_matrix to_bernstein[3]; /* by factor: [coefficient][node], coefficients in lattice order */
} wr_basis;

/* `nodes` must hold as many points as the lattice of `order`. */
wr_basis wr_basis_new(wr_pool *pool, wr_points nodes, int order);

/* [point][node]: one factor's polynomials, or their derivatives along that factor's `axis`. */
wr_matrix wr_basis_matrix(wr_pool *pool, const wr_basis *basis, int factor,
                          const wr_simplex_points *points, int axis);

/* The same for the Bernstein polynomials of a simplex, in lattice order. */
wr_matrix wr_bernstein_matrix(wr_pool *pool, int order, const wr_simplex_points *points, int axis);

/* [i][q]: a factor's polynomial i (or its derivative) at point q of a rule, times that weight. */
wr_matrix wr_weighted_tests(wr_pool *pool, const wr_basis *basis, int factor,
                            const wr_simplex_points *rule, int axis);

/* [i][j]: the integral by `rule` of polynomial i (or its derivative) times polynomial j. */
wr_matrix wr_integrate_pairs(wr_pool *pool, const wr_basis *basis, int factor,
                             const wr_simplex_points *rule, int axis);

/* A linear map that is a Kronecker product of one matrix for each factor. */
typedef struct wr_map {
  int factors, inputs, outputs;
  int rows[3], columns[3];
  const double *transposed[3]; /* [column][row] */
  double of_one;               /* the map takes the constant 1 to this constant */
  double *scratch[2];          /* so a map serves one thread at a time */
} wr_map;

wr_map wr_map_new(wr_pool *pool, int factors, const wr_matrix *matrices, double of_one);

/* From nodal values to the values, or the derivatives along `axis`, at `points`. */
wr_map wr_interpolation(wr_pool *pool, const wr_basis *basis, const wr_points *points, int axis);

/* From values at the points of a quadrature `rule` to the nodal values of their L2 projection. */
wr_map wr_projection(wr_pool *pool, const wr_basis *basis, const wr_points *rule);

/* Reads input[i * stride] and writes `outputs` contiguous values. Constants map exactly, and
 * round-off scales with the input's variation rather than its size. */
void wr_map_apply(const wr_map *map, const double *input, int stride, double *output);

/* The transposed map: reads `outputs` values and writes `inputs`. */
void wr_map_apply_transposed(const wr_map *map, const double *input, double *output);

#endif
