#include "layout/links.h"

#include <string.h>

#include "layout/blocks.h"

enum { MOST_LISTS = 512 };

/* The lists of outer nodes made so far for one face of one shape. There is one for each way in
 * which a neighbour can lie against it. */
typedef struct known_lists {
  int count;
  uint64_t key[MOST_LISTS];
  int place[MOST_LISTS];
} known_lists;

static int ints_in(const wr_text *array) {
  return (int)(array->length / sizeof(int));
}

/* What a list holds for each node of a face. */
typedef enum {
  OWN_NODES,    /* that node, for a boundary */
  OUTER_NODES,  /* the neighbour's node there */
  OUTER_POINTS, /* the number of that node within the neighbour's face */
  HALO_POINTS   /* its own number within the face, which is how a halo face is stored */
} list_kind;

static int find_node_list(wr_links *links, const wr_solution *solution, const wr_element *element,
                          int face, const wr_link *link, list_kind kind, known_lists *known) {
  const bool outer = kind == OUTER_NODES || kind == OUTER_POINTS;
  uint64_t key = outer ? link->shape : 0;
  for (int k = 0; outer && k < WR_MAX_FACE_VERTICES; k++) key = key << 8 | link->vertex[k];
  key = key << 2 | kind;
  for (int i = 0; i < known->count; i++)
    if (known->key[i] == key) return known->place[i];
  int nodes[WR_MAX_FACE_NODES];
  const size_t bytes = (size_t)element->face_nodes[face] * sizeof *nodes;
  memcpy(nodes, element->face_node[face], bytes);
  if (kind == OUTER_NODES)
    wr_match_face_nodes(element, face, solution->element[link->shape], link->vertex, nodes);
  if (kind == OUTER_POINTS)
    wr_match_face_points(element, face, solution->element[link->shape], link->face, link->vertex,
                         nodes);
  for (int j = 0; j < element->face_nodes[face] && kind == HALO_POINTS; j++) nodes[j] = j;
  known->key[known->count] = key;
  known->place[known->count] = ints_in(&links->node_lists);
  wr_text_append(&links->node_lists, nodes, bytes);
  return known->place[known->count++];
}

/* Whether the neighbour is this cell moved along an axis, as kernels for aligned cells assume. */
static bool is_opposite(const wr_shape *shape, int face, const wr_link *link) {
  const wr_face other = wr_shape_face(shape, face ^ 1);
  bool same = link->shape == shape->id;
  for (int k = 0; k < other.vertices; k++) same = same && link->vertex[k] == other.vertex[k];
  return same;
}

/* A bit for each lane whose neighbour is unlikely to be in the cache: not in a block that was just
 * passed, or that the kernel has already asked for. */
static unsigned short far_lanes(const wr_layout *layout, const wr_batch *batch, int block,
                                const int *place) {
  enum { REMEMBERED = 32 };
  const int nodes = batch->kind.element->nodes;
  int far = 0;
  for (int lane = 0; lane < layout->recipe.lanes; lane++) {
    const int64_t ahead = (place[lane] / layout->recipe.lanes - batch->first_node) / nodes - block;
    if (ahead < -REMEMBERED || ahead >= WR_BLOCKS_AHEAD) far |= 1 << lane;
  }
  return (unsigned short)far;
}

static wr_face_link link_face(wr_links *links, const wr_layout *layout, const wr_batch *batch,
                              int block, int face, known_lists *known) {
  const int lanes = layout->recipe.lanes;
  const wr_cells *cells = batch->cells;
  int record[WR_RECORD_SIZE][WR_MAX_LANES] = {{0}};
  const bool remote =
      cells->link[(int64_t)batch->cell[block * lanes] * cells->shape->faces + face].remote;
  bool lined_up = true, special = false;
  for (int lane = 0; lane < lanes; lane++) {
    const int slot = block * lanes + lane;
    const wr_link *link = &cells->link[(int64_t)batch->cell[slot] * cells->shape->faces + face];
    const bool joined = wr_is_joined(link);
    const bool in_halo = joined && link->remote;
    record[WR_RECORD_PLACE][lane] =
        in_halo ? wr_place_of_halo_face(layout, link->cell)
                : wr_place_of_slot(layout, joined ? layout->slot[link->shape][link->cell]
                                                  : batch->first_slot + slot);
    record[WR_RECORD_NODES][lane] =
        find_node_list(links, layout->solution, batch->kind.element, face, link,
                       in_halo  ? HALO_POINTS
                       : joined ? OUTER_NODES
                                : OWN_NODES,
                       known);
    record[WR_RECORD_CONDITION][lane] = link->condition;
    record[WR_RECORD_ROTATION][lane] = joined || link->hanging ? link->rotation : WR_NONE;
    record[WR_RECORD_MORTAR][lane] =
        link->hanging ? wr_first_mortar_point(layout, link->cell, link->face) : WR_NONE;
    special = special || !(joined || link->hanging) || link->rotation != WR_NONE;
    lined_up =
        lined_up && joined && link->remote == remote && link->rotation == WR_NONE &&
        (!batch->kind.aligned || lane > 0 || remote || is_opposite(cells->shape, face, link)) &&
        record[WR_RECORD_PLACE][lane] == record[WR_RECORD_PLACE][0] / lanes * lanes + lane &&
        record[WR_RECORD_NODES][lane] == record[WR_RECORD_NODES][0];
  }
  if (lined_up)
    return (wr_face_link){.kind = remote ? WR_HALO_BLOCK : WR_BLOCK,
                          .place = record[WR_RECORD_PLACE][0] / lanes,
                          .nodes = record[WR_RECORD_NODES][0]};
  const wr_face_link link = {.kind = special ? WR_SPECIAL : WR_SCATTERED,
                             .place = ints_in(&links->records),
                             .far_lanes = far_lanes(layout, batch, block, record[WR_RECORD_PLACE])};
  for (int k = 0; k < WR_RECORD_SIZE; k++)
    wr_text_append(&links->records, record[k], (size_t)lanes * sizeof(int));
  return link;
}

/* Pairs the faces at which two of the blocks from `first` to `end`, one run, meet lane for lane.
 * Periodic faces are left out, since their two sides differ in position. */
static void plan_kept_fluxes(wr_links *links, const wr_layout *layout, const wr_batch *batch,
                             int first, int end, known_lists *known) {
  const int lanes = layout->recipe.lanes, faces = batch->cells->shape->faces;
  const int nodes = batch->kind.element->nodes;
  wr_face_link *all = links->link[batch - layout->batch];
  int spare[WR_MOST_KEPT_FLUXES], spares = 0;
  for (int k = batch->kind.kept_fluxes - 1; k > 0; k--) spare[spares++] = k;
  for (int number = first * faces; number < end * faces; number++) {
    const int block = number / faces, face = number % faces;
    wr_face_link *here = &all[number];
    if (here->kind == WR_KEPT_FLUX) spare[spares++] = here->kept;
    const int64_t other = here->kind == WR_BLOCK ? (here->place - batch->first_node) / nodes : -1;
    if (other <= block || other >= end || !spares) continue;
    const wr_link *link = NULL;
    bool periodic = false;
    for (int lane = 0; lane < lanes; lane++) {
      link = &batch->cells->link[(int64_t)batch->cell[block * lanes + lane] * faces + face];
      periodic = periodic || link->periodic;
    }
    if (!link || periodic) continue;
    wr_face_link *there = &all[other * faces + link->face];
    if (there->kind != WR_BLOCK || there->place != batch->first_node + (int64_t)block * nodes)
      continue;
    const wr_link *back = &batch->cells->link[(int64_t)link->cell * faces + link->face];
    there->kind = WR_KEPT_FLUX;
    there->points = find_node_list(links, layout->solution, batch->kind.element, link->face, back,
                                   OUTER_POINTS, &known[link->face]);
    there->kept = here->kept = (unsigned char)spare[--spares];
  }
}

void wr_links_init(wr_links *links, const wr_layout *layout) {
  *links = (wr_links){0};
  for (const wr_batch *batch = layout->batch; batch < layout->batch + layout->batches; batch++) {
    known_lists known[WR_MAX_FACES] = {{0}};
    const int faces = batch->cells->shape->faces;
    wr_face_link *next = links->link[batch - layout->batch] =
        WR_NEW(&links->pool, wr_face_link, (int64_t)batch->blocks * faces);
    for (int block = 0; block < batch->blocks; block++)
      for (int face = 0; face < faces; face++)
        *next++ = link_face(links, layout, batch, block, face, &known[face]);
    const int64_t runs = wr_work_groups(layout, batch);
    for (int64_t k = 0; batch->kind.kept_fluxes && k < runs; k++)
      plan_kept_fluxes(links, layout, batch, WR_RUN_START(batch->blocks, k, runs),
                       WR_RUN_START(batch->blocks, k + 1, runs), known);
  }
}

void wr_links_free(wr_links *links) {
  wr_pool_free(&links->pool);
  wr_text_free(&links->records);
  wr_text_free(&links->node_lists);
}
