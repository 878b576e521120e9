#include <math.h>

#include "forest/change.h"

/* A need is a level times this, plus how many cells of that level its buffer has yet to cross. Of
 * two needs, the greater number prevails. Needs and levels are doubles, which is what ranks share.
 */
enum { PER_LEVEL = 1024 };

static int level_of(double need) {
  return (int)need / PER_LEVEL;
}

/* The need that a leaf passes on to its neighbours, once its buffer has crossed it. */
static double passed_on(double need, int own_level) {
  const int level = level_of(need), left = (int)need % PER_LEVEL;
  const int width = level > own_level ? 1 << (level - own_level) : 1;
  return left > width ? need - width : 0;
}

/* Each sweep reads only what the last one left, so the order of the meetings does not matter. */
static void spread_buffers(const wr_forest *forest, const wr_wish *wishes, int buffer,
                           double *need) {
  wr_pool pool = {0};
  double *offer = WR_NEW(&pool, double, forest->leaves);
  for (int k = forest->first; k < forest->end; k++) {
    need[k] = wishes[k - forest->first].level * PER_LEVEL;
    if (wishes[k - forest->first].buffered) offer[k] = need[k] + fmin(buffer, PER_LEVEL - 1);
  }
  for (int sweep = 0; sweep < buffer; sweep++) {
    wr_forest_share(forest, 1, offer);
    for (const wr_meeting *meeting = forest->meeting; meeting < forest->meeting + forest->meetings;
         meeting++) {
      const int a = meeting->leaf[0], b = meeting->leaf[1];
      need[a] = offer[b] > need[a] ? offer[b] : need[a];
      need[b] = offer[a] > need[b] ? offer[a] : need[b];
    }
    for (int k = forest->first; k < forest->end; k++)
      offer[k] = passed_on(need[k], forest->leaf[k].at.level);
  }
  wr_pool_free(&pool);
}

/* Whether a leaf is the first of a family that this rank has whole, and that is all to merge. */
static bool begins_merger(const wr_forest *forest, const double *level, int first) {
  const wr_address at = forest->leaf[first].at;
  const int children = 1 << forest->trees->roots.dimension;
  if (!at.level || wr_child_taken(at, at.level) != 0 || first + children > forest->end)
    return false;
  for (int k = first; k < first + children; k++)
    if (forest->leaf[k].at.level != at.level || level[k] >= at.level) return false;
  return true;
}

/* Raises the levels that leaves cannot have, and returns whether any was. */
static bool raise_levels(const wr_forest *forest, double *level) {
  bool raised = false;
  for (int k = forest->first; k < forest->end; k++) {
    if (level[k] >= forest->leaf[k].at.level) continue;
    if (begins_merger(forest, level, k))
      k += (1 << forest->trees->roots.dimension) - 1;
    else
      level[k] = forest->leaf[k].at.level, raised = true;
  }
  wr_forest_share(forest, 1, level);
  for (const wr_meeting *meeting = forest->meeting; meeting < forest->meeting + forest->meetings;
       meeting++) {
    const int a = meeting->leaf[0], b = meeting->leaf[1];
    if (level[a] < level[b] - 1) level[a] = level[b] - 1, raised = true;
    if (level[b] < level[a] - 1) level[b] = level[a] - 1, raised = true;
  }
  return raised;
}

wr_marks wr_mark(wr_pool *pool, const wr_forest *forest, const wr_wish *wishes, int buffer) {
  wr_team *team = forest->trees->team;
  wr_pool scratch = {0};
  double *need = WR_NEW(&scratch, double, forest->leaves);
  double *level = WR_NEW(&scratch, double, forest->leaves);
  spread_buffers(forest, wishes, buffer, need);
  for (int k = forest->first; k < forest->end; k++) {
    const int now = forest->leaf[k].at.level, wanted = level_of(need[k]);
    level[k] = now + (wanted > now) - (wanted < now);
  }
  for (double raised = 1; raised > 0 && wr_team_status(team) == WEIR_OK;) {
    raised = raise_levels(forest, level);
    wr_team_max(team, &raised, 1);
  }
  wr_marks marks = {.level = WR_NEW(pool, uint8_t, forest->leaves)};
  int64_t rising = 0, falling = 0;
  for (int k = forest->first; k < forest->end; k++) {
    marks.level[k] = (uint8_t)level[k];
    rising += marks.level[k] > forest->leaf[k].at.level;
    falling += marks.level[k] < forest->leaf[k].at.level;
  }
  long double sums[] = {rising, falling};
  wr_team_sum(team, sums, 2);
  marks.split = (int64_t)sums[0];
  marks.merged = (int64_t)sums[1] >> forest->trees->roots.dimension;
  wr_pool_free(&scratch);
  return marks;
}

int64_t wr_leaves_after(const wr_forest *forest, const wr_marks *marks) {
  const int gained = (1 << forest->trees->roots.dimension) - 1;
  return wr_forest_total(forest) + gained * (marks->split - marks->merged);
}

bool wr_changes_boundary(const wr_forest *forest, const wr_marks *marks) {
  double found = 0;
  for (int k = forest->first; k < forest->end; k++) {
    if (marks->level[k] == forest->leaf[k].at.level) continue;
    const wr_link *link = forest->link + (int64_t)(k - forest->first) * forest->faces;
    for (int f = 0; f < wr_family_at(forest->trees, forest->leaf[k].at)->shape->faces; f++)
      if (link[f].condition != WR_NONE) found = 1;
  }
  wr_team_max(forest->trees->team, &found, 1);
  return found > 0;
}
