/* How thick the cells along each boundary are, for conditions that relax at a physical rate. */
#ifndef WR_DEPTH_H
#define WR_DEPTH_H

#include "base/json.h"
#include "mesh/box.h"

/* A face's depth is its distance from its cell's centre, over the mesh's greatest extent. Returns
 * [{ "faces": count, "sum": of depths }, ..] for each group, then for the faces in none. If `box`
 * has a shape, the mesh may be a single cube that stands for it. */
json_t *wr_boundary_depths(const wr_mesh *mesh, const wr_box *box);

/* The middle of a face and the unit outward normal there, as its vertices give them. */
void wr_locate_face(const wr_cells *cells, int cell, int face, double *x, double *normal);

#endif
