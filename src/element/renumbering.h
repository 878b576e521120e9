/* A triangle can be numbered from any of its corners. Renumbering t makes its vertex t the first.
 * Renumbering 0 changes nothing, and is the only one that other shapes have. */
#ifndef WR_RENUMBERING_H
#define WR_RENUMBERING_H

#include "base/pool.h"
#include "element/shape.h"

enum { WR_RENUMBERINGS = 3 };

typedef struct wr_renumbering {
  unsigned char old_vertex[WR_MAX_VERTICES], new_vertex[WR_MAX_VERTICES];
  unsigned char old_face[WR_MAX_FACES], new_face[WR_MAX_FACES];
  /* [new face][its vertex]: which of the old face's vertices that is. Spare entries repeat the
   * first. */
  unsigned char old_corner[WR_MAX_FACES][WR_MAX_FACE_VERTICES];
} wr_renumbering;

typedef struct wr_renumberings {
  int count;
  wr_renumbering way[WR_RENUMBERINGS];
} wr_renumberings;

wr_renumberings wr_renumberings_of(const wr_shape *shape);

/* [renumbering][point of the lattice of an order]: the number that it had before. */
int *wr_renumber_lattice(wr_pool *pool, const wr_shape *shape, int order);

#endif
