#include "element/matrix.h"

#include <math.h>

wr_matrix wr_matrix_new(wr_pool *pool, int rows, int columns) {
  return (wr_matrix){rows, columns, WR_NEW(pool, long double, (size_t)rows *(size_t)columns)};
}

wr_matrix wr_matrix_product(wr_pool *pool, wr_matrix a, wr_matrix b) {
  wr_matrix c = wr_matrix_new(pool, a.rows, b.columns);
  for (int i = 0; i < a.rows; i++)
    for (int j = 0; j < b.columns; j++) {
      long double sum = 0;
      for (int k = 0; k < a.columns; k++) sum += WR_AT(a, i, k) * WR_AT(b, k, j);
      WR_AT(c, i, j) = sum;
    }
  return c;
}

wr_matrix wr_matrix_transpose(wr_pool *pool, wr_matrix a) {
  wr_matrix t = wr_matrix_new(pool, a.columns, a.rows);
  for (int i = 0; i < a.rows; i++)
    for (int j = 0; j < a.columns; j++) WR_AT(t, j, i) = WR_AT(a, i, j);
  return t;
}

/* Gauss-Jordan elimination of [a | 1] with partial pivoting. */
wr_matrix wr_matrix_inverse(wr_pool *pool, wr_matrix a) {
  const int n = a.rows;
  wr_pool scratch = {0};
  wr_matrix work = wr_matrix_new(&scratch, n, 2 * n);
  for (int i = 0; i < n; i++) {
    for (int j = 0; j < n; j++) WR_AT(work, i, j) = WR_AT(a, i, j);
    WR_AT(work, i, n + i) = 1;
  }
  for (int k = 0; k < n; k++) {
    int pivot = k;
    for (int i = k + 1; i < n; i++)
      if (fabsl(WR_AT(work, i, k)) > fabsl(WR_AT(work, pivot, k))) pivot = i;
    const long double divisor = WR_AT(work, pivot, k);
    for (int j = 0; j < 2 * n; j++) {
      const long double scaled = WR_AT(work, pivot, j) / divisor;
      WR_AT(work, pivot, j) = WR_AT(work, k, j);
      WR_AT(work, k, j) = scaled;
    }
    for (int i = 0; i < n; i++) {
      const long double multiple = WR_AT(work, i, k);
      if (i == k || multiple == 0) continue;
      for (int j = k; j < 2 * n; j++) WR_AT(work, i, j) -= multiple * WR_AT(work, k, j);
    }
  }
  wr_matrix inverse = wr_matrix_new(pool, n, n);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) WR_AT(inverse, i, j) = WR_AT(work, i, n + j);
  wr_pool_free(&scratch);
  return inverse;
}

double *wr_matrix_round(wr_pool *pool, wr_matrix a) {
  double *rounded = WR_NEW(pool, double, (size_t)a.rows *(size_t)a.columns);
  for (int i = 0; i < a.rows; i++) {
    long double largest = 0;
    for (int j = 0; j < a.columns; j++) largest = fmaxl(largest, fabsl(WR_AT(a, i, j)));
    for (int j = 0; j < a.columns; j++)
      if (!(fabsl(WR_AT(a, i, j)) < 1e-17L * largest))
        rounded[i * a.columns + j] = (double)WR_AT(a, i, j);
  }
  return rounded;
}
