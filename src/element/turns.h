/* A triangle can be numbered from any of its corners. Turn t makes its vertex t the first. Turn 0
 * changes nothing, and is the only one that other shapes have. */
#ifndef WR_TURNS_H
#define WR_TURNS_H

#include "base/pool.h"
#include "element/shape.h"

enum { WR_TURNS = 3 };

typedef struct wr_turn {
  unsigned char old_vertex[WR_MAX_VERTICES], new_vertex[WR_MAX_VERTICES];
  unsigned char old_face[WR_MAX_FACES], new_face[WR_MAX_FACES];
  /* [new face][its vertex]: which of the old face's vertices that is. Spare entries repeat the
   * first. */
  unsigned char old_corner[WR_MAX_FACES][WR_MAX_FACE_VERTICES];
} wr_turn;

typedef struct wr_turns {
  int count;
  wr_turn turn[WR_TURNS];
} wr_turns;

wr_turns wr_turns_of(const wr_shape *shape);

/* [turn][point of the lattice of an order]: the number that it had before the turn. */
int *wr_turn_lattice(wr_pool *pool, const wr_shape *shape, int order);

#endif
