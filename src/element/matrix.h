/* Small dense matrices in extended precision. Operators are built in it, which LAPACK does not
 * offer, so that their ill-conditioned steps still leave entries good to a double's last digits. */
#ifndef WR_MATRIX_H
#define WR_MATRIX_H

#include "base/pool.h"

typedef struct wr_matrix {
  int rows, columns;
  long double *at; /* [row][column] */
} wr_matrix;

#define WR_AT(matrix, row, column) ((matrix).at[(row) * (matrix).columns + (column)])

wr_matrix wr_matrix_new(wr_pool *pool, int rows, int columns);
wr_matrix wr_matrix_product(wr_pool *pool, wr_matrix a, wr_matrix b);
wr_matrix wr_matrix_transpose(wr_pool *pool, wr_matrix a);
/* A singular matrix yields entries that are not finite. */
wr_matrix wr_matrix_inverse(wr_pool *pool, wr_matrix a);
/* The entries as doubles. Those that are round-off beside the largest of their row become zero. */
double *wr_matrix_round(wr_pool *pool, wr_matrix a);

#endif
