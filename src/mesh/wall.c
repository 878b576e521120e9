#include "mesh/wall.h"

#include <string.h>

#include "mesh/vector.h"

/* A curved face misses the wall by less than this share of its bulge, unless the wall's curvature
 * changes several times over along it. */
static const double OF_BULGE = 0.1;

/* Points on a curve are often typed with few digits. This is a share of the face's diameter. */
static const double TYPED = 1e-3;

/* A wall that turns by more than 53 degrees, whose cosine this is, has a corner. Gmsh's coarsest
 * circle has seven sides, and turns by 51. */
static const double CORNER = 0.6;

wr_wall wr_wall_of(wr_inverter *inverter, int cell, const wr_cycle *face) {
  const wr_outline outline = wr_outline_of(inverter->cells, cell, face);
  const int vertices = face->vertices, edges = vertices > 1 ? vertices : 0;
  wr_wall self = {.edges = edges, .diameter = outline.diameter};
  memcpy(self.normal, outline.normal, sizeof self.normal);
  double bulge = 0;
  for (int k = 0; k < edges; k++) {
    const double *from = face->xi[k], *to = face->xi[vertices > 2 ? (k + 1) % vertices : k];
    double inner[3], outer[3], x[3];
    for (int d = 0; d < 3; d++) {
      const double outward = (from[d] + to[d]) / 2 - face->centre[d];
      inner[d] = face->centre[d] + outward / 2;
      outer[d] = face->centre[d] + outward * 2;
    }
    wr_map_point(inverter, cell, outer, self.beyond[k]);
    wr_map_point(inverter, cell, inner, x);
    bulge = fmax(bulge, fabs(wr_height(x, outline.centre, outline.normal)));
  }
  self.allowance = fmin(fmax(OF_BULGE * bulge, fmin(bulge, TYPED * self.diameter)),
                        WR_MOST_ALLOWANCE * self.diameter);
  return self;
}

double wr_wall_allowance(const wr_wall *wall, int edge, const double nearest[3]) {
  /* By the number of edges. On a circle the fall is four times a chord's sagitta; on a sphere it is
   * twice a square's, and equal to an equilateral triangle's. Irregular faces need the margin. */
  static const double of_fall[] = {[2] = 0.5, [3] = 2.5, [4] = 1};
  const double fall = wr_height(wall->beyond[edge], nearest, wall->normal);
  if (!(fall >= CORNER * wr_distance(wall->beyond[edge], nearest))) return 0;
  return fmin(of_fall[(int)wall->edges] * fall, WR_MOST_ALLOWANCE * wall->diameter);
}
