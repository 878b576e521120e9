#include "oracle.h"

#include <math.h>
#include <string.h>

#include "base/hash.h"

/* Products of powers of the barycentric coordinates. */
static void expand(const oracle *self, const double *x, long double *terms) {
  for (int j = 0; j < self->nodes; j++) terms[j] = 1;
  for (int f = 0, axis = 0; f < self->shape->factors; axis += self->shape->factor_dimension[f++]) {
    const int dimension = self->shape->factor_dimension[f];
    long double power[4][WR_MAX_ORDER + 1], rest = 2;
    for (int d = 0; d <= dimension; d++) {
      const long double lambda = d < dimension ? x[axis + d] + 1.0L : rest;
      rest -= lambda;
      for (int k = 0; k <= self->order; k++) power[d][k] = k ? power[d][k - 1] * lambda : 1;
    }
    for (int j = 0; j < self->nodes; j++) {
      int left = self->order;
      for (int d = 0; d < dimension; d++)
        terms[j] *= power[d][self->degree[j][axis + d]], left -= self->degree[j][axis + d];
      terms[j] *= power[dimension][left];
    }
  }
}

static wr_matrix tabulate(wr_pool *pool, const oracle *self, const wr_points *points) {
  const wr_matrix table = wr_matrix_new(pool, points->count, self->nodes);
  for (int i = 0; i < points->count; i++) expand(self, points->x[i], &WR_AT(table, i, 0));
  return table;
}

oracle oracle_new(wr_pool *pool, const wr_element *element, int variables) {
  const size_t n = (size_t)element->nodes;
  oracle self = {.shape = element->shape,
                 .order = element->order,
                 .nodes = element->nodes,
                 .variables = variables,
                 .degree = wr_alloc(pool, n, sizeof *self.degree),
                 .modes = wr_alloc(pool, n, sizeof *self.modes),
                 .deviation = wr_alloc(pool, n, sizeof *self.deviation)};
  wr_lattice(self.shape, self.order, self.degree);
  self.to_modes = wr_matrix_inverse(pool, tabulate(pool, &self, &element->basis.nodes));
  const int coarse = (6 - self.shape->dimension) * self.order - 1;
  for (int g = 0; g < 2; g++) {
    const int fine = self.shape->dimension == 3 ? 23 : 97;
    const wr_points points = self.grid[g].points =
        wr_equispaced(pool, self.shape, g ? fine : coarse);
    self.grid[g].found = WR_NEW(pool, double, points.count *variables);
    self.grid[g].score = WR_NEW(pool, double, points.count);
    if (g) continue;
    const wr_matrix values = wr_matrix_product(pool, tabulate(pool, &self, &points), self.to_modes);
    self.grid[g].values = wr_matrix_round(pool, wr_matrix_transpose(pool, values));
  }
  return self;
}

void oracle_take(oracle *self, const double *u, const long double *mean) {
  const int points = self->grid[0].points.count;
  for (int v = 0; v < self->variables; v++) {
    double *found = memset(self->grid[0].found + v * points, 0, (size_t)points * sizeof *found);
    for (int i = 0; i < self->nodes; i++) {
      const double deviation = (double)(u[i * self->variables + v] - mean[v]);
      for (int k = 0; k < points; k++) found[k] += self->grid[0].values[i * points + k] * deviation;
      long double sum = 0;
      for (int j = 0; j < self->nodes; j++)
        sum += WR_AT(self->to_modes, i, j) * (u[j * self->variables + v] - mean[v]);
      self->modes[i][v] = sum;
    }
  }
}

static long double score_at(const oracle *self, oracle_objective objective, const void *context,
                            const double *x) {
  long double terms[343], deviation[ORACLE_VARIABLES] = {0};
  expand(self, x, terms);
  for (int v = 0; v < self->variables; v++) {
    long double sum = 0;
    for (int j = 0; j < self->nodes; j++) sum += terms[j] * self->modes[j][v];
    deviation[v] = sum;
  }
  return objective(context, deviation);
}

static void keep_inside(const wr_shape *shape, double *x) {
  for (int f = 0; f < shape->factors; x += shape->factor_dimension[f++]) {
    double sum = 0;
    for (int d = 0; d < shape->factor_dimension[f]; d++) sum += (x[d] = fmax(x[d], -1)) + 1;
    /* A hair inside, so that rounding cannot leave the cell. */
    for (int d = 0; d < shape->factor_dimension[f] && sum >= 2; d++)
      x[d] = (x[d] + 1) * (2 - 1e-15) / sum - 1;
  }
}

/* Tries random steps and their opposites. The step grows with success and shrinks with failure. */
static long double climb(const oracle *self, oracle_objective objective, const void *context,
                         const double *start, int trials, uint64_t seed) {
  double x[3], step[3] = {0}, size = 0.3 / self->order;
  memcpy(x, start, sizeof x);
  keep_inside(self->shape, x);
  double anchor[3];
  memcpy(anchor, x, sizeof x);
  long double best = score_at(self, objective, context, x);
  for (int trial = 0; trial < trials && size > 1e-9; trial++) {
    double moved[3] = {0};
    for (int d = 0; d < self->shape->dimension; d++) {
      step[d] = trial % 2 ? -step[d] : size * (2 * wr_random(&seed) - 1);
      moved[d] = x[d] + step[d];
    }
    keep_inside(self->shape, moved);
    const long double score = score_at(self, objective, context, moved);
    size *= score > best ? 1.3 : 1 - 0.25 / self->shape->dimension;
    if (score > best) best = score, memcpy(x, moved, sizeof x);
    if (trial % 40 != 39) continue;
    /* On a narrow ridge single steps stall, but their sum points along it. */
    for (bool rising = true; rising;) {
      for (int d = 0; d < 3; d++) moved[d] = 2 * x[d] - anchor[d];
      keep_inside(self->shape, moved);
      const long double further = score_at(self, objective, context, moved);
      rising = further > best;
      if (rising) best = further, memcpy(x, moved, sizeof x), size *= 2;
    }
    if (trial % 120 == 119) memcpy(anchor, x, sizeof x);
  }
  return best;
}

long double oracle_greatest(oracle *self, oracle_objective objective, const void *context,
                            int effort) {
  const wr_points *points = &self->grid[effort > 1].points;
  double *score = self->grid[effort > 1].score;
  for (int k = 0; k < points->count; k++) {
    long double deviation[ORACLE_VARIABLES] = {0};
    for (int v = 0; v < self->variables && effort < 2; v++)
      deviation[v] = self->grid[0].found[v * points->count + k];
    score[k] = (double)(effort < 2 ? objective(context, deviation)
                                   : score_at(self, objective, context, points->x[k]));
  }
  long double best = -HUGE_VALL;
  for (int start = 0; start < (effort > 2 ? 200 : effort > 1 ? 24 : 1); start++) {
    int top = 0;
    for (int k = 1; k < points->count; k++)
      if (score[k] > score[top]) top = k;
    const int trials = self->shape->dimension * (effort > 2 ? 1000 : effort > 1 ? 300 : 30);
    best = fmaxl(best, climb(self, objective, context, points->x[top], trials, (uint64_t)start));
    /* The next start is elsewhere. */
    for (int k = 0; k < points->count && effort > 1; k++) {
      const double *a = points->x[k], *b = points->x[top];
      if (fabs(a[0] - b[0]) + fabs(a[1] - b[1]) + fabs(a[2] - b[2]) <
          (effort > 2 ? 0.1 : 0.6 / self->order))
        score[k] = -HUGE_VAL;
    }
  }
  return best;
}
