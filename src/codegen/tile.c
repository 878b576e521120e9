#include "codegen/tile.h"

/* Bytes of local memory a work-item. With more, AMD's GPUs are under a quarter occupied. */
enum { AMPLE = 128 };

_Static_assert(WR_LARGEST_GROUP <= 256, "the kernels count a group's work-items in a uchar");

static int least(int a, int b) {
  return a < b ? a : b;
}

static int most(int a, int b) {
  return a > b ? a : b;
}

/* The nodes, or the points at which the volume's flux is taken if those are more. */
static int places_in(const wr_element *element) {
  const wr_factor *first = element->factor;
  return most(element->nodes, element->nodes / first->nodes * first->points.count);
}

static int face_points_of(const wr_element *element) {
  int points = 0;
  for (int face = 0; face < element->shape->faces; face++) points += element->face_nodes[face];
  return points;
}

int wr_tile_room(const wr_recipe *recipe, wr_kind kind) {
  enum { VOTE = 3 }; /* reals in a work-item's vote, or in a variable's range */
  const wr_element *element = kind.element;
  const int variables = recipe->model->variables, places = places_in(element);
  const int spare =
      most(most(face_points_of(element), places) * variables, VOTE * most(places, variables));
  /* An odd number puts like places of neighbouring cells in different banks. */
  return (element->nodes * variables + spare) | 1;
}

static int geometry_bytes(const wr_recipe *recipe, wr_kind kind) {
  return wr_geometry_layout_of(recipe, kind).size * (int)wr_real_size(recipe);
}

/* Its room, a note for each work-item, and the node beyond each face point. */
static int bytes_but_geometry(const wr_recipe *recipe, wr_kind kind) {
  const int notes = least(places_in(kind.element), WR_LARGEST_GROUP);
  return (wr_tile_room(recipe, kind) + notes) * (int)wr_real_size(recipe) +
         face_points_of(kind.element) * (int)sizeof(int);
}

bool wr_has_local_geometry(const wr_recipe *recipe, wr_kind kind) {
  const int bytes = bytes_but_geometry(recipe, kind) + geometry_bytes(recipe, kind);
  return recipe->gpu && !recipe->method.limit_only && bytes <= WR_LOCAL_BYTES &&
         (!kind.curved || bytes <= AMPLE * places_in(kind.element));
}

int wr_local_bytes(const wr_recipe *recipe, wr_kind kind) {
  return bytes_but_geometry(recipe, kind) +
         (wr_has_local_geometry(recipe, kind) ? geometry_bytes(recipe, kind) : 0);
}

int wr_usual_group(const wr_element *element) {
  const int idle = WR_LARGEST_GROUP / 2 % places_in(element);
  return idle < WR_LARGEST_GROUP / 8 ? WR_LARGEST_GROUP / 2 : WR_LARGEST_GROUP;
}

void wr_shape_groups(wr_recipe *recipe, int largest) {
  largest = least(largest, WR_LARGEST_GROUP);
  for (wr_kind *kind = recipe->kind; kind < recipe->kind + recipe->kinds; kind++) {
    const int places = places_in(kind->element), places_per_item = (places + largest - 1) / largest;
    kind->items_per_cell = (places + places_per_item - 1) / places_per_item;
    const int items = least(kind->group_size, largest);
    const int fitting = least(AMPLE * items, WR_LOCAL_BYTES) / wr_local_bytes(recipe, *kind);
    kind->cells_per_group = most(least(items / kind->items_per_cell, fitting), 1);
  }
}
