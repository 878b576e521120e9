#include "mesh/import.h"

bool wr_import_side(const wr_import *import, const wr_msh_element *element, wr_side *side) {
  const wr_msh_type *type = &import->type[element->type];
  if (type->dimension != import->mesh->dimension - 1) return false;
  const int vertices = type->shape ? type->shape->vertices : 1;
  const int64_t *tags = WR_ITEMS(import->msh.connectivity, int64_t) + element->first_node;
  int32_t vertex[WR_MAX_FACE_VERTICES] = {0};
  for (int k = 0; k < vertices; k++) vertex[k] = (int32_t)wr_msh_find_node(&import->msh, tags[k]);
  return wr_find_side(&import->index, vertex, vertices, side);
}
