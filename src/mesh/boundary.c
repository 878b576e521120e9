#include "mesh/boundary.h"

#include <stdlib.h>

#include "element/points.h"
#include "mesh/connect.h"

/* A face of a 2D mesh, directed so that its cell is on the left. */
typedef struct edge {
  wr_side side;
  int32_t from, to; /* vertices */
  double x[2];      /* of `from` */
  bool follows;     /* another edge ends where it starts */
  bool used;
} edge;

bool wr_runs_forward(const wr_shape *shape, int face) {
  wr_pool pool = {0};
  const wr_face side = wr_shape_face(shape, face);
  double(*corner)[3] = wr_equispaced(&pool, shape, 1).x;
  const bool forward =
      wr_winds_outward(shape, face, corner[side.vertex[0]], corner[side.vertex[1]], NULL);
  wr_pool_free(&pool);
  return forward;
}

static edge edge_of(const wr_mesh *mesh, wr_side side) {
  const wr_cells *cells = &mesh->cells[side.shape];
  const wr_face face = wr_shape_face(cells->shape, side.face);
  const bool forward = wr_runs_forward(cells->shape, side.face);
  const int from = face.vertex[!forward], to = face.vertex[forward];
  const int32_t *vertex = cells->vertex + (int64_t)side.cell * cells->shape->vertices;
  const double *x = wr_cell_vertex(cells, side.cell, from);
  return (edge){.side = side, .from = vertex[from], .to = vertex[to], .x = {x[0], x[1]}};
}

static int sign_of(double value) {
  return (value > 0) - (value < 0);
}

static int by_vertices(const void *a, const void *b) {
  const edge *one = a, *other = b;
  return sign_of(one->from != other->from ? one->from - other->from : one->to - other->to);
}

/* The ends of open chains come first, from the left. Then the rest do, from the right. */
static int by_claim_to_start(const void *a, const void *b) {
  const edge *one = *(edge *const *)a, *other = *(edge *const *)b;
  if (one->follows != other->follows) return one->follows - other->follows;
  for (int d = 0; d < 2; d++)
    if (one->x[d] != other->x[d]) return sign_of(one->x[d] - other->x[d]) * (one->follows ? -1 : 1);
  return by_vertices(one, other);
}

/* The first of the sorted edges that starts at a vertex or a later one. */
static edge *first_from(edge *low, edge *high, int32_t vertex) {
  while (low < high) {
    edge *middle = low + (high - low) / 2;
    if (middle->from < vertex)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

/* A wall of no thickness has two edges at each vertex, and is followed to its end before turning.
 */
static edge *next_edge(edge *edges, edge *end, const edge *last) {
  edge *best = NULL;
  for (edge *next = first_from(edges, end, last->to); next < end && next->from == last->to; next++)
    if (!next->used && (!best || best->to == last->from)) best = next;
  return best;
}

static void put_in_chains(const wr_mesh *mesh, wr_boundary *boundary) {
  wr_pool pool = {0};
  const size_t count = (size_t)boundary->faces;
  edge *edges = WR_NEW(&pool, edge, count), *end = edges + count;
  edge **starts = WR_NEW(&pool, edge *, count);
  for (size_t k = 0; k < count; k++) edges[k] = edge_of(mesh, boundary->side[k]);
  qsort(edges, count, sizeof *edges, by_vertices);
  for (size_t k = 0; k < count; k++) {
    starts[k] = &edges[k];
    const int32_t vertex = edges[k].to;
    for (edge *next = first_from(edges, end, vertex); next < end && next->from == vertex; next++)
      next->follows = true;
  }
  qsort(starts, count, sizeof(edge *), by_claim_to_start);
  for (size_t k = 0, placed = 0; k < count; k++)
    for (edge *at = starts[k]; at && !at->used; at = next_edge(edges, end, at)) {
      at->used = true;
      boundary->starts[placed] = at == starts[k];
      boundary->side[placed++] = at->side;
    }
  wr_pool_free(&pool);
}

static bool is_in_group(const wr_mesh *mesh, wr_side side, int group) {
  const int label = wr_side_link(mesh, side)->label;
  for (int k = 0; label != WR_NONE && k < mesh->label[label].groups; k++)
    if (mesh->label[label].group[k] == group) return true;
  return false;
}

weir_status wr_find_boundary(wr_pool *pool, const wr_mesh *mesh, int group, const char *place,
                             wr_boundary *boundary) {
  int count = 0;
  for (wr_side side = WR_BEFORE_SIDES; wr_next_side(mesh, &side);) {
    if (!is_in_group(mesh, side, group)) continue;
    const wr_link *link = wr_side_link(mesh, side);
    if (link->condition == WR_NONE)
      return WR_BAD_INPUT("%s: '%s' is no boundary: it is %s, at %s", place, boundary->name,
                          link->periodic ? "periodic" : "inside the mesh",
                          wr_show_side(mesh, side).text);
    count++;
  }
  if (!count) return WR_BAD_INPUT("%s: the group '%s' has no faces", place, boundary->name);
  boundary->side = WR_NEW(pool, wr_side, count);
  boundary->starts = WR_NEW(pool, bool, count);
  boundary->faces = 0;
  for (wr_side side = WR_BEFORE_SIDES; wr_next_side(mesh, &side);)
    if (is_in_group(mesh, side, group)) boundary->side[boundary->faces++] = side;
  if (mesh->dimension == 2) put_in_chains(mesh, boundary);
  return WEIR_OK;
}
