/* Without folds, a region that is covered twice is bounded by the mesh's surface. So either a face
 * of the surface lies in another cell, or two of its faces cross. Outlines only suggest points; the
 * cells' own maps decide. */
#include "mesh/overlaps.h"

#include <string.h>

#include "mesh/contact.h"
#include "mesh/geometry.h"
#include "mesh/vector.h"

/* Faces whose normals have a greater cosine do not cross, though one may lie in the other's cell.
 */
static const double PARALLEL = 0.9999;

typedef struct finder {
  wr_surface *surface;
  wr_side cell[2];  /* those being tried; `face` means nothing */
  double x[3];      /* the point being tried */
  wr_bounds bounds; /* of the first cell */
} finder;

static bool is_thin_wall_near(void *context, int32_t face) {
  const finder *self = context;
  return self->surface->face[face].thin_wall &&
         wr_bounds_hold(&self->surface->bounds[face], self->x);
}

static bool is_in_a_sliver(finder *self) {
  wr_bounds point = {.axis = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  wr_bounds_fit(&point, 1, &self->x);
  return wr_visit_items(&self->surface->tree, &point, is_thin_wall_near, self);
}

static bool is_same_cell(wr_side a, wr_side b) {
  return a.shape == b.shape && a.cell == b.cell;
}

static bool holds_face(void *context, int32_t number) {
  finder *self = context;
  const wr_surface_face *face = &self->surface->face[number];
  const wr_side cell = self->cell[0];
  double xi[3];
  if (is_same_cell(cell, face->side) || !wr_bounds_hold(&self->bounds, face->inside) ||
      wr_invert(&self->surface->inverter[cell.shape], cell.cell, face->inside, xi) != 0)
    return false;
  self->cell[1] = face->side;
  memcpy(self->x, face->inside, sizeof self->x);
  return !is_in_a_sliver(self);
}

/* `hull` has room for the cell's control points. */
static void bound_cell(wr_inverter *inverter, int cell, double (*hull)[3], wr_bounds *bounds) {
  const wr_cells *cells = inverter->cells;
  const int dimension = cells->shape->dimension;
  const double *control = wr_control_points(inverter, cell);
  double jacobian[3][3] = {{0}}, edge[3][3] = {{0}};
  wr_affine_jacobian(cells, cell, jacobian);
  for (int d = 0; d < dimension; d++) {
    for (int r = 0; r < dimension; r++) edge[r][d] = jacobian[d][r];
    for (int i = 0; i < cells->nodes; i++) hull[i][d] = control[d * cells->nodes + i];
  }
  wr_bounds_align(bounds, dimension, edge);
  wr_bounds_fit(bounds, cells->nodes, hull);
}

static bool find_face_in_a_cell(finder *self) {
  wr_surface *surface = self->surface;
  for (int s = 0; s < WR_SHAPES; s++) {
    const wr_cells *cells = &surface->mesh->cells[s];
    double(*hull)[3] = wr_alloc(&surface->pool, (size_t)cells->nodes, sizeof *hull);
    for (int cell = 0; cell < cells->count; cell++) {
      self->cell[0] = (wr_side){.cell = cell, .shape = (uint8_t)s};
      bound_cell(&surface->inverter[s], cell, hull, &self->bounds);
      if (wr_visit_items(&surface->tree, &self->bounds, holds_face, self)) return true;
    }
  }
  return false;
}

static bool is_well_inside(wr_surface *surface, wr_side cell, const double *x) {
  const wr_shape *shape = surface->mesh->cells[cell.shape].shape;
  double xi[3];
  return wr_invert(&surface->inverter[cell.shape], cell.cell, x, xi) == 0 &&
         wr_is_well_inside(shape, xi);
}

static bool share_a_vertex(const wr_surface *surface, wr_side a, wr_side b) {
  const wr_cells *mine = &surface->mesh->cells[a.shape], *theirs = &surface->mesh->cells[b.shape];
  const int32_t *at_a = mine->vertex + (int64_t)a.cell * mine->shape->vertices,
                *at_b = theirs->vertex + (int64_t)b.cell * theirs->shape->vertices;
  const wr_cycle *one = &surface->cycles.of[a.shape][a.face],
                 *other = &surface->cycles.of[b.shape][b.face];
  for (int i = 0; i < one->vertices; i++)
    for (int j = 0; j < other->vertices; j++)
      if (at_a[one->vertex[i]] == at_b[other->vertex[j]]) return true;
  return false;
}

static bool faces_cross(void *context, int32_t a, int32_t b) {
  /* How far behind a crossing to look. A curved face may be well behind its outline. */
  static const double depths[] = {1e-3, 0.05, 0.3};
  finder *self = context;
  wr_surface *surface = self->surface;
  if (wr_dot(surface->bounds[a].axis[2], surface->bounds[b].axis[2]) > PARALLEL) return false;
  self->cell[0] = surface->face[a].side, self->cell[1] = surface->face[b].side;
  if (is_same_cell(self->cell[0], self->cell[1]) ||
      share_a_vertex(surface, self->cell[0], self->cell[1]))
    return false;
  const wr_outline one = wr_surface_outline(surface, a), other = wr_surface_outline(surface, b);
  double crossing[3];
  if (!wr_find_crossing(&one, &other, crossing) && !wr_find_crossing(&other, &one, crossing))
    return false;
  for (size_t k = 0; k < sizeof depths / sizeof *depths; k++) {
    const double depth = depths[k] * fmin(one.depth, other.depth);
    for (int d = 0; d < 3; d++)
      self->x[d] = crossing[d] - depth * (one.normal[d] + other.normal[d]);
    if (is_well_inside(surface, self->cell[0], self->x) &&
        is_well_inside(surface, self->cell[1], self->x) && !is_in_a_sliver(self))
      return true;
  }
  return false;
}

weir_status wr_check_overlaps(wr_surface *surface) {
  const wr_mesh *mesh = surface->mesh;
  finder self = {.surface = surface};
  if (!find_face_in_a_cell(&self) && !wr_visit_pairs(&surface->tree, faces_cross, &self))
    return WEIR_OK;
  return WR_BAD_INPUT(
      "%s: %s and %s overlap at %s: that region is meshed twice. Cut one part out of the other, so "
      "that they share their boundary (Gmsh's Coherence or BooleanFragments), and mesh again",
      mesh->origin, wr_show_side(mesh, self.cell[0]).text, wr_show_side(mesh, self.cell[1]).text,
      wr_show_point_in(&mesh->cells[self.cell[1].shape], self.cell[1].cell, self.x).text);
}
