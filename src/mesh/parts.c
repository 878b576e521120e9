#include "mesh/parts.h"

#include "mesh/connect.h"

int64_t wr_part_of(wr_parts *parts, wr_side side) {
  int64_t cell = parts->first[side.shape] + side.cell;
  while (parts->parent[cell] != cell) {
    parts->parent[cell] = parts->parent[parts->parent[cell]];
    cell = parts->parent[cell];
  }
  return cell;
}

wr_parts wr_find_parts(wr_pool *pool, const wr_mesh *mesh) {
  const int64_t cells = wr_mesh_cell_count(mesh);
  wr_parts parts = {.parent = WR_NEW(pool, int64_t, cells)};
  for (int s = 1; s < WR_SHAPES; s++)
    parts.first[s] = parts.first[s - 1] + mesh->cells[s - 1].count;
  for (int64_t cell = 0; cell < cells; cell++) parts.parent[cell] = cell;
  for (wr_side side = WR_BEFORE_SIDES; wr_next_side(mesh, &side);) {
    const wr_link *link = wr_side_link(mesh, side);
    if (link->cell == WR_NONE) continue;
    const int64_t other = wr_part_of(&parts, (wr_side){link->cell, link->shape, link->face});
    parts.parent[wr_part_of(&parts, side)] = other;
  }
  return parts;
}
