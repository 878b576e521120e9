/* The solver's own view of a mesh, in which cells are numbered from other corners. */
#include <string.h>

#include "layout/blocks.h"

wr_link wr_renumbered_link(const wr_cells *cells, int cell, const wr_renumbering *renumbering,
                           int face) {
  const wr_link *old =
      &cells->link[(int64_t)cell * cells->shape->faces + renumbering->old_face[face]];
  wr_link link = *old;
  /* Entries past the face's own repeat the first, so that equal links have equal bytes. */
  for (int k = 0; k < WR_MAX_FACE_VERTICES; k++)
    link.vertex[k] = old->vertex[renumbering->old_corner[face][k]];
  return link;
}

static double *renumber_points(wr_pool *pool, const wr_cells *cells, const uint8_t *renumbering) {
  const int dimension = cells->shape->dimension, nodes = cells->nodes;
  double *x = WR_NEW(pool, double, (int64_t)cells->count *nodes *dimension);
  const int *old = wr_renumber_lattice(pool, cells->shape, cells->order);
  for (int64_t cell = 0; cell < cells->count; cell++)
    for (int i = 0; i < nodes; i++)
      memcpy(x + (cell * nodes + i) * dimension,
             cells->x + (cell * nodes + old[renumbering[cell] * nodes + i]) * dimension,
             (size_t)dimension * sizeof *x);
  return x;
}

void wr_renumber_cells(wr_pool *pool, const wr_mesh *mesh, uint8_t *const renumbering[WR_SHAPES],
                       wr_cells renumbered[WR_SHAPES]) {
  wr_renumberings ways[WR_SHAPES];
  bool any = false;
  for (int s = 0; s < WR_SHAPES; s++) {
    renumbered[s] = mesh->cells[s];
    for (int cell = 0; cell < renumbered[s].count; cell++) any = any || renumbering[s][cell];
  }
  if (!any) return;
  for (int s = 0; s < WR_SHAPES; s++) ways[s] = wr_renumberings_of(wr_shape_of((wr_shape_id)s));
  for (int s = 0; s < WR_SHAPES; s++) {
    const wr_cells *cells = &mesh->cells[s];
    if (!cells->count) continue;
    renumbered[s].x = renumber_points(pool, cells, renumbering[s]);
    renumbered[s].vertex = NULL;
    wr_link *link = renumbered[s].link =
        WR_NEW(pool, wr_link, (int64_t)cells->count * cells->shape->faces);
    for (int cell = 0; cell < cells->count; cell++)
      for (int face = 0; face < cells->shape->faces; face++, link++) {
        *link = wr_renumbered_link(cells, cell, &ways[s].way[renumbering[s][cell]], face);
        if (link->cell == WR_NONE || link->remote) continue;
        const wr_renumbering *other = &ways[link->shape].way[renumbering[link->shape][link->cell]];
        link->face = other->new_face[link->face];
        for (int k = 0; k < WR_MAX_FACE_VERTICES; k++)
          link->vertex[k] = other->new_vertex[link->vertex[k]];
      }
  }
}
