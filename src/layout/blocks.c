#include "layout/blocks.h"

#include <math.h>
#include <string.h>

#include "mesh/curve.h"

/* Whether a block's neighbours across a face form one block, lane for lane, when lane l takes the
 * cells from index l * run onward. */
static bool lines_up(const wr_cell_list *list, int run, int block, int face) {
  const wr_cells *cells = list->cells;
  const wr_link *first = NULL;
  for (int lane = 0; lane < list->lanes; lane++) {
    if (lane * run + block >= list->count) return false;
    const wr_link *link =
        &cells->link[(int64_t)list->cell[lane * run + block] * cells->shape->faces + face];
    if (link->cell == WR_NONE || link->remote || link->shape != cells->shape->id) return false;
    if (!first) first = link;
    if (list->index[link->cell] != list->index[first->cell] + lane * run ||
        memcmp(link->vertex, first->vertex, sizeof link->vertex) != 0)
      return false;
  }
  return true;
}

int wr_choose_run(const wr_cell_list *list) {
  enum { SAMPLES = 200, PERIOD = 6 }; /* a box repeats after at most this many cells */
  const int least = (list->count + list->lanes - 1) / list->lanes,
            faces = list->cells->shape->faces;
  int best = 0, most = SAMPLES * faces / 3;
  for (int run = least; run < least + PERIOD && run <= list->count; run++) {
    int lined_up = 0;
    for (int i = 0; i < SAMPLES * faces; i++)
      lined_up += lines_up(list, run, (int)(fmod(i * 0.6180339887, 1) * run), i % faces);
    if (lined_up <= most) continue;
    most = lined_up + lined_up / 8;
    best = run;
  }
  return best;
}

/* The indices of the first `count` cells, in an order that keeps neighbours close. */
static int *sort_in_space(wr_pool *pool, const wr_cell_list *list, int count) {
  wr_placed *placed = WR_NEW(pool, wr_placed, count);
  int *indices = WR_NEW(pool, int, count);
  for (int i = 0; i < count; i++)
    placed[i] = (wr_placed){.cell = list->cell[i], .shape = (int32_t)list->cells->shape->id};
  wr_sort_along_curve(list->mesh, placed, count);
  for (int i = 0; i < count; i++) indices[i] = list->index[placed[i].cell];
  return indices;
}

/* Fills blocks with the cells that no patch took, and puts all in the order of their first cells.
 */
static wr_blocks complete(wr_pool *pool, const wr_cell_list *list, const int *order,
                          wr_blocks patches) {
  const int lanes = list->lanes;
  int *slot = WR_NEW(pool, int, list->count), slots = patches.count * lanes;
  for (int i = 0; i < list->count; i++) slot[i] = WR_NONE;
  for (int k = 0; k < slots; k++) slot[list->index[patches.cell[k]]] = k;
  for (int i = 0; i < list->count; i++)
    if (slot[order[i]] == WR_NONE) patches.cell[slot[order[i]] = slots++] = list->cell[order[i]];
  while (slots % lanes) patches.cell[slots++] = WR_NONE;
  wr_blocks blocks = {.cell = WR_NEW(pool, int32_t, slots)};
  for (int i = 0; i < list->count; i++)
    if (slot[order[i]] % lanes == 0)
      memcpy(blocks.cell + lanes * blocks.count++, patches.cell + slot[order[i]],
             (size_t)lanes * sizeof *blocks.cell);
  return blocks;
}

wr_blocks wr_form_blocks(wr_pool *pool, const wr_cell_list *list, const wr_renumberings *ways,
                         uint8_t *renumbering) {
  const int lanes = list->lanes, run = lanes > 1 ? wr_choose_run(list) : 0;
  const int *order = sort_in_space(pool, list, run ? run : list->count);
  if (!run)
    return complete(pool, list, order,
                    lanes > 1 ? wr_grow_patches(pool, list, order, ways, renumbering)
                              : (wr_blocks){.cell = WR_NEW(pool, int32_t, list->count)});
  const wr_blocks blocks = {run, WR_NEW(pool, int32_t, run * lanes)};
  for (int slot = 0; slot < run * lanes; slot++) {
    const int index = slot % lanes * run + order[slot / lanes];
    blocks.cell[slot] = index < list->count ? list->cell[index] : WR_NONE;
  }
  return blocks;
}
