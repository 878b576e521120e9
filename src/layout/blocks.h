/* Puts the cells of one kind into blocks, so that a block's neighbours across a face are, as often
 * as can be, another block, lane for lane. Such faces need no gathering. */
#ifndef WR_BLOCKS_H
#define WR_BLOCKS_H

#include "element/renumbering.h"
#include "mesh/mesh.h"

enum { WR_MAX_LANES = 16 };

typedef struct wr_cell_list {
  const wr_mesh *mesh;
  const wr_cells *cells;
  int count, lanes;
  int32_t *cell;  /* [index] */
  int32_t *index; /* [cell of the shape], or WR_NONE for one of another kind */
} wr_cell_list;

typedef struct wr_blocks {
  int count;
  int32_t *cell; /* [block][lane], or WR_NONE in any lane but the first */
} wr_blocks;

/* In a mesh whose order has a pattern, lane l takes the cells from index l * run onward. This is
 * the run that lines up most faces, or 0 if there is no pattern. */
int wr_choose_run(const wr_cell_list *list);

/* The cells may be renumbered in any of the `ways`. Which each gets is left in `renumbering`, [cell
 * of the shape]. */
wr_blocks wr_form_blocks(wr_pool *pool, const wr_cell_list *list, const wr_renumberings *ways,
                         uint8_t *renumbering);

/* layout/patches.c: for a mesh with no pattern. `order` is the indices along a curve through space.
 * Returns whole blocks of some of the cells, in room for all, and sets their entries of
 * `renumbering`. */
wr_blocks wr_grow_patches(wr_pool *pool, const wr_cell_list *list, const int *order,
                          const wr_renumberings *ways, uint8_t *renumbering);

/* layout/subtrees.c: for the leaves of a forest. */
wr_blocks wr_match_subtrees(wr_pool *pool, const wr_cell_list *list);

/* layout/renumbered.c: a face's link once its own cell is renumbered, with the neighbour as it was.
 */
wr_link wr_renumbered_link(const wr_cells *cells, int cell, const wr_renumbering *renumbering,
                           int face);

/* A mesh's cells with each renumbered, by shape. `renumbering` is [shape][cell]. */
void wr_renumber_cells(wr_pool *pool, const wr_mesh *mesh, uint8_t *const renumbering[WR_SHAPES],
                       wr_cells renumbered[WR_SHAPES]);

#endif
