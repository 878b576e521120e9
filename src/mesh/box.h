/* A box cut into equal cubes, and each cube into cells of one shape. */
#ifndef WR_BOX_H
#define WR_BOX_H

#include "mesh/mesh.h"

typedef struct wr_box {
  const wr_shape *shape;
  double lower[3], upper[3];
  int cubes[3];
  bool periodic[3];
  bool mapped; /* the case moves its nodes once it is built */
  int order;   /* of the geometry */
} wr_box;

double wr_box_cell_count(const wr_box *box);

/* Cells are in the order of their cubes, x fastest. The groups are xmin, xmax, ymin and so on. */
weir_status wr_box_build(const wr_box *box, const char *origin, wr_mesh *mesh);

/* Refuses a box whose nodes have been moved so that a cell is inside out. */
weir_status wr_box_check_mapped(const wr_box *box, const wr_mesh *mesh);

#endif
