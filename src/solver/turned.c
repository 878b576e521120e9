/* The solver's own view of a mesh, in which cells are numbered from other corners. */
#include <string.h>

#include "solver/roster.h"

wr_link wr_turned_link(const wr_cells *cells, int cell, const wr_turn *turn, int face) {
  const wr_link *old = &cells->link[(int64_t)cell * cells->shape->faces + turn->old_face[face]];
  wr_link link = *old;
  /* Entries past the face's own repeat the first, so that equal links have equal bytes. */
  for (int k = 0; k < WR_MAX_FACE_VERTICES; k++)
    link.vertex[k] = old->vertex[turn->old_corner[face][k]];
  return link;
}

static double *turn_points(wr_pool *pool, const wr_cells *cells, const uint8_t *turn) {
  const int dimension = cells->shape->dimension, nodes = cells->nodes;
  double *x = WR_NEW(pool, double, (int64_t)cells->count *nodes *dimension);
  const int *old = wr_turn_lattice(pool, cells->shape, cells->order);
  for (int64_t cell = 0; cell < cells->count; cell++)
    for (int i = 0; i < nodes; i++)
      memcpy(x + (cell * nodes + i) * dimension,
             cells->x + (cell * nodes + old[turn[cell] * nodes + i]) * dimension,
             (size_t)dimension * sizeof *x);
  return x;
}

void wr_turn_cells(wr_pool *pool, const wr_mesh *mesh, uint8_t *const turn[WR_SHAPES],
                   wr_cells turned[WR_SHAPES]) {
  wr_turns turns[WR_SHAPES];
  bool any = false;
  for (int s = 0; s < WR_SHAPES; s++) {
    turned[s] = mesh->cells[s];
    for (int cell = 0; cell < turned[s].count; cell++) any = any || turn[s][cell];
  }
  if (!any) return;
  for (int s = 0; s < WR_SHAPES; s++) turns[s] = wr_turns_of(wr_shape_of((wr_shape_id)s));
  for (int s = 0; s < WR_SHAPES; s++) {
    const wr_cells *cells = &mesh->cells[s];
    if (!cells->count) continue;
    turned[s].x = turn_points(pool, cells, turn[s]);
    turned[s].vertex = NULL;
    wr_link *link = turned[s].link =
        WR_NEW(pool, wr_link, (int64_t)cells->count * cells->shape->faces);
    for (int cell = 0; cell < cells->count; cell++)
      for (int face = 0; face < cells->shape->faces; face++, link++) {
        *link = wr_turned_link(cells, cell, &turns[s].turn[turn[s][cell]], face);
        if (link->cell == WR_NONE || link->remote) continue;
        const wr_turn *other = &turns[link->shape].turn[turn[link->shape][link->cell]];
        link->face = other->new_face[link->face];
        for (int k = 0; k < WR_MAX_FACE_VERTICES; k++)
          link->vertex[k] = other->new_vertex[link->vertex[k]];
      }
  }
}
