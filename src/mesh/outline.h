/* A face's outline: its vertices in order round it, joined by straight edges. */
#ifndef WR_OUTLINE_H
#define WR_OUTLINE_H

#include "mesh/mesh.h"

/* The vertices of a reference face, anticlockwise as seen from outside the cell. In 2D the cell is
 * on the left of the way from the first to the second. */
typedef struct wr_cycle {
  int vertices;
  int vertex[WR_MAX_FACE_VERTICES]; /* the cell's numbers */
  double xi[WR_MAX_FACE_VERTICES][3], centre[3];
  double normal[3]; /* outward, of any length */
} wr_cycle;

typedef struct wr_cycles {
  wr_cycle of[WR_SHAPES][WR_MAX_FACES];
} wr_cycles;

void wr_cycles_init(wr_cycles *cycles);

typedef struct wr_outline {
  int vertices;
  double x[WR_MAX_FACE_VERTICES][3], centre[3];
  double normal[3]; /* outward, of unit length */
  double area;      /* a length in 2D, and 1 in 1D */
  /* Its greatest and least extents, and that of its cell behind it. In 1D all are the cell's. */
  double diameter, width, depth;
} wr_outline;

/* The cell must be positively oriented. */
wr_outline wr_outline_of(const wr_cells *cells, int cell, const wr_cycle *cycle);

#endif
