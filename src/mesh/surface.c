#include "mesh/surface.h"

#include <string.h>

#include "mesh/contact.h"
#include "mesh/vector.h"

static const double INSET = 1e-3;  /* of `inside`, as a share of the way to the cell's centre */
static const double MARGIN = 0.05; /* of a face's box along the face, as a share of its width */

static bool is_on_surface(const wr_link *link) {
  return link->cell == WR_NONE || link->periodic;
}

wr_outline wr_surface_outline(const wr_surface *surface, int32_t face) {
  const wr_side side = surface->face[face].side;
  return wr_outline_of(&surface->mesh->cells[side.shape], side.cell,
                       &surface->cycles.of[side.shape][side.face]);
}

static void place_inside(wr_surface *self, wr_surface_face *face) {
  const wr_side side = face->side;
  const wr_shape *shape = self->mesh->cells[side.shape].shape;
  const double *middle = self->cycles.of[side.shape][side.face].centre;
  double xi[3] = {0};
  for (int f = 0, axis = 0; f < shape->factors; f++)
    for (int k = 0; k < shape->factor_dimension[f]; k++, axis++) {
      const double centre = 2.0 / (shape->factor_dimension[f] + 1) - 1;
      xi[axis] = middle[axis] + INSET * (centre - middle[axis]);
    }
  wr_map_point(&self->inverter[side.shape], side.cell, xi, face->inside);
}

static wr_bounds bound(const wr_surface *self, int32_t face) {
  const wr_outline outline = wr_surface_outline(self, face);
  const int vertices = outline.vertices;
  wr_bounds bounds = {.axis = {{0, 0, 1}}};
  double x[WR_MAX_FACE_VERTICES + 1][3], longest = 0, along[3] = {0, 0, 1};
  for (int k = 0; k < vertices; k++) {
    double edge[3];
    wr_subtract(outline.x[(k + 1) % vertices], outline.x[k], edge);
    if (wr_length(edge) > longest) longest = wr_length(edge), memcpy(along, edge, sizeof edge);
  }
  memcpy(bounds.axis[2], outline.normal, sizeof outline.normal);
  wr_cross(outline.normal, along, bounds.axis[1]);
  wr_normalise(bounds.axis[1]);
  wr_cross(bounds.axis[1], outline.normal, bounds.axis[0]);
  memcpy(x, outline.x, sizeof outline.x);
  memcpy(x[vertices], self->face[face].inside, sizeof x[0]);
  wr_bounds_fit(&bounds, vertices + 1, x);
  for (int k = 0; k < 3; k++) bounds.half[k] += (k == 2 ? WR_SAG : MARGIN) * outline.width;
  return bounds;
}

void wr_surface_init(wr_surface *surface, const wr_mesh *mesh) {
  *surface = (wr_surface){.mesh = mesh};
  wr_pool *pool = &surface->pool;
  wr_cycles_init(&surface->cycles);
  for (int s = 0; s < WR_SHAPES; s++)
    if (mesh->cells[s].count) surface->inverter[s] = wr_inverter_new(pool, &mesh->cells[s]);
  for (wr_side side = WR_BEFORE_SIDES; wr_next_side(mesh, &side);)
    surface->faces += is_on_surface(wr_side_link(mesh, side));
  surface->face = WR_NEW(pool, wr_surface_face, surface->faces);
  surface->bounds = WR_NEW(pool, wr_bounds, surface->faces);
  int32_t face = 0;
  for (wr_side side = WR_BEFORE_SIDES; wr_next_side(mesh, &side);) {
    if (!is_on_surface(wr_side_link(mesh, side))) continue;
    surface->face[face].side = side;
    place_inside(surface, &surface->face[face]);
    surface->bounds[face] = bound(surface, face);
    face++;
  }
  surface->tree = wr_bounds_tree_new(pool, surface->bounds, surface->faces);
}

void wr_surface_free(wr_surface *surface) {
  wr_pool_free(&surface->pool);
  *surface = (wr_surface){0};
}
