/* Oriented bounding boxes, and a tree of them. They stay tight round long thin cells at any angle,
 * as in a boundary layer, where boxes along the axes would each overlap many others. */
#ifndef WR_BOUNDS_H
#define WR_BOUNDS_H

#include <stdbool.h>
#include <stdint.h>

#include "base/pool.h"

typedef struct wr_bounds {
  double centre[3];
  double axis[3][3]; /* orthonormal */
  double half[3];    /* the extent each way along each axis */
} wr_bounds;

/* Sets `centre` and `half` so that the box, with the axes that it has, holds the points. */
void wr_bounds_fit(wr_bounds *bounds, int count, double (*x)[3]);

/* Sets the axes to suit a cell that has these edges at one vertex, one for each dimension. */
void wr_bounds_align(wr_bounds *bounds, int dimension, double edge[3][3]);

bool wr_bounds_hold(const wr_bounds *bounds, const double x[3]);

typedef struct wr_bounds_tree {
  const wr_bounds *bounds; /* [item], borrowed */
  int32_t *item;           /* in the order of the leaves */
  struct wr_bounds_node *root;
} wr_bounds_tree;

wr_bounds_tree wr_bounds_tree_new(wr_pool *pool, const wr_bounds *bounds, int32_t count);

/* Each search visits all that meet, and may visit some that only come close. It ends as soon as
 * `visit` returns true, and then returns true itself. */
bool wr_visit_items(const wr_bounds_tree *tree, const wr_bounds *region,
                    bool (*visit)(void *context, int32_t item), void *context);
/* Visits each pair of items once. */
bool wr_visit_pairs(const wr_bounds_tree *tree, bool (*visit)(void *context, int32_t a, int32_t b),
                    void *context);

#endif
