#include "mesh/conformity.h"

#include <string.h>

#include "mesh/connect.h"
#include "mesh/outline.h"
#include "mesh/vector.h"

/* The nodes of a face agree if they are within this share of its size. */
static const double AGREE = 1e-4;

static wr_side beyond(const wr_link *link) {
  return (wr_side){link->cell, link->shape, link->face};
}

/* True for one of the two sides of each face between cells. */
static bool is_first(wr_side side, const wr_link *link) {
  if (link->cell == WR_NONE) return false;
  if (side.shape != link->shape) return side.shape < link->shape;
  return side.cell != link->cell ? side.cell < link->cell : side.face < link->face;
}

static const int32_t *vertices_of(const wr_mesh *mesh, wr_side side) {
  const wr_cells *cells = &mesh->cells[side.shape];
  return cells->vertex + (int64_t)side.cell * cells->shape->vertices;
}

typedef enum { OPPOSITE_SIDES, SAME_SIDE, OTHER_EDGES } placing;

/* Cells on opposite sides of a face go round it in opposite directions. */
static placing compare_cycles(const wr_mesh *mesh, const wr_cycles *cycles, wr_side a, wr_side b) {
  const int *mine = cycles->of[a.shape][a.face].vertex,
            *theirs = cycles->of[b.shape][b.face].vertex;
  const int32_t *at_a = vertices_of(mesh, a), *at_b = vertices_of(mesh, b);
  const int n = cycles->of[a.shape][a.face].vertices;
  if (n == 1) return a.face == b.face ? SAME_SIDE : OPPOSITE_SIDES;
  int start = 0;
  while (start < n - 1 && at_b[theirs[start]] != at_a[mine[0]]) start++;
  if (n == 2) return start ? OPPOSITE_SIDES : SAME_SIDE;
  if (n == 4 && at_b[theirs[(start + 2) % n]] != at_a[mine[2]]) return OTHER_EDGES;
  return at_b[theirs[(start + 1) % n]] == at_a[mine[1]] ? SAME_SIDE : OPPOSITE_SIDES;
}

static bool have_same_vertices(const wr_mesh *mesh, wr_side a, wr_side b) {
  const int vertices = mesh->cells[a.shape].shape->vertices;
  int shared = 0;
  for (int v = 0; v < vertices && a.shape == b.shape; v++)
    for (int w = 0; w < vertices; w++) shared += vertices_of(mesh, a)[v] == vertices_of(mesh, b)[w];
  return shared == vertices;
}

static weir_status refuse_fold(const wr_mesh *mesh, wr_side a, wr_side b, placing found) {
  const wr_phrase one = wr_show_side(mesh, a), other = wr_show_side(mesh, b);
  if (have_same_vertices(mesh, a, b))
    return WR_BAD_INPUT("%s: %s and %s overlap: they are duplicates, with the same vertices; "
                        "delete one, and look for a region that is meshed twice",
                        mesh->origin, one.text, other.text);
  if (found == OTHER_EDGES)
    return WR_BAD_INPUT("%s: %s and %s share the four vertices of a face but not its edges, so one "
                        "is twisted; mesh it again",
                        mesh->origin, one.text, other.text);
  return WR_BAD_INPUT("%s: %s or %s is inverted: they lie on the same side of the face that they "
                      "share, so the mesh is folded and overlaps itself; mesh it again, and split "
                      "a transfinite region that is not convex",
                      mesh->origin, one.text, other.text);
}

weir_status wr_check_folds(const wr_mesh *mesh) {
  wr_cycles cycles;
  wr_cycles_init(&cycles);
  for (wr_side side = WR_BEFORE_SIDES; wr_next_side(mesh, &side);) {
    const wr_link *link = wr_side_link(mesh, side);
    if (!is_first(side, link)) continue;
    const placing found = compare_cycles(mesh, &cycles, side, beyond(link));
    if (found != OPPOSITE_SIDES) return refuse_fold(mesh, side, beyond(link), found);
  }
  return WEIR_OK;
}

typedef struct reference {
  wr_face face[WR_MAX_FACES];
  int corner[WR_MAX_VERTICES][3]; /* each vertex in the lattice of order 1 */
} reference;

/* A face's nodes as one cell has them: node (i, j) is i steps from the first of three vertices
 * towards the second, and j towards the third. */
typedef struct face_nodes {
  const wr_cells *cells;
  int cell;
  const int *corner[3];
} face_nodes;

static void get_node(const face_nodes *self, int i, int j, double x[3]) {
  const wr_cells *cells = self->cells;
  const int dimension = cells->shape->dimension;
  int index[3];
  for (int d = 0; d < 3; d++)
    index[d] = (cells->order - i - j) * self->corner[0][d] + i * self->corner[1][d] +
               j * self->corner[2][d];
  const int node = wr_lattice_find(cells->shape, cells->order, index);
  const double *at = cells->x + ((int64_t)self->cell * cells->nodes + node) * dimension;
  for (int d = 0; d < 3; d++) x[d] = d < dimension ? at[d] : 0;
}

static weir_status compare_shapes(const wr_mesh *mesh, const reference *shapes, wr_side side) {
  static const double identity[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  const wr_link *link = wr_side_link(mesh, side);
  const wr_face *face = &shapes[side.shape].face[side.face];
  const double *turn = link->rotation == WR_NONE ? identity[0] : mesh->rotation[link->rotation][0];
  face_nodes mine = {.cells = &mesh->cells[side.shape], .cell = side.cell},
             theirs = {.cells = &mesh->cells[link->shape], .cell = link->cell};
  for (int k = 0; k < 3; k++) {
    mine.corner[k] = shapes[side.shape].corner[face->vertex[k % face->vertices]];
    theirs.corner[k] = shapes[link->shape].corner[link->vertex[k % face->vertices]];
  }
  const int order = mine.cells->order;
  double origin[2][3], size = 0, worst = 0, worst_at[3] = {0};
  get_node(&mine, 0, 0, origin[0]);
  get_node(&theirs, 0, 0, origin[1]);
  for (int j = 0; j <= (face->vertices > 2 ? order : 0); j++)
    for (int i = 0; i <= (face->vertices == 3 ? order - j : order); i++) {
      double x[3], image[3], miss[3];
      get_node(&mine, i, j, x);
      get_node(&theirs, i, j, image);
      for (int d = 0; d < 3; d++)
        miss[d] = x[d] - origin[0][d] - wr_height(image, origin[1], turn + 3 * d);
      size = fmax(size, wr_distance(x, origin[0]));
      if (wr_length(miss) > worst) worst = wr_length(miss), memcpy(worst_at, x, sizeof x);
    }
  if (worst <= AGREE * size + 4 * (wr_round_off(origin[0]) + wr_round_off(origin[1])))
    return WEIR_OK;
  return WR_BAD_INPUT(
      "%s: %s and %s do not match: the %sface between them is curved differently in each, by %.3g "
      "at %s, which leaves a gap or an overlap; %s",
      mesh->origin, wr_show_side(mesh, side).text, wr_show_side(mesh, beyond(link)).text,
      link->periodic ? "periodic " : "", worst,
      wr_show_point_in(mine.cells, side.cell, worst_at).text,
      link->periodic ? "mesh the two sides alike with Gmsh's Periodic Curve or Periodic Surface"
                     : "mesh both at one order, from one shared curve or surface (Coherence)");
}

weir_status wr_check_face_shapes(const wr_mesh *mesh) {
  reference shapes[WR_SHAPES] = {0};
  for (int s = 0; s < WR_SHAPES; s++) {
    const wr_shape *shape = wr_shape_of((wr_shape_id)s);
    wr_lattice(shape, 1, shapes[s].corner);
    for (int f = 0; f < shape->faces; f++) shapes[s].face[f] = wr_shape_face(shape, f);
  }
  for (wr_side side = WR_BEFORE_SIDES; mesh->dimension > 1 && wr_next_side(mesh, &side);) {
    const wr_link *link = wr_side_link(mesh, side);
    if (mesh->cells[side.shape].order > 1 && wr_is_joined(link) && is_first(side, link))
      WR_TRY(compare_shapes(mesh, shapes, side));
  }
  return WEIR_OK;
}
