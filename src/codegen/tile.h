/* How the gpu schedule shares a work-group, and its local memory, among a tile of cells. */
#ifndef WR_TILE_H
#define WR_TILE_H

#include "codegen/recipe.h"

/* All the local memory that OpenCL promises, and the greatest size of a group. */
enum { WR_LOCAL_BYTES = 32768, WR_LARGEST_GROUP = 256 };

/* The reals that a cell has in the tile: its nodes' values, and then spare room for a state at each
 * of its face points, flux points or nodes, or for a vote from each work-item. Newton's jet fits
 * too, since from order 2 it has no more entries than the cell has nodes. */
int wr_tile_room(const wr_recipe *recipe, wr_kind kind);

/* Whether its geometry is small enough to be copied there too. */
bool wr_has_local_geometry(const wr_recipe *recipe, wr_kind kind);

/* All the local memory that one cell takes. */
int wr_local_bytes(const wr_recipe *recipe, wr_kind kind);

/* Half the greatest, unless whole cells would leave a quarter of that idle. */
int wr_usual_group(const wr_element *element);

/* Sets each kind's items_per_cell and cells_per_group. No group gets over `largest` work-items. */
void wr_shape_groups(wr_recipe *recipe, int largest);

#endif
