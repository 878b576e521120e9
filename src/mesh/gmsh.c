#include "mesh/gmsh.h"

#include <string.h>

#include "base/file.h"
#include "base/source_files.h"
#include "mesh/conformity.h"
#include "mesh/gmsh_cells.h"
#include "mesh/gmsh_periods.h"

enum { MOST_LABELS = INT16_MAX };

/* Arrays that grow by doubling, in the mesh's pool. */
static void *with_room(wr_mesh *mesh, void *array, int count, size_t size) {
  if (count & (count - 1)) return array;
  void *grown = wr_alloc(&mesh->pool, count ? 2 * (size_t)count : 1, size);
  return count ? memcpy(grown, array, (size_t)count * size) : grown;
}

static int find_group(wr_mesh *mesh, int number) {
  for (int g = 0; g < mesh->groups; g++)
    if (mesh->group[g].number == number) return g;
  mesh->group = with_room(mesh, mesh->group, mesh->groups, sizeof *mesh->group);
  mesh->group[mesh->groups] = (wr_group){.number = number, .numbered = true};
  return mesh->groups++;
}

/* The label that has the groups of `label` and one more. */
static int extend_label(wr_mesh *mesh, int label, int group) {
  const wr_label old = label == WR_NONE ? (wr_label){0, &group} : mesh->label[label];
  const size_t bytes = (size_t)old.groups * sizeof(int);
  for (int k = 0; k < old.groups; k++)
    if (old.group[k] == group) return label;
  for (int l = 0; l < mesh->labels; l++) {
    const wr_label *known = &mesh->label[l];
    if (known->groups == old.groups + 1 && known->group[old.groups] == group &&
        memcmp(known->group, old.group, bytes) == 0)
      return l;
  }
  const wr_label added = {old.groups + 1,
                          memcpy(WR_NEW(&mesh->pool, int, old.groups + 1), old.group, bytes)};
  added.group[old.groups] = group;
  mesh->label = with_room(mesh, mesh->label, mesh->labels, sizeof *mesh->label);
  mesh->label[mesh->labels] = added;
  return mesh->labels++;
}

static weir_status label_faces(wr_import *import) {
  const wr_msh *msh = &import->msh;
  wr_mesh *mesh = import->mesh;
  for (int64_t i = 0; i < WR_COUNT(msh->names, wr_msh_name); i++) {
    const wr_msh_name *entry = WR_ITEMS(msh->names, wr_msh_name) + i;
    if (entry->dimension != mesh->dimension - 1 || !*entry->name) continue;
    const int group = find_group(mesh, entry->number);
    mesh->group[group].name = wr_format(&mesh->pool, "%s", entry->name);
  }
  for (int64_t i = 0; i < WR_COUNT(msh->elements, wr_msh_element); i++) {
    const wr_msh_element *element = WR_ITEMS(msh->elements, wr_msh_element) + i;
    wr_side side;
    if (element->entity == WR_NONE || !wr_import_side(import, element, &side)) continue;
    const wr_msh_entity *entity = WR_ITEMS(msh->entities, wr_msh_entity) + element->entity;
    wr_link *link = wr_side_link(mesh, side);
    for (int k = 0; k < entity->groups && !entity->cut; k++) {
      if (mesh->labels == MOST_LABELS)
        return WR_BAD_INPUT("%s: its faces are in too many groups; merge some", msh->path);
      link->label = (int16_t)extend_label(mesh, link->label, find_group(mesh, entity->group[k]));
    }
    if (link->cell != WR_NONE)
      wr_side_link(mesh, (wr_side){link->cell, link->shape, link->face})->label = link->label;
  }
  return WEIR_OK;
}

static weir_status assemble(wr_import *import, const wr_gmsh *request) {
  for (int number = 0; number < 256; number++) import->type[number] = wr_msh_type_of(number);
  WR_TRY(wr_import_cells(import));
  WR_TRY(wr_connect(&import->pool, import->mesh, &import->index));
  WR_TRY(wr_check_folds(import->mesh));
  WR_TRY(label_faces(import));
  return wr_import_periods(import, request->pairs, request->pair, request->place);
}

weir_status wr_gmsh_decode(const wr_gmsh *request, const char *bytes, size_t length,
                           wr_mesh *mesh) {
  *mesh = (wr_mesh){.imported = true};
  mesh->origin = wr_format(&mesh->pool, "%s", request->path);
  wr_import import = {.mesh = mesh};
  weir_status status = wr_msh_parse(&import.msh, request->path, bytes, length);
  if (status == WEIR_OK) status = assemble(&import, request);
  wr_msh_free(&import.msh);
  wr_pool_free(&import.pool);
  return status;
}

weir_status wr_gmsh_read(const wr_gmsh *request, wr_mesh *mesh) {
  *mesh = (wr_mesh){0};
  wr_text content = {0};
  weir_status status =
      wr_read_built_in(request->path, &content) ? WEIR_OK : wr_read_file(request->path, &content);
  /* A text mesh may have passed through an editor that saves UTF-16, or ends lines with returns. */
  if (status == WEIR_OK && content.length > 12 &&
      (memchr(content.data, 0, 4) || strncmp(content.data, "$MeshFormat\r", 12) == 0) &&
      content.data[12] != '\n') {
    wr_text_free(&content);
    status = wr_read_text(request->path, &content);
  }
  if (status == WEIR_OK)
    status = wr_gmsh_decode(request, content.data ? content.data : "", content.length, mesh);
  else
    wr_set_message("%s: %s", request->place, wr_message());
  wr_text_free(&content);
  return status;
}
