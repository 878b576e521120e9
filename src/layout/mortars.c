#include "layout/mortars.h"

#include <string.h>

#include "mesh/vector.h"

wr_mortar_sides *wr_mortar_sides_new(wr_pool *pool, const wr_layout *layout) {
  const wr_mesh *mesh = layout->solution->mesh;
  wr_mortar_sides *sides = WR_NEW(pool, wr_mortar_sides, 1);
  sides->layout = layout;
  sides->width = WR_MORTAR_GEOMETRY(mesh->dimension);
  sides->geometry = WR_NEW(
      pool, double, (int64_t)wr_first_mortar_point(layout, mesh->hanging_faces, 0) * sides->width);
  for (int s = 0; s < WR_SHAPES; s++)
    for (int f = 0; mesh->cells[s].total && f < mesh->cells[s].shape->faces; f++)
      sides->face[s][f] = wr_shape_face(mesh->cells[s].shape, f);
  return sides;
}

static double *geometry_of(const wr_mortar_sides *sides, int hanging_face, int side) {
  return sides->geometry +
         (int64_t)wr_first_mortar_point(sides->layout, hanging_face, side) * sides->width;
}

void wr_measure_mortar_sides(wr_mortar_sides *sides, wr_metrics *metrics, int cell,
                             const double *geometry, bool has_excess) {
  const wr_cells *cells = metrics->batch->cells;
  const int dimension = cells->shape->dimension;
  for (int f = 0; f < cells->shape->faces; f++) {
    const wr_link *link = &cells->link[(int64_t)cell * cells->shape->faces + f];
    if (!link->hanging) continue;
    double x[WR_MAX_FACE_NODES][3], normal[WR_MAX_FACE_NODES][3];
    wr_find_face_metrics(metrics, cell, geometry, f, x, normal);
    double *point = geometry_of(sides, link->cell, link->face);
    for (int j = 0; j < metrics->batch->kind.element->face_nodes[f]; j++, point += sides->width) {
      const double area = point[WR_MORTAR_AREA] = wr_length(normal[j]);
      point[WR_MORTAR_EXCESS] = has_excess ? geometry[metrics->at.excess + f] : 0;
      point[WR_MORTAR_ROTATION] = link->rotation;
      for (int d = 0; d < dimension; d++) {
        point[WR_MORTAR_NORMAL + d] = normal[j][d] / area;
        point[WR_MORTAR_NORMAL + dimension + d] = x[j][d];
      }
    }
  }
}

void wr_share_mortar_sides(wr_mortar_sides *sides) {
  const wr_mesh *mesh = sides->layout->solution->mesh;
  if (!mesh->team || wr_team_agree(mesh->team, WEIR_OK) != WEIR_OK) return;
  const size_t bytes = (size_t)(sides->layout->halo_points * sides->width) * sizeof(double);
  wr_pool pool = {0};
  wr_peer *peer = WR_NEW(&pool, wr_peer, wr_team_size(mesh->team));
  size_t *place = WR_NEW(&pool, size_t, mesh->halo_faces), size = 0;
  wr_text sent = {0};
  int peers = 0;
  for (int k = 0; k < mesh->halo_faces; k++) {
    const wr_link *link = wr_halo_link(mesh, k);
    if (!link->hanging) continue;
    if (!peers || peer[peers - 1].rank != mesh->halo_face[k].rank)
      peer[peers++].rank = mesh->halo_face[k].rank;
    peer[peers - 1].bytes += (int)bytes;
    place[k] = size, size += bytes;
    wr_text_append(&sent, geometry_of(sides, link->cell, link->face), bytes);
  }
  char *received = WR_NEW(&pool, char, size);
  wr_team_trade(mesh->team, peer, peers, sent.data, received);
  for (int h = 0; h < mesh->hanging_faces; h++)
    for (int side = 0; side < WR_MAX_SIDES; side++) {
      const wr_link *link = &mesh->hanging_face[h].side[side];
      if (link->remote) memcpy(geometry_of(sides, h, side), received + place[link->cell], bytes);
    }
  wr_text_free(&sent);
  wr_pool_free(&pool);
}

typedef struct tabulator {
  const wr_mortar_sides *sides;
  wr_mortar_kind kind;
  wr_mortar_tables tables;
  /* By the positions of a part's vertices in the fine face, two bits each: its points there. */
  int *matched[1 << 2 * WR_MAX_FACE_VERTICES];
  wr_pool *pool;
} tabulator;

/* For each point of a part, its number within the fine cell's face. */
static const int *match_points(tabulator *self, const wr_link *coarse, const wr_link *fine) {
  const wr_face *face = &self->sides->face[fine->shape][fine->face];
  int key = 0;
  for (int k = 0; k < face->vertices; k++)
    for (int position = 0; position < face->vertices; position++)
      if (face->vertex[position] == fine->vertex[k]) key |= position << 2 * k;
  if (!self->matched[key]) {
    const wr_element *const *element = self->sides->layout->solution->element;
    self->matched[key] = WR_NEW(self->pool, int, self->kind.points);
    wr_match_face_points(element[coarse->shape], coarse->face, element[fine->shape], fine->face,
                         fine->vertex, self->matched[key]);
  }
  return self->matched[key];
}

/* A part that another rank has, of a face whose coarse cell is remote, is filled in with a copy of
 * one that is here. Its results are not read. */
static void tabulate_side(tabulator *self, int hanging_face, int side, int slot) {
  const wr_layout *layout = self->sides->layout;
  const wr_link *links = layout->solution->mesh->hanging_face[hanging_face].side;
  const int lanes = layout->recipe.lanes, width = self->sides->width, points = self->kind.points;
  int source = side;
  while (links[source].cell == WR_NONE) source = source % self->kind.parts + WR_FIRST_PART;
  const wr_link *link = &links[source];
  const int *matched = side == WR_COARSE ? NULL : match_points(self, &links[WR_COARSE], link);
  const int *nodes = layout->solution->element[link->shape]->face_node[link->face];
  const int place = link->remote ? wr_place_of_halo_face(layout, link->cell)
                                 : wr_place_of_slot(layout, layout->slot[link->shape][link->cell]);
  const int first_result = wr_first_mortar_point(layout, hanging_face, side);
  const double *geometry = geometry_of(self->sides, hanging_face, source);
  const int64_t first =
      ((int64_t)(slot / lanes) * (WR_FIRST_PART + self->kind.parts) + side) * points;
  for (int j = 0; j < points; j++) {
    const int own = matched ? matched[j] : j;
    int *entry = self->tables.links + (first + j) * WR_MORTAR_LINKS * lanes + slot % lanes;
    entry[WR_MORTAR_NODE * lanes] = place + (link->remote ? own : nodes[own]) * lanes;
    entry[WR_MORTAR_RESULT * lanes] = first_result + own;
    double *reals = self->tables.geometry + (first + j) * width * lanes + slot % lanes;
    for (int k = 0; k < width; k++) reals[k * lanes] = geometry[own * width + k];
  }
}

wr_mortar_tables wr_tabulate_mortars(wr_pool *pool, const wr_mortar_sides *sides,
                                     wr_mortar_kind kind) {
  const wr_mesh *mesh = sides->layout->solution->mesh;
  const int lanes = sides->layout->recipe.lanes, sides_each = WR_FIRST_PART + kind.parts;
  int *listed = WR_NEW(pool, int, mesh->hanging_faces), count = 0;
  for (int h = 0; h < mesh->hanging_faces; h++) {
    const wr_link *coarse = &mesh->hanging_face[h].side[WR_COARSE];
    if (sides->face[coarse->shape][coarse->face].vertices == kind.vertices) listed[count++] = h;
  }
  tabulator self = {.sides = sides, .kind = kind, .pool = pool};
  wr_mortar_tables *tables = &self.tables;
  tables->blocks = (count + lanes - 1) / lanes;
  tables->points = (int64_t)tables->blocks * lanes * sides_each * kind.points;
  tables->links = WR_NEW(pool, int, tables->points *WR_MORTAR_LINKS);
  tables->geometry = WR_NEW(pool, double, tables->points * sides->width);
  /* Lanes that only fill the last block repeat the last face. */
  for (int slot = 0; slot < tables->blocks * lanes; slot++)
    for (int side = 0; side < sides_each; side++)
      tabulate_side(&self, listed[slot < count ? slot : count - 1], side, slot);
  return *tables;
}
