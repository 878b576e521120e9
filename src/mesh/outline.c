#include "mesh/outline.h"

#include <string.h>

#include "mesh/vector.h"

/* Twice the area vector in 3D, where a quadrilateral's comes from its diagonals. */
static void area_vector(int vertices, double (*x)[3], double *area) {
  double first[3], second[3] = {0, 0, 1};
  wr_subtract(x[vertices == 4 ? 2 : 1], x[0], first);
  if (vertices > 2) wr_subtract(x[vertices - 1], x[vertices == 4], second);
  wr_cross(first, second, area);
}

static wr_cycle cycle_of(const wr_shape *shape, int number, bool reversed) {
  static const int round_a_quad[] = {0, 1, 3, 2};
  const wr_face face = wr_shape_face(shape, number);
  wr_cycle cycle = {.vertices = face.vertices};
  int corner[WR_MAX_VERTICES][3] = {{0}};
  wr_lattice(shape, 1, corner);
  memcpy(cycle.normal, face.normal, sizeof cycle.normal);
  for (int k = 0; k < face.vertices; k++) {
    const int place = reversed ? face.vertices - 1 - k : k;
    cycle.vertex[k] = face.vertex[face.vertices == 4 ? round_a_quad[place] : place];
    for (int d = 0; d < shape->dimension; d++) {
      cycle.xi[k][d] = 2 * corner[cycle.vertex[k]][d] - 1;
      cycle.centre[d] += cycle.xi[k][d] / face.vertices;
    }
  }
  return cycle;
}

void wr_cycles_init(wr_cycles *cycles) {
  for (int s = 0; s < WR_SHAPES; s++) {
    const wr_shape *shape = wr_shape_of((wr_shape_id)s);
    for (int f = 0; f < shape->faces; f++) {
      wr_cycle forward = cycle_of(shape, f, false);
      double area[3] = {0};
      if (forward.vertices > 1) area_vector(forward.vertices, forward.xi, area);
      cycles->of[s][f] = cycle_of(shape, f, wr_dot(area, forward.normal) < 0);
    }
  }
}

wr_outline wr_outline_of(const wr_cells *cells, int cell, const wr_cycle *cycle) {
  const wr_shape *shape = cells->shape;
  const int vertices = cycle->vertices;
  wr_outline self = {.vertices = vertices, .normal = {cycle->normal[0]}, .area = 1};
  for (int k = 0; k < vertices; k++) {
    const double *x = wr_cell_vertex(cells, cell, cycle->vertex[k]);
    for (int d = 0; d < shape->dimension; d++) self.centre[d] += (self.x[k][d] = x[d]) / vertices;
    for (int j = 0; j < k; j++)
      self.diameter = fmax(self.diameter, wr_distance(self.x[k], self.x[j]));
  }
  if (vertices > 1) {
    area_vector(vertices, self.x, self.normal);
    self.area = wr_normalise(self.normal) / (vertices > 2 ? 2 : 1);
  }
  double inside[3];
  wr_cell_centre(cells, cell, inside);
  self.depth = fabs(wr_height(inside, self.centre, self.normal)) * shape->vertices /
               (shape->vertices - vertices);
  if (vertices == 1) self.diameter = self.depth;
  self.width = vertices > 2 ? (vertices == 3 ? 2 : 1) * self.area / self.diameter : self.diameter;
  return self;
}
