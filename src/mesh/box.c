#include "mesh/box.h"

#include "mesh/connect.h"
#include "mesh/geometry.h"

/* The corners of a cube that each of its cells takes, as bits z y x. Every cell is positively
 * oriented, and opposite sides of the cube are cut alike. */
static const struct {
  int cells;
  int corner[6][WR_MAX_VERTICES];
} cuts[WR_SHAPES] = {
    [WR_LINE] = {1, {{0, 1}}},
    [WR_QUAD] = {1, {{0, 1, 2, 3}}},
    [WR_TRI] = {2, {{0, 1, 2}, {3, 2, 1}}},
    [WR_HEX] = {1, {{0, 1, 2, 3, 4, 5, 6, 7}}},
    [WR_TET] =
        {6, {{0, 1, 3, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 6, 4, 7}, {0, 4, 5, 7}, {0, 5, 1, 7}}},
    [WR_PRISM] = {2, {{0, 1, 2, 4, 5, 6}, {3, 2, 1, 7, 6, 5}}},
};

double wr_box_cell_count(const wr_box *box) {
  double count = cuts[box->shape->id].cells;
  for (int d = 0; d < box->shape->dimension; d++) count *= box->cubes[d];
  return count;
}

static double coordinate(const wr_box *box, int d, int index) {
  if (index == box->cubes[d]) return box->upper[d];
  return box->lower[d] + (box->upper[d] - box->lower[d]) * index / box->cubes[d];
}

static void place_cells(const wr_box *box, const int *stride, wr_cells *cells) {
  const wr_shape *shape = box->shape;
  int32_t *vertex = cells->vertex;
  double *x = cells->x;
  for (int cell = 0; cell < cells->count; cell++)
    for (int v = 0; v < shape->vertices; v++, vertex++) {
      const int corner = cuts[shape->id].corner[cell % cuts[shape->id].cells][v];
      for (int d = 0, cube = cell / cuts[shape->id].cells; d < shape->dimension; d++) {
        const int index = cube % box->cubes[d] + (corner >> d & 1);
        *vertex += index * stride[d];
        *x++ = coordinate(box, d, index);
        cube /= box->cubes[d];
      }
    }
}

static void close_side(const wr_box *box, const int *stride, const wr_face_index *index,
                       wr_side side) {
  int32_t vertex[WR_MAX_FACE_VERTICES];
  const int vertices = wr_side_vertices(index, side, vertex);
  for (int label = 0; label < index->mesh->labels; label++) {
    const int d = label / 2, plane = label % 2 * box->cubes[d];
    bool on_plane = true;
    for (int k = 0; k < vertices; k++)
      on_plane = on_plane && vertex[k] / stride[d] % (box->cubes[d] + 1) == plane;
    if (!on_plane) continue;
    wr_side_link(index->mesh, side)->label = (int16_t)label;
    if (!box->periodic[d] || plane) return;
    for (int k = 0; k < vertices; k++) vertex[k] += box->cubes[d] * stride[d];
    wr_side opposite;
    if (wr_find_side(index, vertex, vertices, &opposite))
      wr_join(index, side, opposite, vertex, true);
    return;
  }
}

/* Gives the straight cells the nodes of a geometry of higher order. */
static void raise_order(wr_mesh *mesh, wr_cells *cells, int order) {
  wr_pool pool = {0};
  const int dimension = mesh->dimension;
  const wr_points points = wr_equispaced(&pool, cells->shape, order);
  wr_mapping mapping = wr_mapping_new(&pool, cells, &points);
  double *x = WR_NEW(&mesh->pool, double, (int64_t)cells->count *points.count *dimension),
         *next = x;
  for (int cell = 0; cell < cells->count; cell++) {
    wr_mapping_place(&mapping, cell);
    for (int k = 0; k < points.count * dimension; k++)
      *next++ = mapping.x[k % dimension * points.count + k / dimension];
  }
  cells->x = x, cells->order = order, cells->nodes = points.count;
  wr_pool_free(&pool);
}

static void name_sides(wr_mesh *mesh) {
  mesh->groups = mesh->labels = 2 * mesh->dimension;
  mesh->group = WR_NEW(&mesh->pool, wr_group, mesh->groups);
  mesh->label = WR_NEW(&mesh->pool, wr_label, mesh->labels);
  for (int g = 0; g < mesh->groups; g++) {
    mesh->group[g].name = wr_format(&mesh->pool, "%c%s", 'x' + g / 2, g % 2 ? "max" : "min");
    mesh->label[g] = (wr_label){1, WR_NEW(&mesh->pool, int, 1)};
    mesh->label[g].group[0] = g;
  }
}

weir_status wr_box_build(const wr_box *box, const char *origin, wr_mesh *mesh) {
  const wr_shape *shape = box->shape;
  *mesh = (wr_mesh){.dimension = shape->dimension, .vertices = 1};
  if (wr_box_cell_count(box) > INT32_MAX / WR_MAX_VERTICES)
    return WR_BAD_INPUT("%s: the mesh has %.3g cells, but at most %d can be numbered", origin,
                        wr_box_cell_count(box), INT32_MAX / WR_MAX_VERTICES);
  mesh->origin = wr_format(&mesh->pool, "%s", origin);
  int stride[3] = {1, 1, 1};
  for (int d = 0; d < shape->dimension; d++) {
    stride[d] = mesh->vertices;
    mesh->vertices *= box->cubes[d] + 1;
  }
  wr_cells *cells = wr_mesh_add_cells(mesh, shape, (int)wr_box_cell_count(box), 1, true);
  place_cells(box, stride, cells);
  name_sides(mesh);
  wr_pool scratch = {0};
  wr_face_index index;
  const weir_status status = wr_connect(&scratch, mesh, &index);
  for (int cell = 0; status == WEIR_OK && cell < cells->count; cell++)
    for (int f = 0; f < shape->faces; f++) {
      const wr_side side = {cell, (uint8_t)shape->id, (uint8_t)f};
      const wr_link *link = wr_side_link(mesh, side);
      if (link->cell == WR_NONE || link->periodic) close_side(box, stride, &index, side);
    }
  wr_pool_free(&scratch);
  if (box->order > 1) raise_order(mesh, cells, box->order);
  return status;
}

weir_status wr_box_check_mapped(const wr_box *box, const wr_mesh *mesh) {
  wr_pool pool = {0};
  const wr_cells *cells = &mesh->cells[box->shape->id];
  const wr_points points = wr_equispaced(&pool, box->shape, 2 * box->order);
  wr_mapping mapping = wr_mapping_new(&pool, cells, &points);
  int inverted = WR_NONE;
  for (int cell = 0; cell < cells->count && inverted == WR_NONE; cell++) {
    wr_mapping_measure(&mapping, cell);
    for (int i = 0; i < points.count; i++)
      if (!(mapping.determinant[i] > 0)) inverted = cell;
  }
  wr_pool_free(&pool);
  if (inverted == WR_NONE) return WEIR_OK;
  return WR_BAD_INPUT(
      "%s: 'map' flattens %s or turns it inside out; it must keep the orientation of the axes",
      mesh->origin, wr_show_cell(cells, inverted).text);
}
