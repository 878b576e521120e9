#include "analysis/patch.h"

#include <float.h>
#include <math.h>

/* An edge leads from axis `from` of a factor to axis `to`. -1 stands for the factor's origin. */
static void add_edge(wr_pool *pool, wr_patcher *self, int (*lattice)[3], int from, int to) {
  const wr_element *element = self->element;
  int *after = self->after[self->edges] = WR_NEW(pool, int, element->nodes);
  int *before = self->before[self->edges++] = WR_NEW(pool, int, element->nodes);
  for (int i = 0; i < element->nodes; i++) before[i] = -1;
  for (int i = 0; i < element->nodes; i++) {
    int index[3] = {lattice[i][0], lattice[i][1], lattice[i][2]};
    index[to]++;
    if (from >= 0) index[from]--;
    after[i] = wr_lattice_find(element->shape, element->order, index);
    if (after[i] >= 0) before[after[i]] = i;
  }
}

wr_patcher wr_patcher_new(wr_pool *pool, const wr_element *element, int variables) {
  wr_patcher self = {.element = element,
                     .variables = variables,
                     .scratch = WR_NEW(pool, long double, element->nodes)};
  const wr_shape *shape = element->shape;
  int(*lattice)[3] = wr_alloc(pool, (size_t)element->nodes, sizeof *lattice);
  wr_lattice(shape, element->order, lattice);
  for (int f = 0; f < shape->factors; f++) {
    const int first = wr_first_axis(shape, f);
    for (int to = first; to < first + shape->factor_dimension[f]; to++)
      for (int from = first - 1; from < to; from++)
        add_edge(pool, &self, lattice, from < first ? -1 : from, to);
  }
  return self;
}

wr_patch wr_patch_new(wr_pool *pool, const wr_patcher *patcher) {
  return (wr_patch){WR_NEW(pool, long double, patcher->element->nodes * patcher->variables), 0};
}

static void to_bernstein(const wr_patcher *self, long double *values) {
  const wr_element *element = self->element;
  for (int f = 0; f < element->shape->factors; f++) {
    const int count = element->factor[f].nodes, stride = element->factor[f].stride;
    for (int i = 0; i < element->nodes; i++) self->scratch[i] = values[i];
    for (int i = 0; i < element->nodes; i++) {
      const int own = i / stride % count;
      long double sum = 0;
      for (int j = 0; j < count; j++)
        sum +=
            WR_AT(element->basis.to_bernstein[f], own, j) * self->scratch[i + (j - own) * stride];
      values[i] = sum;
    }
  }
}

void wr_patch_take(wr_patcher *patcher, const double *u, wr_patch *whole) {
  const int nodes = patcher->element->nodes, variables = patcher->variables;
  patcher->origin = u;
  whole->depth = 0;
  for (int v = 0; v < variables; v++) {
    long double *values = whole->deviation + v * nodes;
    patcher->spread[v] = 0;
    for (int i = 0; i < nodes; i++) {
      values[i] = (long double)u[i * variables + v] - u[v];
      if (!(fabsl(values[i]) <= patcher->spread[v])) patcher->spread[v] = fabsl(values[i]);
    }
    to_bernstein(patcher, values);
  }
}

/* De Casteljau's rule on the row that starts at `first`. It leaves the far half in `row`. */
static void halve_row(const int *after, int first, long double *row, long double *near) {
  for (int level = first, end = -1; level >= 0; level = after[level]) {
    near[level] = row[first];
    int i = first;
    for (; after[i] != end; i = after[i]) row[i] = (row[i] + row[after[i]]) / 2;
    end = i;
  }
}

void wr_patch_halve(const wr_patcher *patcher, int edge, wr_patch *patch, wr_patch *other) {
  const int nodes = patcher->element->nodes;
  for (int v = 0; v < patcher->variables; v++)
    for (int i = 0; i < nodes; i++)
      if (patcher->before[edge][i] < 0)
        halve_row(patcher->after[edge], i, patch->deviation + v * nodes,
                  other->deviation + v * nodes);
  other->depth = ++patch->depth;
}

/* The double next to origin + deviation on the side of `toward`, unless the sum is exact. */
static double add_outward(double origin, long double deviation, double toward) {
  return deviation == 0 ? origin : nextafter((double)(origin + deviation), toward);
}

void wr_patch_enclose(const wr_patcher *patcher, const wr_patch *patch, int variable,
                      long double deviation, double *low, double *high) {
  /* As in docs/limiter.md, "Round-off". The matrix's own error, from its inversion, is allowed as
   * much again, times the Lebesgue constant. */
  const wr_element *element = patcher->element;
  const double epsilons = element->bernstein_error * (1 + element->lebesgue) +
                          element->bernstein_condition * (2 + patch->depth * element->order);
  const long double error = epsilons * LDBL_EPSILON * patcher->spread[variable];
  *low = add_outward(patcher->origin[variable], deviation - error, -HUGE_VAL);
  *high = add_outward(patcher->origin[variable], deviation + error, HUGE_VAL);
}
