#include "mesh/inverse.h"

#include <string.h>

#include "mesh/geometry.h"
#include "mesh/vector.h"

enum { MOST_STEPS = 25 };

wr_inverter wr_inverter_new(wr_pool *pool, const wr_cells *cells) {
  const wr_basis basis =
      wr_basis_new(pool, wr_equispaced(pool, cells->shape, cells->order), cells->order);
  return (wr_inverter){.cells = cells,
                       .map = wr_bernstein_new(pool, &basis),
                       .cell = WR_NONE,
                       .control = WR_NEW(pool, double, 3 * cells->nodes)};
}

const double *wr_control_points(wr_inverter *self, int cell) {
  const wr_cells *cells = self->cells;
  const int dimension = cells->shape->dimension;
  for (int d = 0; d < dimension && self->cell != cell; d++)
    wr_map_apply(&self->map.from_nodes, wr_cell_vertex(cells, cell, 0) + d, dimension,
                 self->control + d * cells->nodes);
  self->cell = cell;
  return self->control;
}

void wr_map_point(wr_inverter *self, int cell, const double *xi, double x[3]) {
  wr_bernstein *map = &self->map;
  const double *control = wr_control_points(self, cell);
  wr_bernstein_at(map, xi, false);
  for (int d = 0; d < 3; d++)
    x[d] = d < map->shape->dimension
               ? wr_bernstein_sum(map, map->value, control + d * map->count, 1)
               : 0;
}

/* The map's Jacobian at xi, and the vector from the image of xi to x. */
static void linearise(wr_inverter *self, int cell, const double *xi, const double *x,
                      double jacobian[3][3], double miss[3]) {
  wr_bernstein *map = &self->map;
  const double *control = wr_control_points(self, cell);
  wr_bernstein_at(map, xi, true);
  for (int d = 0; d < map->shape->dimension; d++) {
    const double *c = control + d * map->count;
    miss[d] = x[d] - c[0] - wr_bernstein_sum(map, map->value, c, 0);
    for (int r = 0; r < map->shape->dimension; r++)
      jacobian[d][r] = wr_bernstein_sum(map, map->slope + r * map->count, c, 0);
  }
}

void wr_map_jacobian(wr_inverter *self, int cell, const double *xi, double jacobian[3][3]) {
  double miss[3];
  linearise(self, cell, xi, (double[3]){0}, jacobian, miss);
}

/* The steps never leave the cell, outside which the map may fold. */
double wr_invert(wr_inverter *self, int cell, const double *x, double xi[3]) {
  const wr_shape *shape = self->map.shape;
  const int dimension = shape->dimension;
  const bool affine = self->map.order == 1 && shape->factors == 1;
  for (int d = 0; d < 3; d++) xi[d] = d < dimension ? -0.4 : 0;
  double out = 0, noise = 1e-10, length = 0;
  for (int step = 0; step < MOST_STEPS; step++) {
    double jacobian[3][3] = {{0}}, adjugate[3][3], miss[3] = {0}, before[3], moved = 0;
    linearise(self, cell, xi, x, jacobian, miss);
    const double inverse = 1 / wr_adjugate(dimension, jacobian, adjugate);
    memcpy(before, xi, sizeof before);
    noise = 1e-10;
    for (int r = 0; r < dimension; r++)
      for (int d = 0; d < dimension; d++) {
        xi[r] += adjugate[r][d] * inverse * miss[d];
        noise += 8 * DBL_EPSILON * fabs(adjugate[r][d] * inverse * x[d]);
      }
    if (!isfinite(xi[0] + xi[1] + xi[2])) return HUGE_VAL;
    out = wr_confine(shape, xi);
    for (int r = 0; r < dimension; r++) moved += fabs(xi[r] - before[r]);
    length = affine ? 0 : moved;
    if (length <= 1e-8 + 1e-3 * out) break;
  }
  return length > 1e-3 + out ? HUGE_VAL : out <= noise ? 0 : out / 2;
}

bool wr_is_well_inside(const wr_shape *shape, const double *xi) {
  for (int f = 0; f < shape->factors; xi += shape->factor_dimension[f++]) {
    long double lambda[4];
    wr_barycentric(shape->factor_dimension[f], xi, lambda);
    for (int k = 0; k <= shape->factor_dimension[f]; k++)
      if (lambda[k] <= 1e-5) return false;
  }
  return true;
}

/* Part of the reference cell: origin + s[0] along[0] + s[1] along[1], for each s from 0 to 1. On an
 * edge along[1] is zero, and at a vertex both are. */
typedef struct patch {
  const double *origin;
  double along[2][3];
  bool triangular; /* s[0] + s[1] is at most 1 */
} patch;

/* Moves s into the patch. True if it was outside. */
static bool confine(const patch *on, double s[2]) {
  const double wanted[2] = {s[0], s[1]};
  for (int k = 0; k < 2; k++) s[k] = fmin(fmax(s[k], 0), 1);
  const double sum = s[0] + s[1];
  for (int k = 0; k < 2 && on->triangular && sum > 1; k++) s[k] /= sum;
  return s[0] != wanted[0] || s[1] != wanted[1];
}

/* The Gauss-Newton method. `held` tells whether the patch's edge stopped the last step. */
static double descend(wr_inverter *self, int cell, const patch *on, const double *x, double xi[3],
                      bool *held) {
  double s[2] = {0.4, 0.4}, miss[3] = {0};
  for (int step = 0; step < MOST_STEPS; step++) {
    double jacobian[3][3] = {{0}}, t[2][3];
    for (int r = 0; r < 3; r++)
      xi[r] = on->origin[r] + s[0] * on->along[0][r] + s[1] * on->along[1][r];
    linearise(self, cell, xi, x, jacobian, miss);
    for (int k = 0; k < 2; k++)
      for (int d = 0; d < 3; d++) t[k][d] = wr_dot(jacobian[d], on->along[k]);
    /* The least-squares step, by Gram-Schmidt on the two tangents. */
    const double before[2] = {s[0], s[1]}, first = wr_normalise(t[0]), shear = wr_dot(t[0], t[1]);
    for (int d = 0; d < 3; d++) t[1][d] -= shear * t[0][d];
    const double second = wr_normalise(t[1]);
    const double across = second > 0 ? wr_dot(miss, t[1]) / second : 0;
    s[1] += across;
    if (first > 0) s[0] += (wr_dot(miss, t[0]) - shear * across) / first;
    *held = confine(on, s);
    if (fabs(s[0] - before[0]) + fabs(s[1] - before[1]) < 1e-9) break;
  }
  return wr_length(miss);
}

double wr_nearest_on_face(wr_inverter *self, int cell, const wr_cycle *face, const double x[3],
                          double xi[3]) {
  const int vertices = face->vertices;
  patch whole = {.origin = face->xi[0], .triangular = vertices == 3};
  if (vertices > 1) wr_subtract(face->xi[1], face->xi[0], whole.along[0]);
  if (vertices > 2) wr_subtract(face->xi[vertices - 1], face->xi[0], whole.along[1]);
  bool held = false;
  double least = descend(self, cell, &whole, x, xi, &held);
  if (!held || vertices < 3) return least;
  for (int k = 0; k < vertices; k++) {
    patch edge = {.origin = face->xi[k]};
    double trial[3];
    wr_subtract(face->xi[(k + 1) % vertices], face->xi[k], edge.along[0]);
    const double distance = descend(self, cell, &edge, x, trial, &held);
    if (distance < least) least = distance, memcpy(xi, trial, sizeof trial);
  }
  return least;
}
