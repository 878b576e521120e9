/* The faces of one boundary group, for forces and surface output. */
#ifndef WR_BOUNDARY_H
#define WR_BOUNDARY_H

#include "mesh/mesh.h"

/* Cells are numbered as in the whole mesh, so every rank has the same. In 2D the faces run along
 * the wall with the mesh on their left, in chains. A closed chain starts at its greatest x. */
typedef struct wr_boundary {
  const char *name;
  const char *file; /* the name as it stands in those of files */
  int faces;
  wr_side *side;
  bool *starts; /* [face]: in 2D, it is the first of a chain */
} wr_boundary;

/* Fills in the faces of a group of a whole mesh that has its conditions. A group with no faces, or
 * with one that has no condition, is bad input, and the message starts with `place`. */
weir_status wr_find_boundary(wr_pool *pool, const wr_mesh *mesh, int group, const char *place,
                             wr_boundary *boundary);

/* In 2D: whether a cell is on the left of the way from its face's first vertex to its second. */
bool wr_runs_forward(const wr_shape *shape, int face);

#endif
