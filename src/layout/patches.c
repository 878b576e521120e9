/* Finds patches of a mesh that are connected alike, one for each lane. From a block of seeds, they
 * grow across every face at which each lane has a free neighbour. */
#include <math.h>

#include "layout/blocks.h"
#include "mesh/geometry.h"

enum { FREE = -1, BARRED = -2 };
enum { FEWEST_BLOCKS = 32 }; /* in a patch */

typedef struct growth {
  const wr_cell_list *list;
  const wr_renumberings *ways;
  uint8_t *renumbering;
  int *slot; /* [index]: where in the blocks it is, or FREE, or BARRED */
  wr_blocks blocks;
} growth;

/* The first renumbering that gives a neighbour these vertices at a link, or WR_NONE. */
static int renumbering_to_meet(const wr_renumberings *ways, const wr_link *link,
                               const uint8_t *vertex) {
  for (int t = 0; t < ways->count; t++) {
    int k = 0;
    while (k < WR_MAX_FACE_VERTICES && ways->way[t].new_vertex[link->vertex[k]] == vertex[k]) k++;
    if (k == WR_MAX_FACE_VERTICES) return t;
  }
  return WR_NONE;
}

static int slot_beyond(const growth *self, const wr_link *link) {
  const wr_cell_list *list = self->list;
  const bool alike = wr_is_joined(link) && !link->remote && !link->periodic &&
                     link->shape == list->cells->shape->id && list->index[link->cell] != WR_NONE;
  return alike ? self->slot[list->index[link->cell]] : BARRED;
}

static wr_link link_of(const growth *self, int slot, int face) {
  const int cell = self->blocks.cell[slot];
  return wr_renumbered_link(self->list->cells, cell, &self->ways->way[self->renumbering[cell]],
                            face);
}

static void add_block(growth *self, const int32_t *cell, const int *renumbering) {
  for (int lane = 0; lane < self->list->lanes; lane++) {
    const int slot = self->blocks.count * self->list->lanes + lane;
    self->blocks.cell[slot] = cell[lane];
    self->renumbering[cell[lane]] = (uint8_t)renumbering[lane];
    self->slot[self->list->index[cell[lane]]] = slot;
  }
  self->blocks.count++;
}

static void drop_blocks(growth *self, int from) {
  const int lanes = self->list->lanes;
  for (int slot = from * lanes; slot < self->blocks.count * lanes; slot++) {
    self->renumbering[self->blocks.cell[slot]] = 0;
    self->slot[self->list->index[self->blocks.cell[slot]]] = FREE;
  }
  self->blocks.count = from;
}

static void grow_across(growth *self, int block, int face) {
  const wr_renumberings *ways = self->ways;
  int32_t cell[WR_MAX_LANES];
  int renumbering[WR_MAX_LANES] = {0};
  uint8_t vertex[WR_MAX_FACE_VERTICES] = {0};
  for (int lane = 0; lane < self->list->lanes; lane++) {
    const wr_link link = link_of(self, block * self->list->lanes + lane, face);
    if (slot_beyond(self, &link) != FREE) return;
    cell[lane] = link.cell;
    for (int other = 0; other < lane; other++)
      if (cell[other] == link.cell) return;
    if (lane == 0) {
      /* Faces that meet their like make a pattern, which the processor learns. */
      for (int t = 0; t < ways->count; t++)
        if (ways->way[t].new_face[link.face] == face) renumbering[0] = t;
      for (int k = 0; k < WR_MAX_FACE_VERTICES; k++)
        vertex[k] = ways->way[renumbering[0]].new_vertex[link.vertex[k]];
    }
    renumbering[lane] = renumbering_to_meet(ways, &link, vertex);
    if (renumbering[lane] == WR_NONE) return;
  }
  add_block(self, cell, renumbering);
}

/* The renumbering that lays a cell most like another, so that their patches grow the same way. */
static int renumbering_to_match(const growth *self, int cell, int model) {
  const wr_cells *cells = self->list->cells;
  int best = 0;
  double most = -HUGE_VAL;
  for (int t = 0; t < self->ways->count; t++) {
    double likeness = 0;
    for (int v = 0; v < cells->shape->vertices; v++)
      for (int d = 0; d < cells->shape->dimension; d++)
        likeness += (wr_cell_vertex(cells, cell, self->ways->way[t].old_vertex[v])[d] -
                     wr_cell_vertex(cells, cell, 0)[d]) *
                    (wr_cell_vertex(cells, model, v)[d] - wr_cell_vertex(cells, model, 0)[d]);
    if (likeness > most) most = likeness, best = t;
  }
  return best;
}

/* Keeps the patches only if they reach `least` blocks. */
static bool grow(growth *self, const int32_t *seed, int least) {
  const int first = self->blocks.count;
  int renumbering[WR_MAX_LANES] = {0};
  for (int lane = 1; lane < self->list->lanes; lane++)
    renumbering[lane] = renumbering_to_match(self, seed[lane], seed[0]);
  add_block(self, seed, renumbering);
  for (int block = first; block < self->blocks.count; block++)
    for (int face = 0; face < self->list->cells->shape->faces; face++)
      grow_across(self, block, face);
  if (self->blocks.count - first < least) drop_blocks(self, first);
  return self->blocks.count > first;
}

/* Each lane takes its seeds from its own stretch of the indices in `open`. */
static void seed_patches(growth *self, const int *open, int count, int least) {
  const int lanes = self->list->lanes, stretch = count / lanes;
  int next[WR_MAX_LANES] = {0};
  for (;;) {
    int32_t seed[WR_MAX_LANES] = {0};
    for (int lane = 0; lane < lanes; lane++) {
      const int *own = open + lane * stretch;
      while (next[lane] < stretch && self->slot[own[next[lane]]] != FREE) next[lane]++;
      if (next[lane] >= stretch) return;
      seed[lane] = self->list->cell[own[next[lane]]];
    }
    if (grow(self, seed, least)) continue;
    for (int lane = 0; lane < lanes; lane++) next[lane] += least / 4;
  }
}

/* The share of all the faces at which a block meets another, lane for lane. */
static double share_lined_up(const growth *self) {
  const int lanes = self->list->lanes, faces = self->list->cells->shape->faces;
  double lined_up = 0;
  for (int block = 0; block < self->blocks.count; block++)
    for (int face = 0; face < faces; face++) {
      int lane = 0;
      for (int first = 0; lane < lanes; lane++) {
        const wr_link link = link_of(self, block * lanes + lane, face);
        const int slot = slot_beyond(self, &link);
        if (lane == 0) first = slot / lanes * lanes;
        if (slot < 0 || slot != first + lane) break;
      }
      lined_up += lane == lanes;
    }
  return lined_up * lanes / faces / self->list->count;
}

wr_blocks wr_grow_patches(wr_pool *pool, const wr_cell_list *list, const int *order,
                          const wr_renumberings *ways, uint8_t *renumbering) {
  const int faces = list->cells->shape->faces;
  growth self = {.list = list,
                 .ways = ways,
                 .slot = WR_NEW(pool, int, list->count),
                 .blocks.cell = WR_NEW(pool, int32_t, list->count + list->lanes)};
  self.renumbering = renumbering;
  /* Cells on a halo face keep their numbering, which the other rank relies on. */
  for (int i = 0; i < list->count; i++) {
    self.slot[i] = FREE;
    for (int face = 0; face < faces; face++)
      if (list->cells->link[(int64_t)list->cell[i] * faces + face].remote) self.slot[i] = BARRED;
  }
  /* Large patches go first, since a small one may stand in their way. */
  int *open = WR_NEW(pool, int, list->count);
  for (int least = list->count / list->lanes / 2; least >= FEWEST_BLOCKS; least /= 2) {
    int count = 0;
    for (int i = 0; i < list->count; i++)
      if (self.slot[order[i]] == FREE) open[count++] = order[i];
    seed_patches(&self, open, count, least);
  }
  /* Patches put the other cells' neighbours far off in memory. Below this share that costs more
   * than they gain. */
  if (share_lined_up(&self) < 0.45) drop_blocks(&self, 0);
  return self.blocks;
}
