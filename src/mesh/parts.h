/* The connected parts of a whole mesh: cells are in one part if a path of shared faces joins them.
 */
#ifndef WR_PARTS_H
#define WR_PARTS_H

#include "mesh/mesh.h"

/* A disjoint-set forest of the cells. */
typedef struct wr_parts {
  int64_t first[WR_SHAPES]; /* the number of each shape's first cell */
  int64_t *parent;          /* [cell] */
} wr_parts;

wr_parts wr_find_parts(wr_pool *pool, const wr_mesh *mesh);

/* A number that the cell of this side shares with just those of its part. */
int64_t wr_part_of(wr_parts *parts, wr_side side);

#endif
