/* The surface of a whole mesh: every face that has no cell beyond it in space, periodic faces
 * included, with a tree to find those that are near one another. */
#ifndef WR_SURFACE_H
#define WR_SURFACE_H

#include "mesh/bounds.h"
#include "mesh/connect.h"
#include "mesh/inverse.h"

typedef struct wr_surface_face {
  wr_side side;
  bool thin_wall;   /* it lies against another face, as the user meant it to */
  double inside[3]; /* a point of its cell, just behind its middle */
} wr_surface_face;

typedef struct wr_surface {
  wr_pool pool;
  const wr_mesh *mesh;
  wr_cycles cycles;
  wr_inverter inverter[WR_SHAPES];
  int32_t faces;
  wr_surface_face *face;
  /* [face]: holds its outline and `inside`, and reaches WR_SAG of its width before and behind it.
   * The last axis is its normal. */
  wr_bounds *bounds;
  wr_bounds_tree tree;
} wr_surface;

/* The mesh must outlive the surface. */
void wr_surface_init(wr_surface *surface, const wr_mesh *mesh);
void wr_surface_free(wr_surface *surface);

wr_outline wr_surface_outline(const wr_surface *surface, int32_t face);

#endif
