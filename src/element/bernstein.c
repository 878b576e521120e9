#include "element/bernstein.h"

#include <math.h>

wr_bernstein wr_bernstein_new(wr_pool *pool, const wr_basis *basis) {
  const wr_shape *shape = basis->nodes.shape;
  const int count = basis->nodes.count;
  wr_bernstein self = {.shape = shape,
                       .order = basis->order,
                       .count = count,
                       .from_nodes = wr_map_new(pool, shape->factors, basis->to_bernstein, 1),
                       .exponent = wr_alloc(pool, (size_t)count, sizeof *self.exponent),
                       .multinomial = WR_NEW(pool, double, count),
                       .value = WR_NEW(pool, double, count),
                       .slope = WR_NEW(pool, double, 3 * count)};
  int(*index)[3] = wr_alloc(pool, (size_t)count, sizeof *index);
  wr_lattice(shape, basis->order, index);
  for (int i = 0; i < count; i++) {
    self.multinomial[i] = 1;
    for (int f = 0, axis = 0, k = 0; f < shape->factors; f++)
      for (int d = 0, used = 0; d <= shape->factor_dimension[f]; d++, k++) {
        self.exponent[i][k] =
            d < shape->factor_dimension[f] ? index[i][axis++] : basis->order - used;
        for (int e = 1; e <= self.exponent[i][k]; e++)
          self.multinomial[i] = self.multinomial[i] * ++used / e;
      }
  }
  return self;
}

void wr_bernstein_at(wr_bernstein *self, const double *xi, bool slopes) {
  const wr_shape *shape = self->shape;
  const int coordinates = shape->dimension + shape->factors;
  double power[6][WR_MAX_ORDER + 1] = {{0}};
  int rising[3] = {0}, falling[3] = {0}; /* the two coordinates that change along each axis */
  for (int f = 0, axis = 0, k = 0; f < shape->factors; f++) {
    const int last = k + shape->factor_dimension[f];
    power[last][1] = 1;
    for (; k < last; k++, axis++) {
      power[last][1] -= power[k][1] = (xi[axis] + 1) / 2;
      rising[axis] = k;
      falling[axis] = last;
    }
    k++;
  }
  for (int k = 0; k < coordinates; k++) {
    power[k][0] = 1;
    for (int e = 2; e <= self->order; e++) power[k][e] = power[k][e - 1] * power[k][1];
  }
  for (int i = 0; i < self->count; i++) {
    const int *exponent = self->exponent[i];
    double value = self->multinomial[i], partial[6] = {0};
    for (int k = 0; k < coordinates; k++) value *= power[k][exponent[k]];
    self->value[i] = value;
    if (!slopes) continue;
    for (int k = 0; k < coordinates; k++) {
      partial[k] = self->multinomial[i] * exponent[k];
      for (int j = 0; j < coordinates && exponent[k]; j++)
        partial[k] *= power[j][exponent[j] - (j == k)];
    }
    for (int axis = 0; axis < shape->dimension; axis++)
      self->slope[axis * self->count + i] = (partial[rising[axis]] - partial[falling[axis]]) / 2;
  }
}

double wr_bernstein_sum(const wr_bernstein *self, const double *weights, const double *coefficients,
                        double of_one) {
  double sum = 0;
  for (int i = 1; i < self->count; i++) sum += weights[i] * (coefficients[i] - coefficients[0]);
  return sum + of_one * coefficients[0];
}

double wr_confine(const wr_shape *shape, double *xi) {
  double out = 0;
  for (int f = 0; f < shape->factors; xi += shape->factor_dimension[f++]) {
    double sum = 0;
    for (int d = 0; d < shape->factor_dimension[f]; d++) {
      out = fmax(out, -1 - xi[d]);
      xi[d] = fmax(xi[d], -1);
      sum += xi[d] + 1;
    }
    out = fmax(out, sum - 2);
    for (int d = 0; d < shape->factor_dimension[f] && sum > 2; d++)
      xi[d] = (xi[d] + 1) * 2 / sum - 1;
  }
  return out;
}
