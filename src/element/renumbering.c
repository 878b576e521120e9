#include "element/renumbering.h"

#include <string.h>

static void match_faces(const wr_shape *shape, wr_renumbering *renumbering) {
  for (int pair = 0; pair < shape->faces * shape->faces; pair++) {
    const int face = pair / shape->faces, was = pair % shape->faces;
    const wr_face now = wr_shape_face(shape, face), before = wr_shape_face(shape, was);
    unsigned char corner[WR_MAX_FACE_VERTICES] = {0};
    int shared = 0;
    for (int k = 0; k < now.vertices; k++)
      for (int j = 0; j < before.vertices; j++) {
        if (renumbering->old_vertex[now.vertex[k]] != before.vertex[j]) continue;
        corner[k] = (unsigned char)j;
        shared++;
      }
    if (shared < now.vertices) continue;
    for (int k = now.vertices; k < WR_MAX_FACE_VERTICES; k++) corner[k] = corner[0];
    renumbering->old_face[face] = (unsigned char)was;
    renumbering->new_face[was] = (unsigned char)face;
    memcpy(renumbering->old_corner[face], corner, sizeof corner);
  }
}

wr_renumberings wr_renumberings_of(const wr_shape *shape) {
  wr_renumberings ways = {.count = shape->id == WR_TRI ? WR_RENUMBERINGS : 1};
  for (int t = 0; t < ways.count; t++) {
    for (int v = 0; v < shape->vertices; v++) {
      ways.way[t].old_vertex[v] = (unsigned char)((v + t) % shape->vertices);
      ways.way[t].new_vertex[(v + t) % shape->vertices] = (unsigned char)v;
    }
    match_faces(shape, &ways.way[t]);
  }
  return ways;
}

int *wr_renumber_lattice(wr_pool *pool, const wr_shape *shape, int order) {
  const int points = wr_lattice_size(shape, order), ways = wr_renumberings_of(shape).count;
  int(*lattice)[3] = wr_alloc(pool, (size_t)points, sizeof *lattice);
  int *old = WR_NEW(pool, int, ways *points);
  wr_lattice(shape, order, lattice);
  for (int i = 0; i < points; i++) {
    const int weight[] = {order - lattice[i][0] - lattice[i][1], lattice[i][0], lattice[i][1]};
    old[i] = i;
    for (int t = 1; t < ways; t++)
      old[t * points + i] =
          wr_lattice_find(shape, order, (int[]){weight[(4 - t) % 3], weight[(5 - t) % 3], 0});
  }
  return old;
}
