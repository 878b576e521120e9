#include "mesh/mesh.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

wr_cells *wr_mesh_add_cells(wr_mesh *mesh, const wr_shape *shape, int count, int order,
                            bool connected) {
  wr_cells *cells = &mesh->cells[shape->id];
  *cells = (wr_cells){.shape = shape,
                      .count = count,
                      .total = count,
                      .order = order,
                      .nodes = wr_lattice_size(shape, order)};
  const size_t size = (size_t)count;
  cells->x = WR_NEW(&mesh->pool, double, size *(size_t)(cells->nodes * shape->dimension));
  if (!connected) return cells;
  cells->vertex = WR_NEW(&mesh->pool, int32_t, size * (size_t)shape->vertices);
  cells->link = WR_NEW(&mesh->pool, wr_link, size * (size_t)shape->faces);
  for (size_t i = 0; i < size * (size_t)shape->faces; i++)
    cells->link[i] =
        (wr_link){.cell = WR_NONE, .label = WR_NONE, .condition = WR_NONE, .rotation = WR_NONE};
  return cells;
}

void wr_mesh_free(wr_mesh *mesh) {
  wr_pool_free(&mesh->pool);
  *mesh = (wr_mesh){0};
}

int64_t wr_mesh_cell_count(const wr_mesh *mesh) {
  int64_t count = 0;
  for (int s = 0; s < WR_SHAPES; s++) count += mesh->cells[s].count;
  return count;
}

int64_t wr_mesh_cell_total(const wr_mesh *mesh) {
  int64_t count = 0;
  for (int s = 0; s < WR_SHAPES; s++) count += mesh->cells[s].total;
  return count;
}

int wr_cell_origin(const wr_cells *cells, int cell) {
  return cells->origin ? cells->origin[cell] : cell;
}

int wr_cell_of_origin(const wr_cells *cells, int origin) {
  int low = 0;
  for (int high = cells->count; low < high;) {
    const int middle = low + (high - low) / 2;
    if (wr_cell_origin(cells, middle) < origin)
      low = middle + 1;
    else
      high = middle;
  }
  return low < cells->count && wr_cell_origin(cells, low) == origin ? low : WR_NONE;
}

bool wr_is_joined(const wr_link *link) {
  return link->cell != WR_NONE && link->condition == WR_NONE && !link->hanging;
}

wr_link *wr_halo_link(const wr_mesh *mesh, int halo_face) {
  const wr_halo_face *own = &mesh->halo_face[halo_face];
  const wr_cells *cells = &mesh->cells[own->shape];
  return &cells->link[(int64_t)own->cell * cells->shape->faces + own->face];
}

const double *wr_cell_vertex(const wr_cells *cells, int cell, int vertex) {
  const wr_shape *shape = cells->shape;
  int node = vertex;
  if (cells->order > 1) {
    int index[3] = {0};
    for (int f = 0, axis = 0; f < shape->factors; axis += shape->factor_dimension[f++]) {
      const int corners = shape->factor_dimension[f] + 1;
      if (vertex % corners) index[axis + vertex % corners - 1] = cells->order;
      vertex /= corners;
    }
    node = wr_lattice_find(shape, cells->order, index);
  }
  return cells->x + ((int64_t)cell * cells->nodes + node) * shape->dimension;
}

void wr_cell_centre(const wr_cells *cells, int cell, double centre[3]) {
  memset(centre, 0, 3 * sizeof *centre);
  for (int v = 0; v < cells->shape->vertices; v++) {
    const double *x = wr_cell_vertex(cells, cell, v);
    for (int d = 0; d < cells->shape->dimension && d < 3; d++)
      centre[d] += x[d] / cells->shape->vertices;
  }
}

wr_phrase wr_show_point_in(const wr_cells *cells, int cell, const double *x) {
  const int dimension = cells->shape->dimension;
  double shortest = HUGE_VAL; /* of the distances between vertices */
  for (int v = 1; v < cells->shape->vertices; v++)
    for (int w = 0; w < v; w++) {
      const double *a = wr_cell_vertex(cells, cell, v), *b = wr_cell_vertex(cells, cell, w);
      double apart = 0;
      for (int d = 0; d < dimension; d++) apart = fmax(apart, fabs(a[d] - b[d]));
      if (apart > 0) shortest = fmin(shortest, apart);
    }
  return wr_show_point_to(x, dimension, shortest / 100);
}

wr_phrase wr_show_cell(const wr_cells *cells, int cell) {
  double centre[3];
  wr_cell_centre(cells, cell, centre);
  wr_phrase phrase;
  snprintf(phrase.text, sizeof phrase.text, "cell %" PRId64 " (%.13s near %.100s)",
           cells->tag ? cells->tag[cell] : cell, cells->shape->noun,
           wr_show_point_in(cells, cell, centre).text);
  return phrase;
}

wr_phrase wr_show_group(const wr_group *group) {
  wr_phrase phrase;
  if (group->name)
    snprintf(phrase.text, sizeof phrase.text, "%s", group->name);
  else
    snprintf(phrase.text, sizeof phrase.text, "%d", group->number);
  return phrase;
}
