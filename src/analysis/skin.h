/* A solution on the faces of a boundary, as each face's own cell has it. */
#ifndef WR_SKIN_H
#define WR_SKIN_H

#include "analysis/readout.h"
#include "mesh/boundary.h"

/* A point's row is its position, the unit normal out of the mesh, and the readout's columns. */
enum { WR_SKIN_X = 0, WR_SKIN_NORMAL = 3, WR_SKIN_VALUES = 6 };

/* Its points are the lattice of its shape, which winds outward. */
typedef struct wr_skin_face {
  const wr_shape *shape; /* NULL in 1D, where it is a point */
  int order, points;
  int64_t first;
} wr_skin_face;

typedef struct wr_skin {
  wr_pool pool;
  const wr_boundary *boundary;
  const wr_readout *readout;
  wr_skin_face *face;
  int width;
  int64_t points;
  double *rows; /* only rank 0 has them */
} wr_skin;

/* All the ranks of a team must take part. */
void wr_skin_init(wr_skin *skin, const wr_boundary *boundary, const wr_readout *readout);
void wr_skin_free(wr_skin *skin);

/* In 2D: each point's distance along the wall from the start of its chain. */
double *wr_skin_distances(wr_skin *skin);

#endif
