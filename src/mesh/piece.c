#include <stdlib.h>
#include <string.h>

#include "base/hash.h"
#include "mesh/geometry.h"
#include "mesh/partition.h"

/* A script that draws random numbers, or a file that differs between nodes, could break this. */
weir_status wr_check_same_mesh(const wr_mesh *mesh, wr_team *team, const char *place) {
  uint64_t hash = WR_HASH_START;
  for (const wr_cells *cells = mesh->cells; cells < mesh->cells + WR_SHAPES; cells++)
    hash =
        wr_hash(hash, cells->x,
                (size_t)cells->count * (size_t)(cells->nodes * mesh->dimension) * sizeof(double));
  double extremes[] = {(double)(hash >> 12), -(double)(hash >> 12)};
  wr_team_max(team, extremes, 2);
  if (extremes[0] == -extremes[1]) return WEIR_OK;
  return WR_BAD_INPUT("%s: the ranks did not all get the same mesh", place);
}

weir_status wr_check_enough_cells(int64_t cells, const wr_team *team, const char *place) {
  if (cells >= wr_team_size(team)) return WEIR_OK;
  return WR_BAD_INPUT("%s: the mesh has fewer cells (%lld) than there are ranks (%d)", place,
                      (long long)cells, wr_team_size(team));
}

/* `number` is each cell's among those of its shape on its rank. */
static void copy_cells(wr_mesh *piece, const wr_cells *whole, const int *owner, int *number) {
  const int rank = wr_team_rank(piece->team), faces = whole->shape->faces;
  const size_t size = (size_t)(whole->nodes * piece->dimension);
  int count = 0;
  for (int cell = 0; cell < whole->count; cell++)
    number[cell] = owner[cell] == rank ? count++ : WR_NONE;
  wr_cells *cells = wr_mesh_add_cells(piece, whole->shape, count, whole->order, false);
  cells->total = whole->count;
  cells->link = WR_NEW(&piece->pool, wr_link, (int64_t)count * faces);
  cells->origin = WR_NEW(&piece->pool, int32_t, count);
  cells->tag = WR_NEW(&piece->pool, int64_t, count);
  for (int cell = 0; cell < whole->count; cell++) {
    const int own = number[cell];
    if (own == WR_NONE) continue;
    cells->origin[own] = cell;
    cells->tag[own] = whole->tag ? whole->tag[cell] : cell;
    memcpy(cells->x + (size_t)own * size, whole->x + (size_t)cell * size, size * sizeof(double));
    memcpy(cells->link + (int64_t)own * faces, whole->link + (int64_t)cell * faces,
           (size_t)faces * sizeof(wr_link));
  }
}

static int compare_halo_faces(const void *a, const void *b) {
  const wr_halo_face *x = a, *y = b;
  return x->rank != y->rank ? x->rank - y->rank : (x->key > y->key) - (x->key < y->key);
}

/* Cells a period apart share cache lines, so their halo faces come together. */
static int64_t key_of(const int *periods, int shape, int cell, int face) {
  const int period = periods[shape] ? periods[shape] : INT32_MAX;
  return ((((int64_t)(cell % period) * WR_SHAPES + shape) * WR_MAX_FACES + face) << 16) +
         cell / period;
}

static void sew(wr_mesh *piece, const int *periods, int *const *owner, int *const *number) {
  const int rank = wr_team_rank(piece->team);
  wr_text found = {0};
  for (int s = 0; s < WR_SHAPES; s++) {
    const wr_cells *cells = &piece->cells[s];
    for (int64_t i = 0; cells->count && i < (int64_t)cells->count * cells->shape->faces; i++) {
      wr_link *link = &cells->link[i];
      const int other = wr_is_joined(link) ? owner[link->shape][link->cell] : rank;
      if (other == rank) {
        link->cell = wr_is_joined(link) ? number[link->shape][link->cell] : WR_NONE;
        continue;
      }
      wr_halo_face entry = {other, s, (int)(i / cells->shape->faces),
                            (int)(i % cells->shape->faces), 0};
      entry.key = rank < other ? key_of(periods, s, cells->origin[entry.cell], entry.face)
                               : key_of(periods, link->shape, link->cell, link->face);
      wr_text_append(&found, &entry, sizeof entry);
    }
  }
  piece->halo_faces = (int)(found.length / sizeof(wr_halo_face));
  piece->halo_face = WR_NEW(&piece->pool, wr_halo_face, piece->halo_faces);
  if (found.length) memcpy(piece->halo_face, found.data, found.length);
  wr_text_free(&found);
  qsort(piece->halo_face, (size_t)piece->halo_faces, sizeof(wr_halo_face), compare_halo_faces);
  for (int k = 0; k < piece->halo_faces; k++) {
    wr_link *link = wr_halo_link(piece, k);
    link->remote = true;
    link->cell = k;
  }
}

weir_status wr_keep_piece(wr_mesh *mesh, const wr_load *load, wr_team *team, const char *place) {
  const int ranks = wr_team_size(team);
  WR_TRY(wr_check_enough_cells(wr_mesh_cell_count(mesh), team, place));
  wr_pool pool = {0};
  int *owner[WR_SHAPES], *number[WR_SHAPES], periods[WR_SHAPES];
  for (int s = 0; s < WR_SHAPES; s++) {
    owner[s] = WR_NEW(&pool, int, mesh->cells[s].count);
    periods[s] = load[s].period;
    number[s] = WR_NEW(&pool, int, mesh->cells[s].count);
  }
  if (wr_team_rank(team) == 0) wr_partition(mesh, load, ranks, owner);
  for (int s = 0; s < WR_SHAPES; s++) wr_team_broadcast(team, owner[s], mesh->cells[s].count);
  wr_team_broadcast(team, periods, WR_SHAPES);
  const weir_status status = wr_team_agree(team, WEIR_OK);
  if (status == WEIR_OK) {
    wr_mesh piece = {.dimension = mesh->dimension, .rotations = mesh->rotations, .team = team};
    piece.origin = wr_format(&piece.pool, "%s", mesh->origin);
    piece.warning = mesh->warning ? wr_format(&piece.pool, "%s", mesh->warning) : NULL;
    piece.rotation = wr_alloc(&piece.pool, (size_t)mesh->rotations, sizeof *piece.rotation);
    if (mesh->rotations)
      memcpy(piece.rotation, mesh->rotation, (size_t)mesh->rotations * sizeof *piece.rotation);
    wr_mesh_extent(mesh, piece.lower, piece.upper);
    for (int s = 0; s < WR_SHAPES; s++)
      if (mesh->cells[s].count) copy_cells(&piece, &mesh->cells[s], owner[s], number[s]);
    sew(&piece, periods, owner, number);
    wr_mesh_free(mesh);
    *mesh = piece;
  }
  wr_pool_free(&pool);
  return status;
}
