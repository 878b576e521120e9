#include <math.h>

#include "forest/forest.h"

/* With fewer leaves a rank than this many families of the dearest cells, each leaf counts alike and
 * families may be parted. So no rank is left with none. */
enum { FEWEST_FAMILIES = 2 };

void wr_share_out(const wr_trees *trees, wr_team *team, int ranks, const wr_address *leaves,
                  int count, int *owner) {
  const int rank = wr_team_rank(team);
  wr_pool pool = {0};
  double(*counts)[WR_SHAPES] = wr_alloc(&pool, (size_t)wr_team_size(team), sizeof *counts);
  for (int k = 0; k < count; k++) counts[rank][leaves[k].shape]++;
  wr_team_max(team, *counts, wr_team_size(team) * WR_SHAPES);

  /* Whole numbers add up alike in any order, so the shares do not depend on who has the leaves. */
  double weight[WR_SHAPES], dearest = 0, load = 0;
  for (int s = 0; s < WR_SHAPES; s++) {
    weight[s] = ceil(trees->cost[s]), dearest = fmax(dearest, weight[s]);
    for (int r = 0; r < wr_team_size(team); r++) load += counts[r][s] * weight[s];
  }
  const bool few = load < FEWEST_FAMILIES * dearest * (ranks << trees->roots.dimension);
  double before = 0, total = 0;
  for (int s = 0; s < WR_SHAPES; s++) {
    if (few) weight[s] = 1;
    for (int r = 0; r < wr_team_size(team); r++) {
      total += counts[r][s] * weight[s];
      if (r < rank) before += counts[r][s] * weight[s];
    }
  }
  for (int k = 0; k < count; k++) {
    const wr_address leaf = leaves[k];
    /* A leaf goes by where its family begins, if its earlier siblings are all leaves. */
    const int siblings = few || !leaf.level ? 0 : wr_child_taken(leaf, leaf.level);
    owner[k] = (int)floor((before - siblings * weight[leaf.shape]) * ranks / total);
    before += weight[leaf.shape];
  }
  wr_pool_free(&pool);
}
