/* Deals the cells of one kind into blocks, so that a block's neighbours across a face are, as often
 * as can be, another block, lane for lane. Such faces need no gathering. */
#ifndef WR_ROSTER_H
#define WR_ROSTER_H

#include "element/turns.h"
#include "mesh/mesh.h"

enum { WR_MAX_LANES = 16 };

typedef struct wr_roster {
  const wr_mesh *mesh;
  const wr_cells *cells;
  int count, lanes;
  int32_t *cell; /* [rank] */
  int32_t *rank; /* [cell of the shape], or WR_NONE for one of another kind */
} wr_roster;

typedef struct wr_deal {
  int blocks;
  int32_t *cell; /* [block][lane], or WR_NONE in any lane but the first */
} wr_deal;

/* In a mesh whose order has a pattern, lane l takes the cells from rank l * run onward. This is the
 * run that lines up most faces, or 0 if there is no pattern. */
int wr_choose_run(const wr_roster *list);

/* The cells may be given any of the `turns`. Which each gets is left in `turn`, [cell of the
 * shape].
 */
wr_deal wr_deal_cells(wr_pool *pool, const wr_roster *list, const wr_turns *turns, uint8_t *turn);

/* solver/patches.c: for a mesh with no pattern. `order` is the ranks along a curve through space.
 * Returns whole blocks of some of the cells, in room for all, and sets their entries of `turn`. */
wr_deal wr_grow_patches(wr_pool *pool, const wr_roster *list, const int *order,
                        const wr_turns *turns, uint8_t *turn);

/* solver/turned.c: a face's link once its own cell is turned, with the neighbour as it was. */
wr_link wr_turned_link(const wr_cells *cells, int cell, const wr_turn *turn, int face);

/* A mesh's cells with each turned, by shape. `turn` is [shape][cell]. */
void wr_turn_cells(wr_pool *pool, const wr_mesh *mesh, uint8_t *const turn[WR_SHAPES],
                   wr_cells turned[WR_SHAPES]);

#endif
