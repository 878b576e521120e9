/* Finds which cells meet, by the vertices that their faces share. */
#ifndef WR_CONNECT_H
#define WR_CONNECT_H

#include "mesh/mesh.h"

/* Every face of a mesh, filed under its least vertex. */
typedef struct wr_face_index {
  wr_mesh *mesh;
  wr_face face[WR_SHAPES][WR_MAX_FACES];
  int64_t *start; /* [vertex + 1] */
  struct wr_face_entry *entry;
} wr_face_index;

/* Links every two cells that share a face, and leaves the index in `pool`. */
weir_status wr_connect(wr_pool *pool, wr_mesh *mesh, wr_face_index *index);

/* Finds a face by its vertices, in any order. False if there is none. */
bool wr_find_side(const wr_face_index *index, const int32_t *vertex, int vertices, wr_side *side);

/* The mesh's numbers of a face's vertices. Returns how many there are. */
int wr_side_vertices(const wr_face_index *index, wr_side side, int32_t *vertex);
wr_link *wr_side_link(const wr_mesh *mesh, wr_side side);
wr_phrase wr_show_side(const wr_mesh *mesh, wr_side side); /* names its cell */

/* Steps through every face of every cell, from WR_BEFORE_SIDES. False after the last. */
#define WR_BEFORE_SIDES ((wr_side){.cell = WR_NONE})
bool wr_next_side(const wr_mesh *mesh, wr_side *side);

/* Makes two faces neighbours. `image` holds the vertex of `b` that meets each vertex of `a`. */
void wr_join(const wr_face_index *index, wr_side a, wr_side b, const int32_t *image, bool periodic);

#endif
