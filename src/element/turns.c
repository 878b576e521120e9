#include "element/turns.h"

#include <string.h>

static void match_faces(const wr_shape *shape, wr_turn *turn) {
  for (int pair = 0; pair < shape->faces * shape->faces; pair++) {
    const int face = pair / shape->faces, was = pair % shape->faces;
    const wr_face now = wr_shape_face(shape, face), before = wr_shape_face(shape, was);
    unsigned char corner[WR_MAX_FACE_VERTICES] = {0};
    int shared = 0;
    for (int k = 0; k < now.vertices; k++)
      for (int j = 0; j < before.vertices; j++) {
        if (turn->old_vertex[now.vertex[k]] != before.vertex[j]) continue;
        corner[k] = (unsigned char)j;
        shared++;
      }
    if (shared < now.vertices) continue;
    for (int k = now.vertices; k < WR_MAX_FACE_VERTICES; k++) corner[k] = corner[0];
    turn->old_face[face] = (unsigned char)was;
    turn->new_face[was] = (unsigned char)face;
    memcpy(turn->old_corner[face], corner, sizeof corner);
  }
}

wr_turns wr_turns_of(const wr_shape *shape) {
  wr_turns turns = {.count = shape->id == WR_TRI ? WR_TURNS : 1};
  for (int t = 0; t < turns.count; t++) {
    for (int v = 0; v < shape->vertices; v++) {
      turns.turn[t].old_vertex[v] = (unsigned char)((v + t) % shape->vertices);
      turns.turn[t].new_vertex[(v + t) % shape->vertices] = (unsigned char)v;
    }
    match_faces(shape, &turns.turn[t]);
  }
  return turns;
}

int *wr_turn_lattice(wr_pool *pool, const wr_shape *shape, int order) {
  const int points = wr_lattice_size(shape, order), turns = wr_turns_of(shape).count;
  int(*lattice)[3] = wr_alloc(pool, (size_t)points, sizeof *lattice);
  int *old = WR_NEW(pool, int, turns *points);
  wr_lattice(shape, order, lattice);
  for (int i = 0; i < points; i++) {
    const int weight[] = {order - lattice[i][0] - lattice[i][1], lattice[i][0], lattice[i][1]};
    old[i] = i;
    for (int t = 1; t < turns; t++)
      old[t * points + i] =
          wr_lattice_find(shape, order, (int[]){weight[(4 - t) % 3], weight[(5 - t) % 3], 0});
  }
  return old;
}
