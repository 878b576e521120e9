#include <stdlib.h>
#include <string.h>

#include "forest/forest.h"

/* A leaf's face as ranks tell each other of it. Such rows are sorted by their first two entries. */
enum { OF_ROOTS, ALONG, CELL, FACE, WIDTH };

static int compare_rows(const void *a, const void *b) {
  const double *one = a, *other = b;
  const int k = one[OF_ROOTS] != other[OF_ROOTS] ? OF_ROOTS : ALONG;
  return (one[k] > other[k]) - (one[k] < other[k]);
}

/* The face of a leaf that lies on a face of its root, or WR_NONE. */
static int face_on(const wr_trees *trees, wr_address leaf, int face) {
  for (int level = 1; level <= leaf.level && face != WR_NONE; level++) {
    const wr_family *family = wr_family_at(trees, wr_ancestor(leaf, level - 1));
    const wr_child_face *part = family->part[face], *end = part + family->parts;
    while (part < end && part->child != wr_child_taken(leaf, level)) part++;
    face = part < end ? part->face : WR_NONE;
  }
  return face;
}

static int first_own_leaf(const wr_forest *forest, int tree) {
  int low = forest->first;
  for (int high = forest->end; low < high;) {
    const int middle = low + (high - low) / 2;
    if (forest->leaf[middle].at.tree < tree)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

/* In 2D the leaves along a face come in the order of its vertices. */
static void list_own_faces(const wr_forest *forest, const wr_boundary *of_roots, wr_text *rows) {
  for (int k = 0; k < of_roots->faces; k++) {
    const wr_side side = of_roots->side[k];
    const wr_family *family = &forest->trees->family[side.shape];
    const int tree = forest->trees->tree_of[side.shape][side.cell];
    const int way =
        family->shape->dimension != 2 || wr_runs_forward(family->shape, side.face) ? 1 : -1;
    for (const wr_leaf *leaf = forest->leaf + first_own_leaf(forest, tree);
         leaf < forest->leaf + forest->end && leaf->at.tree == tree; leaf++) {
      const double row[WIDTH] = {k, way * leaf->number, leaf->number,
                                 face_on(forest->trees, leaf->at, side.face)};
      if (row[FACE] != WR_NONE) wr_text_append(rows, row, sizeof row);
    }
  }
}

wr_boundary wr_refine_boundary(wr_pool *pool, const wr_forest *forest,
                               const wr_boundary *of_roots) {
  wr_team *team = forest->trees->team;
  wr_pool scratch = {0};
  wr_text own = {0};
  list_own_faces(forest, of_roots, &own);
  const int ranks = wr_team_size(team);
  int *counts = WR_NEW(&scratch, int, ranks);
  char *copies = wr_alloc(&scratch, (size_t)ranks, own.length);
  for (int r = 0; r < ranks && own.length; r++) {
    counts[r] = (int)(own.length / sizeof(double[WIDTH]));
    memcpy(copies + (size_t)r * own.length, own.data, own.length);
  }
  wr_text_free(&own);

  wr_boundary boundary = {.name = of_roots->name, .file = of_roots->file};
  double(*row)[WIDTH] =
      (void *)wr_team_exchange(&scratch, team, WIDTH, counts, (void *)copies, &boundary.faces);
  qsort(row, (size_t)boundary.faces, sizeof *row, compare_rows);
  boundary.side = WR_NEW(pool, wr_side, boundary.faces);
  boundary.starts = WR_NEW(pool, bool, boundary.faces);
  for (int k = 0; k < boundary.faces; k++) {
    const int whole = (int)row[k][OF_ROOTS];
    boundary.side[k] =
        (wr_side){(int32_t)row[k][CELL], of_roots->side[whole].shape, (uint8_t)row[k][FACE]};
    boundary.starts[k] = of_roots->starts[whole] && (k == 0 || row[k - 1][OF_ROOTS] != whole);
  }
  wr_pool_free(&scratch);
  return boundary;
}
