#include <string.h>

#include "shared.h"
#include "solver/layout.h"

enum { MOST_LANES = 16, MOST_LISTS = 256 };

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

/* `link` is NULL at a boundary, where a cell is given its own nodes. */
static int find_node_list(wr_wiring *wiring, const wr_solution *solution, const wr_element *element,
                          int face, const wr_link *link, known_lists *known) {
  uint64_t key = 0;
  for (int k = 0; link && k < WR_MAX_FACE_VERTICES; k++) key = key << 8 | link->vertex[k];
  if (link) key = key << 8 | (link->shape + 1U);
  for (int i = 0; i < known->count; i++)
    if (known->key[i] == key) return known->place[i];
  int nodes[(WR_MAX_ORDER + 1) * (WR_MAX_ORDER + 1)];
  const size_t bytes = (size_t)element->face_nodes[face] * sizeof *nodes;
  memcpy(nodes, element->face_node[face], bytes);
  if (link) wr_match_face_nodes(element, face, solution->element[link->shape], link->vertex, nodes);
  for (int j = 0; j < element->face_nodes[face]; j++) nodes[j] *= solution->model->variables;
  known->key[known->count] = key;
  known->place[known->count] = ints_in(&wiring->node_lists);
  wr_text_append(&wiring->node_lists, nodes, bytes);
  return known->place[known->count++];
}

static int first_real_of_slot(const wr_layout *layout, int slot) {
  const wr_batch *batch = wr_batch_of_slot(layout, slot);
  const int lanes = layout->recipe.lanes, block = (slot - batch->first_slot) / lanes;
  const int64_t size = (int64_t)batch->kind.element->nodes * layout->recipe.model->variables;
  return (int)((batch->first_value + block * size) * lanes + slot % lanes);
}

static void wire_face(wr_wiring *wiring, const wr_layout *layout, const wr_batch *batch, int block,
                      int face, known_lists *known) {
  const int lanes = layout->recipe.lanes;
  const wr_cells *cells = batch->cells;
  int record[WR_BEYOND_SIZE][MOST_LANES] = {{0}};
  bool lined_up = true;
  for (int lane = 0; lane < lanes; lane++) {
    const int slot = block * lanes + lane;
    const wr_link *link = &cells->link[(int64_t)batch->cell[slot] * cells->shape->faces + face];
    const bool joined = link->condition == WR_NONE && link->cell != WR_NONE;
    record[WR_BEYOND_STATE][lane] = first_real_of_slot(
        layout, joined ? layout->slot[link->shape][link->cell] : batch->first_slot + slot);
    record[WR_BEYOND_NODES][lane] = find_node_list(wiring, layout->solution, batch->kind.element,
                                                   face, joined ? link : NULL, known);
    record[WR_BEYOND_CONDITION][lane] = link->condition;
    record[WR_BEYOND_ROTATION][lane] = joined ? link->rotation : WR_NONE;
    lined_up = lined_up && joined && link->rotation == WR_NONE &&
               record[WR_BEYOND_STATE][lane] == record[WR_BEYOND_STATE][0] / lanes * lanes + lane &&
               record[WR_BEYOND_NODES][lane] == record[WR_BEYOND_NODES][0];
  }
  const int entry[2] = {lined_up ? record[WR_BEYOND_STATE][0] / lanes : -1,
                        lined_up ? record[WR_BEYOND_NODES][0] : ints_in(&wiring->records)};
  wr_text_append(&wiring->links[batch - layout->batch], entry, sizeof entry);
  for (int k = 0; !lined_up && k < WR_BEYOND_SIZE; k++)
    wr_text_append(&wiring->records, record[k], (size_t)lanes * sizeof(int));
}

void wr_wiring_init(wr_wiring *wiring, const wr_layout *layout) {
  *wiring = (wr_wiring){0};
  for (const wr_batch *batch = layout->batch; batch < layout->batch + layout->recipe.kinds;
       batch++) {
    known_lists known[WR_MAX_FACES] = {{0}};
    for (int block = 0; block < batch->blocks; block++)
      for (int face = 0; face < batch->cells->shape->faces; face++)
        wire_face(wiring, layout, batch, block, face, &known[face]);
  }
}

void wr_wiring_free(wr_wiring *wiring) {
  for (int k = 0; k < WR_MAX_KINDS; k++) wr_text_free(&wiring->links[k]);
  wr_text_free(&wiring->records);
  wr_text_free(&wiring->node_lists);
}
