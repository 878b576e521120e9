/* How far the true wall may lie outside a boundary face, which only approximates it.
 *
 * The evidence is the face's own curvature, and how far the mesh's wall has fallen away from the
 * face's continuation a little beyond each of its edges. A flat wall gives neither, so it has no
 * allowance. No connectivity is needed, which neither a state file nor a rank's piece has in full.
 */
#ifndef WR_WALL_H
#define WR_WALL_H

#include "mesh/inverse.h"

/* No allowance exceeds this share of the face's diameter. */
#define WR_MOST_ALLOWANCE 0.2

/* Only doubles, so that ranks can pass it on as a row. */
typedef struct wr_wall {
  double edges, diameter, normal[3];
  double allowance;                       /* from the face's own curvature */
  double beyond[WR_MAX_FACE_VERTICES][3]; /* [edge]: a point on the face's continuation */
} wr_wall;

wr_wall wr_wall_of(wr_inverter *inverter, int cell, const wr_cycle *face);

/* The allowance that one edge gives. `nearest` is the point of the mesh nearest to beyond[edge]. */
double wr_wall_allowance(const wr_wall *wall, int edge, const double nearest[3]);

#endif
