#include "forest/change.h"

static int level_after(const wr_forest *forest, const wr_marks *marks, int leaf) {
  return marks ? marks->level[leaf] : forest->leaf[leaf].at.level;
}

static void list_leaves(wr_change *change, const wr_forest *forest, const wr_marks *marks) {
  const int children = 1 << forest->trees->roots.dimension;
  int most = 0;
  for (int k = forest->first; k < forest->end; k++)
    most += level_after(forest, marks, k) > forest->leaf[k].at.level ? children : 1;
  change->leaf = WR_NEW(&change->pool, wr_address, most);
  change->from = WR_NEW(&change->pool, int32_t, most);
  for (int k = forest->first; k < forest->end; k++) {
    const wr_address at = forest->leaf[k].at;
    const int level = level_after(forest, marks, k);
    for (int child = 0; child < (level > at.level ? children : 1); child++) {
      change->leaf[change->count] =
          level > at.level ? wr_child_address(at, child) : wr_ancestor(at, level);
      change->from[change->count++] = k;
    }
    if (level < at.level) k += children - 1;
  }
}

static void move_leaves(const wr_change *change, const wr_trees *trees, wr_forest *next) {
  wr_pool pool = {0};
  int *counts = WR_NEW(&pool, int, wr_team_size(trees->team)), count = 0;
  double *rows = WR_NEW(&pool, double, (int64_t)change->count *WR_ADDRESS_SIZE);
  for (int64_t k = 0; k < change->count; k++) {
    counts[change->owner[k]]++;
    wr_pack_address(change->leaf[k], rows + k * WR_ADDRESS_SIZE);
  }
  rows = wr_team_exchange(&pool, trees->team, WR_ADDRESS_SIZE, counts, rows, &count);
  wr_address *own = WR_NEW(&pool, wr_address, count);
  for (int64_t k = 0; k < count; k++) own[k] = wr_unpack_address(trees, rows + k * WR_ADDRESS_SIZE);
  wr_forest_init(next, trees, own, count);
  wr_pool_free(&pool);
}

void wr_change_init(wr_change *change, const wr_forest *forest, const wr_marks *marks,
                    wr_forest *next) {
  const wr_trees *trees = forest->trees;
  *change = (wr_change){0};
  list_leaves(change, forest, marks);
  change->owner = WR_NEW(&change->pool, int, change->count);
  if (!trees->team) {
    wr_forest_init(next, trees, change->leaf, change->count);
    return;
  }
  wr_share_out(trees, trees->team, wr_team_size(trees->team), change->leaf, change->count,
               change->owner);
  move_leaves(change, trees, next);
}

void wr_change_free(wr_change *change) {
  wr_pool_free(&change->pool);
}
