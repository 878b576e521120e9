#include <string.h>

#include "shared.h"
#include "solver/layout.h"
#include "solver/roster.h"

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
  OWN_VALUES,   /* its own place in a state, for a boundary */
  OUTER_VALUES, /* the place in a state of the neighbour's node there */
  OUTER_POINTS, /* the number of that node within the neighbour's face */
  SEAM_VALUES   /* the place of that node among a seam's */
} list_kind;

static int find_node_list(wr_wiring *wiring, const wr_solution *solution, const wr_element *element,
                          int face, const wr_link *link, list_kind kind, known_lists *known) {
  const bool outer = kind == OUTER_VALUES || kind == OUTER_POINTS;
  uint64_t key = outer ? link->shape : 0;
  for (int k = 0; outer && k < WR_MAX_FACE_VERTICES; k++) key = key << 8 | link->vertex[k];
  key = key << 2 | kind;
  for (int i = 0; i < known->count; i++)
    if (known->key[i] == key) return known->place[i];
  int nodes[WR_MAX_FACE_NODES];
  const size_t bytes = (size_t)element->face_nodes[face] * sizeof *nodes;
  memcpy(nodes, element->face_node[face], bytes);
  if (kind == OUTER_VALUES)
    wr_match_face_nodes(element, face, solution->element[link->shape], link->vertex, nodes);
  if (kind == OUTER_POINTS)
    wr_match_face_points(element, face, solution->element[link->shape], link->face, link->vertex,
                         nodes);
  for (int j = 0; j < element->face_nodes[face] && kind != OUTER_POINTS; j++)
    nodes[j] = (kind == SEAM_VALUES ? j : nodes[j]) * solution->model->variables;
  known->key[known->count] = key;
  known->place[known->count] = ints_in(&wiring->node_lists);
  wr_text_append(&wiring->node_lists, nodes, bytes);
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
static int far_lanes(const wr_layout *layout, const wr_batch *batch, int block, const int *place) {
  enum { REMEMBERED = 32 };
  const int64_t size = (int64_t)batch->kind.element->nodes * layout->recipe.model->variables;
  int far = 0;
  for (int lane = 0; lane < layout->recipe.lanes; lane++) {
    const int64_t ahead = (place[lane] / layout->recipe.lanes - batch->first_value) / size - block;
    if (ahead < -REMEMBERED || ahead >= WR_BLOCKS_AHEAD) far |= 1 << lane;
  }
  return far;
}

static void wire_face(wr_wiring *wiring, const wr_layout *layout, const wr_batch *batch, int block,
                      int face, known_lists *known) {
  const int lanes = layout->recipe.lanes;
  const wr_cells *cells = batch->cells;
  int record[WR_BEYOND_SIZE][WR_MAX_LANES] = {{0}};
  const bool seam =
      cells->link[(int64_t)batch->cell[block * lanes] * cells->shape->faces + face].remote;
  bool lined_up = true, special = false;
  for (int lane = 0; lane < lanes; lane++) {
    const int slot = block * lanes + lane;
    const wr_link *link = &cells->link[(int64_t)batch->cell[slot] * cells->shape->faces + face];
    const bool joined = wr_is_joined(link);
    record[WR_BEYOND_STATE][lane] =
        link->remote ? wr_place_of_seam(layout, link->cell)
                     : wr_place_of_slot(layout, joined ? layout->slot[link->shape][link->cell]
                                                       : batch->first_slot + slot);
    record[WR_BEYOND_NODES][lane] =
        find_node_list(wiring, layout->solution, batch->kind.element, face, link,
                       link->remote ? SEAM_VALUES
                       : joined     ? OUTER_VALUES
                                    : OWN_VALUES,
                       known);
    record[WR_BEYOND_CONDITION][lane] = link->condition;
    record[WR_BEYOND_ROTATION][lane] = joined ? link->rotation : WR_NONE;
    special = special || !joined || link->rotation != WR_NONE;
    lined_up =
        lined_up && joined && link->remote == seam && link->rotation == WR_NONE &&
        (!batch->kind.aligned || lane > 0 || seam || is_opposite(cells->shape, face, link)) &&
        record[WR_BEYOND_STATE][lane] == record[WR_BEYOND_STATE][0] / lanes * lanes + lane &&
        record[WR_BEYOND_NODES][lane] == record[WR_BEYOND_NODES][0];
  }
  const int entry[4] = {lined_up  ? record[WR_BEYOND_STATE][0] / lanes
                        : special ? WR_SPECIAL
                                  : WR_SCATTERED,
                        lined_up ? record[WR_BEYOND_NODES][0] : ints_in(&wiring->records), 0,
                        lined_up ? seam : far_lanes(layout, batch, block, record[WR_BEYOND_STATE])};
  wr_text_append(&wiring->links[batch - layout->batch], entry, sizeof entry);
  for (int k = 0; !lined_up && k < WR_BEYOND_SIZE; k++)
    wr_text_append(&wiring->records, record[k], (size_t)lanes * sizeof(int));
}

/* Pairs the faces at which two of the blocks from `first` to `end`, one work-item's, meet lane for
 * lane. Periodic faces are left out, since their two sides differ in position. */
static void plan_handovers(wr_wiring *wiring, const wr_layout *layout, const wr_batch *batch,
                           int first, int end, known_lists *known) {
  const int lanes = layout->recipe.lanes, faces = batch->cells->shape->faces;
  const int size = batch->kind.element->nodes * layout->recipe.model->variables;
  int(*links)[4] = (void *)wiring->links[batch - layout->batch].data;
  int spare[WR_MOST_HANDOVERS], spares = 0;
  for (int k = batch->kind.handovers - 1; k > 0; k--) spare[spares++] = k;
  for (int here = first * faces; here < end * faces; here++) {
    const int block = here / faces, face = here % faces;
    if (links[here][0] == WR_HANDED) spare[spares++] = links[here][2];
    const int64_t other = links[here][0] < 0 ? -1 : (links[here][0] - batch->first_value) / size;
    if (other <= block || other >= end || !spares) continue;
    const wr_link *link = NULL;
    bool periodic = false;
    for (int lane = 0; lane < lanes; lane++) {
      link = &batch->cells->link[(int64_t)batch->cell[block * lanes + lane] * faces + face];
      periodic = periodic || link->periodic;
    }
    if (!link || periodic) continue;
    int *there = links[other * faces + link->face];
    if (there[0] != batch->first_value + (int64_t)block * size) continue;
    const wr_link *back = &batch->cells->link[(int64_t)link->cell * faces + link->face];
    there[0] = WR_HANDED;
    there[1] = find_node_list(wiring, layout->solution, batch->kind.element, link->face, back,
                              OUTER_POINTS, &known[link->face]);
    there[2] = links[here][2] = spare[--spares];
  }
}

void wr_wiring_init(wr_wiring *wiring, const wr_layout *layout) {
  *wiring = (wr_wiring){0};
  for (const wr_batch *batch = layout->batch; batch < layout->batch + layout->batches; batch++) {
    known_lists known[WR_MAX_FACES] = {{0}};
    for (int block = 0; block < batch->blocks; block++)
      for (int face = 0; face < batch->cells->shape->faces; face++)
        wire_face(wiring, layout, batch, block, face, &known[face]);
    const int64_t groups = wr_work_groups(layout, batch);
    for (int64_t k = 0; batch->kind.handovers && k < groups; k++)
      plan_handovers(wiring, layout, batch, WR_RUN_START(batch->blocks, k, groups),
                     WR_RUN_START(batch->blocks, k + 1, groups), known);
  }
}

void wr_wiring_free(wr_wiring *wiring) {
  for (int k = 0; k < WR_MAX_BATCHES; k++) wr_text_free(&wiring->links[k]);
  wr_text_free(&wiring->records);
  wr_text_free(&wiring->node_lists);
}
