/* The orders in which other programs list a cell's equispaced nodes. */
#ifndef WR_NUMBERING_H
#define WR_NUMBERING_H

#include "element/shape.h"

typedef enum { WR_GMSH_ORDER, WR_VTK_ORDER } wr_convention;

/* Writes the lattice position of each node, in the convention's order. Returns how many of them lie
 * on vertices and edges; these come first. */
int wr_number_nodes(wr_convention convention, const wr_shape *shape, int order, int *position);

#endif
