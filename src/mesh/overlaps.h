/* Parts of a mesh that cover the same space. */
#ifndef WR_OVERLAPS_H
#define WR_OVERLAPS_H

#include "mesh/surface.h"

/* Refuses a mesh in which it finds a point inside two cells. The mesh must have no folds. Slivers
 * along the thin walls that are marked are allowed: two meshes of one curved wall leave them. */
weir_status wr_check_overlaps(wr_surface *surface);

#endif
