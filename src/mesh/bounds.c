#include "mesh/bounds.h"

#include <string.h>

#include "mesh/vector.h"

enum { LEAF_SIZE = 4 };

typedef struct wr_bounds_node {
  wr_bounds bounds;
  int32_t first, count;         /* in the tree's `item` */
  struct wr_bounds_node *child; /* two, or NULL */
} node;

/* The least and greatest heights above `origin` along each axis. */
typedef struct span {
  const double *origin;
  double low[3], high[3];
} span;

static span empty_span(const double *origin) {
  return (span){origin, {HUGE_VAL, HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}};
}

static void widen(span *self, int axis, double height, double radius) {
  if (height - radius < self->low[axis]) self->low[axis] = height - radius;
  if (height + radius > self->high[axis]) self->high[axis] = height + radius;
}

static void fit_span(wr_bounds *bounds, const span *heights) {
  double size = 0;
  for (int k = 0; k < 3; k++) size += heights->high[k] - heights->low[k];
  const double slack = wr_round_off(heights->origin) + 8 * DBL_EPSILON * size;
  memcpy(bounds->centre, heights->origin, sizeof bounds->centre);
  for (int k = 0; k < 3; k++) {
    bounds->half[k] = (heights->high[k] - heights->low[k]) / 2 + slack;
    for (int d = 0; d < 3; d++)
      bounds->centre[d] += (heights->high[k] + heights->low[k]) / 2 * bounds->axis[k][d];
  }
}

void wr_bounds_fit(wr_bounds *bounds, int count, double (*x)[3]) {
  span heights = empty_span(x[0]);
  for (int i = 0; i < count; i++)
    for (int k = 0; k < 3; k++) widen(&heights, k, wr_height(x[i], x[0], bounds->axis[k]), 0);
  fit_span(bounds, &heights);
}

void wr_bounds_align(wr_bounds *bounds, int dimension, double edge[3][3]) {
  int longest = 0;
  for (int k = 1; k < dimension; k++)
    if (wr_dot(edge[k], edge[k]) > wr_dot(edge[longest], edge[longest])) longest = k;
  memcpy(bounds->axis[0], edge[longest], sizeof edge[0]);
  wr_normalise(bounds->axis[0]);
  double normal[2][3] = {{0, 0, 1}};
  for (int k = 0; k < 2 && dimension == 3; k++)
    wr_cross(bounds->axis[0], edge[(longest + 1 + k) % 3], normal[k]);
  const int widest = wr_dot(normal[1], normal[1]) > wr_dot(normal[0], normal[0]);
  wr_cross(normal[widest], bounds->axis[0], bounds->axis[1]);
  wr_normalise(bounds->axis[1]);
  wr_cross(bounds->axis[0], bounds->axis[1], bounds->axis[2]);
}

bool wr_bounds_hold(const wr_bounds *bounds, const double x[3]) {
  for (int k = 0; k < 3; k++)
    if (!(fabs(wr_height(x, bounds->centre, bounds->axis[k])) <= bounds->half[k])) return false;
  return true;
}

static double radius_along(const wr_bounds *bounds, const double *direction) {
  double radius = 0;
  for (int k = 0; k < 3; k++) radius += bounds->half[k] * fabs(wr_dot(bounds->axis[k], direction));
  return radius;
}

static bool is_beyond_a_side(const wr_bounds *a, const wr_bounds *b) {
  for (int k = 0; k < 3; k++) {
    const double gap = fabs(wr_height(b->centre, a->centre, a->axis[k])) - a->half[k];
    if (!(gap <= 0 || gap <= radius_along(b, a->axis[k]))) return true;
  }
  return false;
}

static bool may_meet(const wr_bounds *a, const wr_bounds *b) {
  return !is_beyond_a_side(a, b) && !is_beyond_a_side(b, a);
}

static double size_of(const wr_bounds *bounds) {
  return bounds->half[0] + bounds->half[1] + bounds->half[2];
}

/* A node takes the axes of its largest item. */
static void enclose(const wr_bounds_tree *tree, node *self) {
  const int32_t *item = tree->item + self->first;
  const wr_bounds *largest = &tree->bounds[item[0]];
  for (int32_t i = 1; i < self->count; i++)
    if (size_of(&tree->bounds[item[i]]) > size_of(largest)) largest = &tree->bounds[item[i]];
  span heights = empty_span(largest->centre);
  for (int32_t i = 0; i < self->count; i++)
    for (int k = 0; k < 3; k++)
      widen(&heights, k, wr_height(tree->bounds[item[i]].centre, largest->centre, largest->axis[k]),
            radius_along(&tree->bounds[item[i]], largest->axis[k]));
  self->bounds = *largest;
  fit_span(&self->bounds, &heights);
}

/* Parts a node's items at the mean of their centres, along the axis in which those spread most. The
 * median would cut through a stack of thin items. Returns how many come first. */
static int32_t part(const wr_bounds_tree *tree, const node *self) {
  const wr_bounds *whole = &self->bounds;
  int32_t *item = tree->item + self->first, below = 0;
  span heights = empty_span(whole->centre);
  double mean[3] = {0};
  for (int32_t i = 0; i < self->count; i++)
    for (int k = 0; k < 3; k++) {
      const double height = wr_height(tree->bounds[item[i]].centre, whole->centre, whole->axis[k]);
      widen(&heights, k, height, 0);
      mean[k] += height / self->count;
    }
  int axis = 0;
  for (int k = 1; k < 3; k++)
    if (heights.high[k] - heights.low[k] > heights.high[axis] - heights.low[axis]) axis = k;
  for (int32_t i = 0; i < self->count; i++) {
    const int32_t moved = item[i];
    if (wr_height(tree->bounds[moved].centre, whole->centre, whole->axis[axis]) < mean[axis])
      item[i] = item[below], item[below++] = moved;
  }
  return below > 0 && below < self->count ? below : self->count / 2;
}

static void grow(wr_pool *pool, const wr_bounds_tree *tree, node *self) {
  enclose(tree, self);
  if (self->count <= LEAF_SIZE) return;
  const int32_t below = part(tree, self);
  self->child = WR_NEW(pool, node, 2);
  self->child[0] = (node){.first = self->first, .count = below};
  self->child[1] = (node){.first = self->first + below, .count = self->count - below};
  for (int k = 0; k < 2; k++) grow(pool, tree, &self->child[k]);
}

wr_bounds_tree wr_bounds_tree_new(wr_pool *pool, const wr_bounds *bounds, int32_t count) {
  const wr_bounds_tree tree = {bounds, WR_NEW(pool, int32_t, count), WR_NEW(pool, node, 1)};
  for (int32_t i = 0; i < count; i++) tree.item[i] = i;
  tree.root->count = count;
  if (count) grow(pool, &tree, tree.root);
  return tree;
}

static bool visit_items(const wr_bounds_tree *tree, const node *self, const wr_bounds *region,
                        bool (*visit)(void *, int32_t), void *context) {
  if (!may_meet(&self->bounds, region)) return false;
  if (self->child)
    return visit_items(tree, &self->child[0], region, visit, context) ||
           visit_items(tree, &self->child[1], region, visit, context);
  for (int32_t i = self->first; i < self->first + self->count; i++)
    if (visit(context, tree->item[i])) return true;
  return false;
}

bool wr_visit_items(const wr_bounds_tree *tree, const wr_bounds *region,
                    bool (*visit)(void *context, int32_t item), void *context) {
  return visit_items(tree, tree->root, region, visit, context);
}

/* The two nodes are the same, or have no item in common. */
static bool visit_pairs(const wr_bounds_tree *tree, const node *a, const node *b,
                        bool (*visit)(void *, int32_t, int32_t), void *context) {
  if (a == b && a->child)
    return visit_pairs(tree, &a->child[0], &a->child[0], visit, context) ||
           visit_pairs(tree, &a->child[1], &a->child[1], visit, context) ||
           visit_pairs(tree, &a->child[0], &a->child[1], visit, context);
  if (!may_meet(&a->bounds, &b->bounds)) return false;
  if (a->child && (!b->child || size_of(&a->bounds) >= size_of(&b->bounds)))
    return visit_pairs(tree, &a->child[0], b, visit, context) ||
           visit_pairs(tree, &a->child[1], b, visit, context);
  if (b->child)
    return visit_pairs(tree, a, &b->child[0], visit, context) ||
           visit_pairs(tree, a, &b->child[1], visit, context);
  for (int32_t i = a->first; i < a->first + a->count; i++)
    for (int32_t j = a == b ? i + 1 : b->first; j < b->first + b->count; j++) {
      const int32_t one = tree->item[i], other = tree->item[j];
      if (may_meet(&tree->bounds[one], &tree->bounds[other]) && visit(context, one, other))
        return true;
    }
  return false;
}

bool wr_visit_pairs(const wr_bounds_tree *tree, bool (*visit)(void *context, int32_t a, int32_t b),
                    void *context) {
  return visit_pairs(tree, tree->root, tree->root, visit, context);
}
