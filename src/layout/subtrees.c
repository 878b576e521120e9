/* Blocks for the leaves of a forest. Subtrees that are refined evenly to one depth are connected
 * alike inside, so if each lane takes one, all the faces within them line up. */
#include "layout/blocks.h"

typedef struct matcher {
  const wr_cell_list *list;
  int dimension;
  int waiting[WR_MAX_LEVEL + 1]; /* subtrees of each depth, too few as yet for the lanes */
  int first[WR_MAX_LEVEL + 1][WR_MAX_LANES]; /* their first leaves, as indices of the list */
  wr_blocks blocks;
} matcher;

static int64_t leaves_at(const matcher *self, int depth) {
  return (int64_t)1 << self->dimension * depth;
}

static const wr_lineage *lineage_at(const matcher *self, int64_t index) {
  return &self->list->cells->lineage[self->list->cell[index]];
}

/* The depth of the greatest subtree that begins at a leaf, and has all its leaves at that level. */
static int even_depth(const matcher *self, int first) {
  const wr_lineage *leaf = lineage_at(self, first);
  int depth = 0;
  for (int64_t next = first + 1; depth < leaf->level && (leaf->path >> 3 * depth & 7) == 0; depth++)
    for (; next < first + leaves_at(self, depth + 1); next++)
      if (next == self->list->count || lineage_at(self, next)->level != leaf->level) return depth;
  return depth;
}

static void add_blocks(matcher *self, int depth) {
  const int lanes = self->list->lanes;
  for (int k = 0; k < leaves_at(self, depth); k++, self->blocks.count++)
    for (int lane = 0; lane < lanes; lane++)
      self->blocks.cell[self->blocks.count * lanes + lane] =
          lane < self->waiting[depth] ? self->list->cell[self->first[depth][lane] + k] : WR_NONE;
  self->waiting[depth] = 0;
}

static void add_subtree(matcher *self, int first, int depth) {
  self->first[depth][self->waiting[depth]++] = first;
  if (self->waiting[depth] == self->list->lanes) add_blocks(self, depth);
}

wr_blocks wr_match_subtrees(wr_pool *pool, const wr_cell_list *list) {
  matcher self = {.list = list,
                  .dimension = list->cells->shape->dimension,
                  .blocks.cell = WR_NEW(pool, int32_t, list->count + list->lanes)};
  for (int first = 0; first < list->count;) {
    const int depth = even_depth(&self, first);
    add_subtree(&self, first, depth);
    first += (int)leaves_at(&self, depth);
  }
  /* Those that are left over are taken apart into their children. */
  for (int depth = WR_MAX_LEVEL; depth > 0; depth--)
    for (int k = 0; k < self.waiting[depth] << self.dimension; k++) {
      const int child = k % (1 << self.dimension);
      add_subtree(&self,
                  self.first[depth][k >> self.dimension] + child * (int)leaves_at(&self, depth - 1),
                  depth - 1);
    }
  if (self.waiting[0]) add_blocks(&self, 0);
  return self.blocks;
}
