#include "mesh/gmsh_periods.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "mesh/periodic.h"

static wr_sides take_sides(wr_import *import, const char *name, wr_text *list) {
  const wr_sides sides = {name, WR_COUNT(*list, wr_side), wr_alloc(&import->pool, list->length, 1)};
  if (list->length) memcpy(sides.side, list->data, list->length);
  wr_text_free(list);
  return sides;
}

static bool is_called(const wr_group *group, const char *name) {
  char number[16];
  snprintf(number, sizeof number, "%d", group->number);
  return (group->name && strcmp(group->name, name) == 0) || strcmp(number, name) == 0;
}

static wr_sides sides_of_group(wr_import *import, const char *name) {
  const wr_mesh *mesh = import->mesh;
  bool *wanted = WR_NEW(&import->pool, bool, mesh->labels + 1) + 1;
  for (int l = 0; l < mesh->labels; l++)
    for (int k = 0; k < mesh->label[l].groups; k++)
      wanted[l] |= is_called(&mesh->group[mesh->label[l].group[k]], name);
  wr_text list = {0};
  for (int s = 0; s < WR_SHAPES; s++)
    for (int cell = 0; cell < mesh->cells[s].count; cell++)
      for (int f = 0; f < mesh->cells[s].shape->faces; f++) {
        const wr_side side = {cell, (uint8_t)s, (uint8_t)f};
        if (wanted[wr_side_link(mesh, side)->label]) wr_text_append(&list, &side, sizeof side);
      }
  return take_sides(import, wr_format(&import->pool, "'%s'", name), &list);
}

static weir_status join_named(wr_import *import, const char *const *pair, const char *place) {
  const wr_mesh *mesh = import->mesh;
  for (int k = 0; k < 2; k++) {
    const char *known = "";
    bool found = false;
    for (int g = 0; g < mesh->groups; g++) {
      found = found || is_called(&mesh->group[g], pair[k]);
      known = wr_format(&import->pool, "%s%s'%s'", known, g ? ", " : "",
                        wr_show_group(&mesh->group[g]).text);
    }
    if (!found)
      return WR_BAD_INPUT("%s: 'periodic' names '%s', but the groups of faces in %s are: %s", place,
                          pair[k], mesh->origin, *known ? known : "none");
  }
  const wr_period period = {.source = sides_of_group(import, pair[0]),
                            .image = sides_of_group(import, pair[1])};
  return wr_join_periodic(&import->index, period,
                          wr_format(&import->pool, "%s: %s", place, mesh->origin));
}

/* PyFR's convention: periodic_0_l goes with periodic_0_r, and likewise with hyphens. */
static weir_status join_by_suffix(wr_import *import, const char *name) {
  const size_t length = name ? strlen(name) : 0;
  if (length < 12 || strncmp(name, "periodic", 8) != 0 || !strchr("_-", name[length - 2]) ||
      !strchr("lr", name[length - 1]))
    return WEIR_OK;
  const char *other = wr_format(&import->pool, "%.*s%c", (int)length - 1, name,
                                name[length - 1] == 'l' ? 'r' : 'l');
  const wr_sides source = sides_of_group(import, name), image = sides_of_group(import, other);
  bool open = false;
  for (int64_t i = 0; i < source.count; i++)
    open = open || wr_side_link(import->mesh, source.side[i])->cell == WR_NONE;
  return open ? wr_join_periodic(&import->index, (wr_period){.source = source, .image = image},
                                 import->mesh->origin)
              : WEIR_OK;
}

static wr_sides sides_of_entity(wr_import *import, int tag) {
  static const char *const nouns[] = {"point", "curve", "surface"};
  const wr_msh *msh = &import->msh;
  wr_text list = {0};
  for (int64_t i = 0; i < WR_COUNT(msh->elements, wr_msh_element); i++) {
    const wr_msh_element *element = WR_ITEMS(msh->elements, wr_msh_element) + i;
    wr_side side;
    if (element->entity != WR_NONE &&
        WR_ITEMS(msh->entities, wr_msh_entity)[element->entity].tag == tag &&
        wr_import_side(import, element, &side))
      wr_text_append(&list, &side, sizeof side);
  }
  return take_sides(
      import, wr_format(&import->pool, "%s %d", nouns[import->mesh->dimension - 1], tag), &list);
}

/* The open faces whose vertices are all among one column of the node pairs. */
static wr_sides sides_of_nodes(wr_import *import, const wr_msh_period *period, int column,
                               const char *name) {
  const wr_msh *msh = &import->msh;
  const wr_mesh *mesh = import->mesh;
  wr_pool scratch = {0};
  bool *listed = WR_NEW(&scratch, bool, mesh->vertices + 1L) + 1;
  for (int64_t k = period->first_pair; k < period->first_pair + period->pairs; k++)
    listed[wr_msh_find_node(msh, WR_ITEMS(msh->node_pairs, int64_t)[2 * k + column])] = true;
  wr_text list = {0};
  for (int s = 0; s < WR_SHAPES; s++)
    for (int cell = 0; cell < mesh->cells[s].count; cell++)
      for (int f = 0; f < mesh->cells[s].shape->faces; f++) {
        const wr_side side = {cell, (uint8_t)s, (uint8_t)f};
        const wr_link *link = wr_side_link(mesh, side);
        int32_t vertex[WR_MAX_FACE_VERTICES];
        int left = link->cell == WR_NONE || link->periodic
                       ? wr_side_vertices(&import->index, side, vertex)
                       : -1;
        while (left > 0 && listed[vertex[left - 1]]) left--;
        if (left == 0) wr_text_append(&list, &side, sizeof side);
      }
  wr_pool_free(&scratch);
  return take_sides(import, name, &list);
}

static bool are_inside(const wr_mesh *mesh, wr_sides sides) {
  for (int64_t i = 0; i < sides.count; i++) {
    const wr_link *link = wr_side_link(mesh, sides.side[i]);
    if (link->cell != WR_NONE && !link->periodic) return true;
  }
  return false;
}

static weir_status join_period(wr_import *import, const wr_msh_period *period) {
  const int dimension = import->mesh->dimension;
  if (period->dimension != dimension - 1) return WEIR_OK;
  wr_sides source = sides_of_entity(import, period->source),
           image = sides_of_entity(import, period->image);
  /* A side that is in no group is saved without its elements. */
  if (!source.count || !image.count) {
    source = sides_of_nodes(import, period, 1, source.name);
    image = sides_of_nodes(import, period, 0, image.name);
  }
  /* Periodic also serves to copy the mesh of an entity that is not on the boundary. */
  if ((!source.count && !image.count) || are_inside(import->mesh, source) ||
      are_inside(import->mesh, image))
    return WEIR_OK;
  wr_motion motion = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {0}};
  for (int a = 0; a < dimension; a++) {
    for (int b = 0; b < dimension; b++) motion.turn[a][b] = period->affine[a][b];
    motion.shift[a] = period->affine[a][3];
  }
  const wr_period sides = {source, image, period->has_affine ? &motion : NULL, .tentative = true};
  return wr_join_periodic(&import->index, sides, import->mesh->origin);
}

weir_status wr_import_periods(wr_import *import, int pairs, const char *(*pair)[2],
                              const char *place) {
  const wr_msh *msh = &import->msh;
  for (int64_t i = 0; i < WR_COUNT(msh->periods, wr_msh_period); i++)
    WR_TRY(join_period(import, WR_ITEMS(msh->periods, wr_msh_period) + i));
  for (int p = 0; p < pairs; p++) WR_TRY(join_named(import, pair[p], place));
  for (int g = 0; g < import->mesh->groups; g++)
    WR_TRY(join_by_suffix(import, import->mesh->group[g].name));
  return WEIR_OK;
}
