/* An independent search of a cell, for testing the limiters. It uses extended precision, its own
 * evaluation, a dense grid and a pattern search, and shares none of them with the limiters. */
#ifndef ORACLE_H
#define ORACLE_H

#include "element/element.h"

enum { ORACLE_VARIABLES = 5 };

/* Of a deviation from the mean. */
typedef long double (*oracle_objective)(const void *context, const long double *deviation);

typedef struct oracle {
  const wr_shape *shape;
  int order, nodes, variables;
  int (*degree)[3];
  wr_matrix to_modes;
  struct {
    wr_points points;
    double *values; /* [node][point] */
    double *found;  /* [variable][point] */
    double *score;
  } grid[2];
  long double (*modes)[ORACLE_VARIABLES];
  double (*deviation)[ORACLE_VARIABLES];
} oracle;

oracle oracle_new(wr_pool *pool, const wr_element *element, int variables);

/* Takes the polynomial u[node][variable] - mean. */
void oracle_take(oracle *self, const double *u, const long double *mean);

/* The greatest value found. Effort 1 is a grid and a pattern search; 2 and 3 do ever more of both.
 */
long double oracle_greatest(oracle *self, oracle_objective objective, const void *context,
                            int effort);

#endif
