#include "forest/forest.h"

#include "mesh/curve.h"

static void add_splits(wr_trees *trees, const wr_cells *cells) {
  wr_pool pool = {0};
  const wr_basis basis =
      wr_basis_new(&pool, wr_equispaced(&pool, cells->shape, cells->order), cells->order);
  for (int turn = 0; turn < (cells->shape->id == WR_TET ? WR_TURNS : 1); turn++) {
    const int split = turn ? WR_SHAPES + turn - 1 : (int)cells->shape->id;
    trees->geometry[split] = wr_refiner_new(&trees->pool, &basis, turn);
    trees->family[split] = wr_family_of(cells->shape, turn);
  }
  wr_pool_free(&pool);
}

static uint8_t choose_split(const wr_cells *cells, int cell) {
  if (cells->shape->id != WR_TET) return (uint8_t)cells->shape->id;
  const double *vertex[4];
  for (int k = 0; k < 4; k++) vertex[k] = wr_cell_vertex(cells, cell, k);
  const int turn = wr_best_turn(vertex);
  return (uint8_t)(turn ? WR_SHAPES + turn - 1 : WR_TET);
}

void wr_trees_init(wr_trees *trees, wr_mesh *mesh, const wr_load *load, wr_team *team) {
  *trees = (wr_trees){.roots = *mesh, .team = team, .count = (int)wr_mesh_cell_count(mesh)};
  *mesh = (wr_mesh){0};
  wr_pool scratch = {0};
  wr_placed *placed = WR_NEW(&scratch, wr_placed, trees->count), *next = placed;
  for (int s = 0; s < WR_SHAPES; s++) {
    const wr_cells *cells = &trees->roots.cells[s];
    if (!cells->count) continue;
    add_splits(trees, cells);
    trees->cost[s] = load[s].cost;
    trees->tree_of[s] = WR_NEW(&trees->pool, int32_t, cells->count);
    for (int cell = 0; cell < cells->count; cell++) *next++ = (wr_placed){.cell = cell, .shape = s};
  }
  wr_sort_along_curve(&trees->roots, placed, trees->count);
  trees->root = WR_NEW(&trees->pool, wr_side, trees->count);
  trees->split = WR_NEW(&trees->pool, uint8_t, trees->count);
  for (int tree = 0; tree < trees->count; tree++) {
    trees->split[tree] = choose_split(&trees->roots.cells[placed[tree].shape], placed[tree].cell);
    trees->root[tree] = (wr_side){.cell = placed[tree].cell, .shape = (uint8_t)placed[tree].shape};
    trees->tree_of[placed[tree].shape][placed[tree].cell] = tree;
  }
  wr_pool_free(&scratch);
}

void wr_trees_free(wr_trees *trees) {
  wr_mesh_free(&trees->roots);
  wr_pool_free(&trees->pool);
  *trees = (wr_trees){0};
}

/* The bits of a path that lie below the digit of a level. */
static int bits_below(int level) {
  return 3 * (WR_MAX_LEVEL - level);
}

wr_address wr_root_address(const wr_trees *trees, int tree) {
  return (wr_address){.tree = tree, .shape = trees->root[tree].shape};
}

int wr_split_of(const wr_trees *trees, wr_address node) {
  return node.level ? node.shape : trees->split[node.tree];
}

const wr_family *wr_family_at(const wr_trees *trees, wr_address parent) {
  return &trees->family[wr_split_of(trees, parent)];
}

wr_address wr_child_address(wr_address parent, int child) {
  parent.path |= (uint64_t)child << bits_below(++parent.level);
  return parent;
}

wr_address wr_ancestor(wr_address address, int level) {
  address.path = address.path >> bits_below(level) << bits_below(level);
  address.level = (uint8_t)level;
  return address;
}

int wr_child_taken(wr_address address, int level) {
  return (int)(address.path >> bits_below(level) & 7);
}

bool wr_is_ancestor(wr_address ancestor, wr_address address) {
  return ancestor.tree == address.tree && ancestor.level <= address.level &&
         wr_ancestor(address, ancestor.level).path == ancestor.path;
}

int wr_compare_addresses(wr_address a, wr_address b) {
  return a.tree != b.tree ? a.tree - b.tree : (a.path > b.path) - (a.path < b.path);
}

wr_lineage wr_lineage_of(const wr_trees *trees, wr_address address) {
  return (wr_lineage){(int64_t)(address.path >> bits_below(address.level)),
                      trees->root[address.tree].cell, address.level};
}

bool wr_address_of(const wr_trees *trees, int shape, wr_lineage lineage, wr_address *address) {
  if (lineage.root >= trees->roots.cells[shape].count) return false;
  *address = wr_root_address(trees, trees->tree_of[shape][lineage.root]);
  address->level = (uint8_t)lineage.level;
  address->path = (uint64_t)lineage.path << bits_below(lineage.level);
  return true;
}

void wr_pack_address(wr_address address, double *row) {
  row[0] = address.tree, row[1] = address.level, row[2] = (double)address.path;
}

wr_address wr_unpack_address(const wr_trees *trees, const double *row) {
  wr_address address = wr_root_address(trees, (int)row[0]);
  address.level = (uint8_t)row[1], address.path = (uint64_t)row[2];
  return address;
}

bool wr_covers_trees(const wr_trees *trees, const wr_address *leaves, int64_t count) {
  const int last_child = (1 << trees->roots.dimension) - 1;
  wr_address due = {0}; /* where the next leaf must begin */
  for (const wr_address *leaf = leaves; leaf < leaves + count; leaf++) {
    if (wr_compare_addresses(*leaf, due) != 0 || leaf->level < due.level) return false;
    int level = leaf->level;
    while (level > 0 && wr_child_taken(*leaf, level) == last_child) level--;
    due = level ? wr_child_address(wr_ancestor(*leaf, level - 1), wr_child_taken(*leaf, level) + 1)
                : (wr_address){.tree = leaf->tree + 1};
  }
  return due.tree == trees->count;
}

/* What each rank tells the others of its range. */
enum { FIRST_TREE = WR_SHAPES, FIRST_PATH, TOLD };

void wr_forest_init(wr_forest *forest, const wr_trees *trees, const wr_address *own, int count) {
  const int ranks = wr_team_size(trees->team), rank = wr_team_rank(trees->team);
  *forest = (wr_forest){.trees = trees, .leaves = count, .end = count};
  wr_pool scratch = {0};
  double(*told)[TOLD] = wr_alloc(&scratch, (size_t)ranks, sizeof *told);
  for (int k = 0; k < count; k++) told[rank][own[k].shape]++;
  if (count) told[rank][FIRST_TREE] = own->tree + 1, told[rank][FIRST_PATH] = (double)own->path;
  wr_team_max(trees->team, *told, ranks * TOLD);

  int32_t number[WR_SHAPES] = {0};
  forest->start = WR_NEW(&forest->pool, wr_address, ranks + 1);
  forest->start[ranks].tree = trees->count;
  for (int r = ranks - 1; r >= 0; r--) {
    const wr_address first = {.tree = (int32_t)told[r][FIRST_TREE] - 1,
                              .path = (uint64_t)told[r][FIRST_PATH]};
    forest->start[r] = first.tree >= 0 ? first : forest->start[r + 1];
    for (int s = 0; s < WR_SHAPES; s++) {
      forest->total[s] += (int64_t)told[r][s];
      if (r < rank) number[s] += (int32_t)told[r][s];
    }
  }
  forest->leaf = WR_NEW(&forest->pool, wr_leaf, count);
  for (int k = 0; k < count; k++) forest->leaf[k] = (wr_leaf){own[k], number[own[k].shape]++};
  wr_pool_free(&scratch);
  wr_find_neighbours(forest);
}

void wr_forest_free(wr_forest *forest) {
  wr_pool_free(&forest->pool);
  *forest = (wr_forest){0};
}

int64_t wr_forest_total(const wr_forest *forest) {
  int64_t total = 0;
  for (int s = 0; s < WR_SHAPES; s++) total += forest->total[s];
  return total;
}

int wr_owner_of(const wr_forest *forest, wr_address address) {
  int low = 0;
  for (int high = wr_team_size(forest->trees->team); high - low > 1;) {
    const int middle = (low + high) / 2;
    if (wr_compare_addresses(forest->start[middle], address) <= 0)
      low = middle;
    else
      high = middle;
  }
  return low;
}

void wr_forest_share(const wr_forest *forest, int width, double *values) {
  wr_team *team = forest->trees->team;
  if (!team) return;
  const int ranks = wr_team_size(team), own = forest->end - forest->first;
  wr_pool pool = {0};
  int *counts = WR_NEW(&pool, int, ranks);
  for (int r = 0; r < ranks; r++) counts[r] = forest->shared[r + 1] - forest->shared[r];
  double *sent = WR_NEW(&pool, double, (int64_t)forest->shared[ranks] * width);
  double *received = WR_NEW(&pool, double, (int64_t)(forest->leaves - own) * width);
  for (int64_t k = 0; k < (int64_t)forest->shared[ranks] * width; k++)
    sent[k] = values[(int64_t)(forest->first + forest->sent[k / width]) * width + k % width];
  const int64_t count = wr_team_deal(team, width, counts, sent, received);
  for (int64_t k = 0; k < count * width; k++)
    values[k / width < forest->first ? k : k + (int64_t)own * width] = received[k];
  wr_pool_free(&pool);
}
