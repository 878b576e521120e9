#include "mesh/connect.h"

#include <stdlib.h>
#include <string.h>

struct wr_face_entry {
  int32_t key[WR_MAX_FACE_VERTICES]; /* the vertices in ascending order, padded with INT32_MAX */
  wr_side side;
};

static struct wr_face_entry make_entry(const int32_t *vertex, int vertices) {
  struct wr_face_entry entry = {.key = {INT32_MAX, INT32_MAX, INT32_MAX, INT32_MAX}};
  for (int i = 0; i < vertices; i++) {
    int j = i;
    for (; j > 0 && entry.key[j - 1] > vertex[i]; j--) entry.key[j] = entry.key[j - 1];
    entry.key[j] = vertex[i];
  }
  return entry;
}

static int compare_entries(const void *a, const void *b) {
  return memcmp(a, b, sizeof(int32_t[WR_MAX_FACE_VERTICES]));
}

int wr_side_vertices(const wr_face_index *index, wr_side side, int32_t *vertex) {
  const wr_cells *cells = &index->mesh->cells[side.shape];
  const wr_face *face = &index->face[side.shape][side.face];
  for (int k = 0; k < face->vertices; k++)
    vertex[k] = cells->vertex[(int64_t)side.cell * cells->shape->vertices + face->vertex[k]];
  return face->vertices;
}

wr_link *wr_side_link(const wr_mesh *mesh, wr_side side) {
  const wr_cells *cells = &mesh->cells[side.shape];
  return &cells->link[(int64_t)side.cell * cells->shape->faces + side.face];
}

bool wr_next_side(const wr_mesh *mesh, wr_side *side) {
  if (side->cell != WR_NONE && ++side->face < mesh->cells[side->shape].shape->faces) return true;
  side->face = 0;
  for (side->cell++; side->shape < WR_SHAPES; side->shape++, side->cell = 0)
    if (side->cell < mesh->cells[side->shape].count) return true;
  return false;
}

void wr_join(const wr_face_index *index, wr_side a, wr_side b, const int32_t *image,
             bool periodic) {
  wr_link *from_a = wr_side_link(index->mesh, a), *from_b = wr_side_link(index->mesh, b);
  int32_t vertex[WR_MAX_FACE_VERTICES];
  const int vertices = wr_side_vertices(index, b, vertex);
  for (int i = 0; i < vertices; i++)
    for (int j = 0; j < vertices; j++) {
      if (image[i] != vertex[j]) continue;
      from_a->vertex[i] = (uint8_t)index->face[b.shape][b.face].vertex[j];
      from_b->vertex[j] = (uint8_t)index->face[a.shape][a.face].vertex[i];
    }
  from_a->cell = b.cell, from_a->shape = b.shape, from_a->face = b.face;
  from_b->cell = a.cell, from_b->shape = a.shape, from_b->face = a.face;
  from_a->periodic = from_b->periodic = periodic;
}

/* A counting sort in two passes: the first counts each vertex's faces, the second files them. */
static void file_faces(wr_face_index *index, bool counting) {
  for (int s = 0; s < WR_SHAPES; s++) {
    const wr_cells *cells = &index->mesh->cells[s];
    for (int cell = 0; cell < cells->count; cell++)
      for (int f = 0; f < cells->shape->faces; f++) {
        const wr_side side = {cell, (uint8_t)s, (uint8_t)f};
        int32_t vertex[WR_MAX_FACE_VERTICES];
        struct wr_face_entry entry = make_entry(vertex, wr_side_vertices(index, side, vertex));
        entry.side = side;
        if (counting)
          index->start[entry.key[0]]++;
        else
          index->entry[--index->start[entry.key[0]]] = entry;
      }
  }
}

wr_phrase wr_show_side(const wr_mesh *mesh, wr_side side) {
  return wr_show_cell(&mesh->cells[side.shape], side.cell);
}

weir_status wr_connect(wr_pool *pool, wr_mesh *mesh, wr_face_index *index) {
  *index = (wr_face_index){.mesh = mesh, .start = WR_NEW(pool, int64_t, mesh->vertices + 1L)};
  for (int s = 0; s < WR_SHAPES; s++)
    for (int f = 0; mesh->cells[s].count && f < mesh->cells[s].shape->faces; f++)
      index->face[s][f] = wr_shape_face(mesh->cells[s].shape, f);
  file_faces(index, true);
  for (int v = 0; v < mesh->vertices; v++) index->start[v + 1] += index->start[v];
  index->entry = WR_NEW(pool, struct wr_face_entry, index->start[mesh->vertices]);
  file_faces(index, false);
  for (int v = 0; v < mesh->vertices; v++) {
    struct wr_face_entry *entry = index->entry + index->start[v];
    const int64_t count = index->start[v + 1] - index->start[v];
    qsort(entry, (size_t)count, sizeof *entry, compare_entries);
    for (int64_t i = 0; i + 1 < count; i++) {
      if (compare_entries(&entry[i], &entry[i + 1]) != 0) continue;
      if (i + 2 < count && compare_entries(&entry[i], &entry[i + 2]) == 0)
        return WR_BAD_INPUT("%s: one face is shared by three cells: %s, %s and %s; look for "
                            "duplicate cells, and regions that overlap or are meshed twice",
                            mesh->origin, wr_show_side(mesh, entry[i].side).text,
                            wr_show_side(mesh, entry[i + 1].side).text,
                            wr_show_side(mesh, entry[i + 2].side).text);
      int32_t vertex[WR_MAX_FACE_VERTICES];
      wr_side_vertices(index, entry[i].side, vertex);
      wr_join(index, entry[i].side, entry[i + 1].side, vertex, false);
    }
  }
  return WEIR_OK;
}

bool wr_find_side(const wr_face_index *index, const int32_t *vertex, int vertices, wr_side *side) {
  const struct wr_face_entry wanted = make_entry(vertex, vertices);
  const int32_t least = wanted.key[0];
  if (least < 0 || least >= index->mesh->vertices) return false;
  const struct wr_face_entry *found = bsearch(
      &wanted, index->entry + index->start[least],
      (size_t)(index->start[least + 1] - index->start[least]), sizeof wanted, compare_entries);
  if (found) *side = found->side;
  return found != NULL;
}
