/* Faces that lie against one another without being joined. They make a wall of no thickness, which
 * is a flaw unless the user has named it: an unmerged seam, a thin gap, a hanging node, or a
 * quadrilateral against two triangles. */
#ifndef WR_THIN_WALLS_H
#define WR_THIN_WALLS_H

#include "mesh/surface.h"

/* Marks the thin walls that are named, and refuses any other. A wall is named if one of its sides
 * is periodic, is in a group that has a condition (conditions[group] is not WR_NONE), or is in a
 * group that holds nothing but thin walls. If one cuts the mesh in two and shares its group with
 * other walls, it may be a seam: `warning` is then set to a text in `pool`. */
weir_status wr_check_thin_walls(wr_surface *surface, const int *conditions, wr_pool *pool,
                                const char **warning);

#endif
