#include "element/numbering.h"

#include <string.h>

/* Both conventions list vertices, edges, faces and the inside, with vertices counter-clockwise.
 * Digits are vertices. The inside of a face or cell is either a smaller one of its kind, or rows.
 */
typedef struct recipe {
  const char *edges, *faces;
  bool in_rows;
} recipe;

static const recipe recipes[][WR_SHAPES] = {
    [WR_GMSH_ORDER] = {[WR_LINE] = {"01", "", false},
                       [WR_TRI] = {"01 12 20", "", false},
                       [WR_QUAD] = {"01 12 23 30", "", false},
                       [WR_TET] = {"01 12 20 30 32 31", "021 013 032 312", false},
                       [WR_HEX] = {"01 03 04 12 15 23 26 37 45 47 56 67",
                                   "0321 0154 0473 1265 2376 4567", false},
                       [WR_PRISM] = {"01 02 03 12 14 25 34 35 45", "021 345 0143 0352 1254",
                                     false}},
    [WR_VTK_ORDER] = {
        [WR_LINE] = {"01", "", false},
        [WR_TRI] = {"01 12 20", "", false},
        [WR_QUAD] = {"01 12 32 03", "", true},
        [WR_TET] = {"01 12 20 03 13 23", "013 231 032 021", false},
        [WR_HEX] = {"01 12 32 03 45 56 76 47 04 15 26 37", "0374 1265 0154 3267 0123 4567", true},
        [WR_PRISM] = {"01 12 20 34 45 53 03 14 25", "012 345 0143 1254 2035", true}}};

/* A cell or a part of one: the lattice point origin + i axis[0] + j axis[1] + k axis[2]. */
typedef struct frame {
  const wr_shape *shape;
  int order;
  int origin[3], axis[3][3];
} frame;

typedef struct walker {
  wr_convention convention;
  const wr_shape *shape;
  int order, count;
  int *position;
} walker;

static void locate(const frame *part, const int *index, int *point) {
  for (int d = 0; d < 3; d++)
    point[d] = part->origin[d] + index[0] * part->axis[0][d] + index[1] * part->axis[1][d] +
               index[2] * part->axis[2][d];
}

static void put(walker *self, const frame *part, const int *index) {
  int point[3];
  locate(part, index, point);
  self->position[self->count++] = wr_lattice_find(self->shape, self->order, point);
}

static void corner(const frame *part, int vertex, int *index) {
  int lattice[WR_MAX_VERTICES][3] = {{0}};
  wr_lattice(part->shape, 1, lattice);
  const bool square = part->shape->id == WR_QUAD || part->shape->id == WR_HEX;
  for (int d = 0; d < 3; d++)
    index[d] = part->order * lattice[square ? vertex ^ (vertex >> 1 & 1) : vertex][d];
}

/* The edge or face with these vertices. */
static frame side_of(const frame *part, const char *digits, int count) {
  frame side = {.shape = wr_shape_of(count == 2   ? WR_LINE
                                     : count == 3 ? WR_TRI
                                                  : WR_QUAD),
                .order = part->order};
  int index[3], point[3];
  corner(part, digits[0] - '0', index);
  locate(part, index, side.origin);
  for (int a = 0; a < side.shape->dimension; a++) {
    corner(part, digits[a ? count - 1 : 1] - '0', index);
    locate(part, index, point);
    for (int d = 0; d < 3; d++) side.axis[a][d] = (point[d] - side.origin[d]) / part->order;
  }
  return side;
}

static int walk(walker *self, const frame *part);

static void walk_inside(walker *self, const frame *part, bool in_rows) {
  const wr_shape *shape = part->shape;
  const int n = part->order;
  frame inner = *part;
  inner.order = n - shape->factor_dimension[0] - 1;
  locate(part, (int[]){1, 1, 1}, inner.origin);
  if (inner.order < 0) return;
  if (in_rows || shape->id == WR_LINE) {
    const int rows = shape->dimension > 1 ? n - 1 : 1, layers = shape->dimension > 2 ? n - 1 : 1;
    for (int k = 0; k < layers; k++)
      for (int j = 0; j < rows; j++)
        for (int i = 0; i + (shape->factor_dimension[0] - 1) * j <= inner.order; i++)
          put(self, &inner, (int[]){i, j, k});
  } else if (shape->id == WR_PRISM) {
    /* Gmsh takes the inner triangle's nodes in turn, and the inner line through each. */
    int across[(WR_MAX_ORDER + 1) * WR_MAX_ORDER / 2] = {0},
                                                   index[sizeof across / sizeof(int)][3] = {{0}};
    const wr_shape *triangle = wr_shape_of(WR_TRI);
    wr_number_nodes(self->convention, triangle, inner.order, across);
    wr_lattice(triangle, inner.order, index);
    for (int t = 0; t < wr_lattice_size(triangle, inner.order); t++)
      for (int k = 0; k < n - 1; k++)
        put(self, &inner,
            (int[]){index[across[t]][0], index[across[t]][1], k == 1 ? n - 2 : k - (k > 1)});
  } else {
    walk(self, &inner);
  }
}

static void walk_sides(walker *self, const frame *part, const char *list, bool in_rows) {
  while (*list) {
    const int count = (int)strcspn(list, " ");
    const frame side = side_of(part, list, count);
    walk_inside(self, &side, in_rows);
    list += count + (list[count] == ' ');
  }
}

static int walk(walker *self, const frame *part) {
  const recipe *steps = &recipes[self->convention][part->shape->id];
  for (int v = 0; v < (part->order ? part->shape->vertices : 1); v++) {
    int index[3];
    corner(part, v, index);
    put(self, part, index);
  }
  if (!part->order) return self->count;
  walk_sides(self, part, steps->edges, true);
  const int on_edges = self->count;
  walk_sides(self, part, steps->faces, steps->in_rows);
  if (part->shape->id != WR_LINE) walk_inside(self, part, steps->in_rows);
  return on_edges;
}

int wr_number_nodes(wr_convention convention, const wr_shape *shape, int order, int *position) {
  walker self = {convention, shape, order, 0, position};
  frame whole = {.shape = shape, .order = order};
  for (int d = 0; d < shape->dimension; d++) whole.axis[d][d] = 1;
  return walk(&self, &whole);
}
