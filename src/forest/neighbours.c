/* Which leaves meet. What lies beyond a node's face follows from what lies beyond its parent's, so
 * the neighbour of the same level has an address whether or not the forest goes so deep there. The
 * leaf that holds that address is then looked up. */
#include <string.h>

#include "forest/forest.h"

/* Beyond one face of a node. The link's `cell` is WR_NONE where there is no neighbour. */
typedef struct beyond {
  wr_address at;
  wr_link link;
} beyond;

/* What lies beyond the faces of a leaf, and of all its ancestors. */
typedef struct walk {
  const wr_trees *trees;
  wr_address last;
  beyond face[WR_MAX_LEVEL + 1][WR_MAX_FACES];
} walk;

static void leave_root(const wr_trees *trees, int tree, beyond *faces) {
  const wr_cells *cells = &trees->roots.cells[trees->root[tree].shape];
  for (int f = 0; f < cells->shape->faces; f++) {
    wr_link link = cells->link[(int64_t)trees->root[tree].cell * cells->shape->faces + f];
    if (wr_is_joined(&link))
      faces[f].at = wr_root_address(trees, trees->tree_of[link.shape][link.cell]);
    else
      link.cell = WR_NONE;
    faces[f].link = link;
  }
}

/* The parts of two faces that meet are turned against each other just as those faces are. */
static void cross_part(const wr_trees *trees, const wr_child_link *own, int vertices,
                       beyond *face) {
  const wr_link whole = face->link;
  const wr_family *other = wr_family_at(trees, face->at);
  const uint8_t *position = other->position[whole.face];
  const int part = own->part < vertices ? position[whole.vertex[own->part]] : own->part;
  const wr_child_face *met = &other->part[whole.face][part];
  face->at = wr_child_address(face->at, met->child);
  face->link.face = met->face;
  for (int k = 0; k < vertices; k++)
    face->link.vertex[k] = met->vertex[position[whole.vertex[own->corner[k]]]];
}

static void leave_child(const wr_trees *trees, wr_address parent, int child,
                        const beyond *of_parent, beyond *faces) {
  const wr_family *family = wr_family_at(trees, parent);
  for (int f = 0; f < family->shape->faces; f++) {
    const wr_child_link *own = &family->beyond[child][f];
    if (own->inside) {
      faces[f] = (beyond){wr_child_address(parent, own->sibling.child),
                          {.shape = parent.shape,
                           .face = own->sibling.face,
                           .label = WR_NONE,
                           .condition = WR_NONE,
                           .rotation = WR_NONE}};
      memcpy(faces[f].link.vertex, own->sibling.vertex, sizeof own->sibling.vertex);
    } else {
      faces[f] = of_parent[own->face];
      if (faces[f].link.cell != WR_NONE)
        cross_part(trees, own, family->face[f].vertices, &faces[f]);
    }
  }
}

static const beyond *walk_to(walk *self, wr_address leaf) {
  int level = 0; /* to which it has the same ancestors as the last */
  if (leaf.tree != self->last.tree) leave_root(self->trees, leaf.tree, self->face[0]);
  while (leaf.tree == self->last.tree && level < leaf.level && level < self->last.level &&
         wr_child_taken(leaf, level + 1) == wr_child_taken(self->last, level + 1))
    level++;
  for (; level < leaf.level; level++)
    leave_child(self->trees, wr_ancestor(leaf, level), wr_child_taken(leaf, level + 1),
                self->face[level], self->face[level + 1]);
  self->last = leaf;
  return self->face[leaf.level];
}

static int faces_of(const wr_forest *forest, int leaf) {
  return forest->trees->family[forest->leaf[leaf].at.shape].shape->faces;
}

/* Lists each leaf for every other rank that owns some of a neighbour of its level. */
static void choose_ghosts(wr_forest *forest) {
  const int ranks = wr_team_size(forest->trees->team), rank = wr_team_rank(forest->trees->team);
  wr_pool pool = {0};
  wr_text *lists = WR_NEW(&pool, wr_text, ranks);
  int32_t *listed = WR_NEW(&pool, int32_t, ranks); /* one more than the last in each */
  walk way = {.trees = forest->trees, .last.tree = WR_NONE};
  for (int32_t k = 0; k < forest->leaves; k++) {
    const beyond *faces = walk_to(&way, forest->leaf[k].at);
    for (const beyond *face = faces; face < faces + faces_of(forest, k); face++) {
      if (face->link.cell == WR_NONE) continue;
      wr_address last = face->at;
      while (last.level < WR_MAX_LEVEL) last = wr_child_address(last, WR_MAX_CHILDREN - 1);
      for (int r = wr_owner_of(forest, face->at), end = wr_owner_of(forest, last); r <= end; r++)
        if (r != rank && listed[r] <= k) wr_text_append(&lists[r], &k, sizeof k), listed[r] = k + 1;
    }
  }
  forest->shared = WR_NEW(&forest->pool, int, ranks + 1);
  for (int r = 0; r < ranks; r++)
    forest->shared[r + 1] = forest->shared[r] + (int)(lists[r].length / sizeof(int32_t));
  forest->sent = WR_NEW(&forest->pool, int32_t, forest->shared[ranks]);
  for (int r = 0; r < ranks; r++) {
    if (lists[r].length) memcpy(forest->sent + forest->shared[r], lists[r].data, lists[r].length);
    wr_text_free(&lists[r]);
  }
  wr_pool_free(&pool);
}

static void add_ghosts(wr_forest *forest) {
  enum { NUMBER = WR_ADDRESS_SIZE, WIDTH };
  wr_team *team = forest->trees->team;
  const int ranks = wr_team_size(team), own = forest->leaves;
  wr_pool pool = {0};
  int *counts = WR_NEW(&pool, int, ranks), ghosts = 0;
  for (int r = 0; r < ranks; r++) counts[r] = forest->shared[r + 1] - forest->shared[r];
  double(*row)[WIDTH] = wr_alloc(&pool, (size_t)forest->shared[ranks], sizeof *row);
  for (int k = 0; k < forest->shared[ranks]; k++) {
    const wr_leaf *leaf = &forest->leaf[forest->sent[k]];
    wr_pack_address(leaf->at, row[k]);
    row[k][NUMBER] = leaf->number;
  }
  row = (void *)wr_team_exchange(&pool, team, WIDTH, counts, *row, &ghosts);
  wr_leaf *all = WR_NEW(&forest->pool, wr_leaf, own + ghosts);
  for (int k = 0; k < ghosts; k++) {
    const wr_leaf ghost = {wr_unpack_address(forest->trees, row[k]), (int32_t)row[k][NUMBER]};
    const bool earlier = wr_owner_of(forest, ghost.at) < wr_team_rank(team);
    all[earlier ? k : own + k] = ghost;
    forest->first += earlier;
  }
  memcpy(all + forest->first, forest->leaf, (size_t)own * sizeof *all);
  forest->leaf = all, forest->leaves += ghosts, forest->end = forest->first + own;
  wr_pool_free(&pool);
}

/* The last leaf that begins no later than an address, or else the first. Most are `near`. */
static int find_leaf(const wr_forest *forest, wr_address address, int near) {
  int low = near, high = near + 1;
  for (int reach = 2; low > 0 && wr_compare_addresses(forest->leaf[low].at, address) > 0;
       reach *= 4)
    high = low, low = low > reach ? low - reach : 0;
  for (int reach = 2;
       high < forest->leaves && wr_compare_addresses(forest->leaf[high].at, address) <= 0;
       reach *= 4)
    low = high, high = forest->leaves - high > reach ? high + reach : forest->leaves;
  while (high - low > 1) {
    const int middle = low + (high - low) / 2;
    if (wr_compare_addresses(forest->leaf[middle].at, address) <= 0)
      low = middle;
    else
      high = middle;
  }
  return low;
}

static bool is_own(const wr_forest *forest, int leaf) {
  return leaf >= forest->first && leaf < forest->end;
}

/* Two leaves of one level find each other, and a finer one finds a coarser. */
static void meet(wr_forest *forest, int leaf, int f, const beyond *face) {
  const int other = find_leaf(forest, face->at, leaf);
  const wr_address found = forest->leaf[other].at;
  if (!wr_is_ancestor(found, face->at) || !(is_own(forest, leaf) || is_own(forest, other))) return;
  const bool hanging = found.level < face->at.level;
  if (!hanging && (other < leaf || (other == leaf && face->link.face < f))) return;
  if (found.level + 1 < face->at.level) {
    forest->unbalanced = true;
    return;
  }
  forest->meeting[forest->meetings++] =
      (wr_meeting){{leaf, other},
                   face->link,
                   (uint8_t)f,
                   (int8_t)(hanging ? wr_child_taken(face->at, face->at.level) : WR_NONE)};
}

void wr_find_neighbours(wr_forest *forest) {
  const wr_trees *trees = forest->trees;
  if (trees->team) choose_ghosts(forest), add_ghosts(forest);
  for (int s = 0; s < WR_SHAPES; s++)
    if (forest->total[s] && trees->family[s].shape->faces > forest->faces)
      forest->faces = trees->family[s].shape->faces;
  forest->link =
      WR_NEW(&forest->pool, wr_link, (int64_t)(forest->end - forest->first) * forest->faces);
  forest->meeting = WR_NEW(&forest->pool, wr_meeting, (int64_t)forest->leaves * forest->faces);
  walk way = {.trees = trees, .last.tree = WR_NONE};
  for (int k = 0; k < forest->leaves; k++) {
    const beyond *faces = walk_to(&way, forest->leaf[k].at);
    for (int f = 0; f < faces_of(forest, k); f++) {
      if (is_own(forest, k))
        forest->link[(int64_t)(k - forest->first) * forest->faces + f] = faces[f].link;
      if (faces[f].link.cell != WR_NONE) meet(forest, k, f, &faces[f]);
    }
  }
}
