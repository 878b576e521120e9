#include "script/depth.h"

#include <math.h>

#include "mesh/geometry.h"

void wr_locate_face(const wr_cells *cells, int cell, int face, double *x, double *normal) {
  const wr_face side = wr_shape_face(cells->shape, face);
  const int dimension = cells->shape->dimension;
  double jacobian[3][3] = {{0}}, metric[3][3], square = 0;
  wr_affine_jacobian(cells, cell, jacobian);
  wr_adjugate(dimension, jacobian, metric);
  for (int d = 0; d < dimension; d++) {
    x[d] = normal[d] = 0;
    for (int k = 0; k < side.vertices; k++)
      x[d] += wr_cell_vertex(cells, cell, side.vertex[k])[d] / side.vertices;
    for (int r = 0; r < dimension; r++) normal[d] += side.normal[r] * metric[r][d];
    square += normal[d] * normal[d];
  }
  for (int d = 0; d < dimension; d++) normal[d] /= sqrt(square);
}

/* The cell is taken as cut into `cuts` along each axis. */
static double distance_to_face(const wr_cells *cells, int cell, int face, const int *cuts) {
  double centre[3] = {0}, x[3] = {0}, normal[3] = {0}, distance = 0;
  wr_cell_centre(cells, cell, centre);
  wr_locate_face(cells, cell, face, x, normal);
  for (int d = 0; d < cells->shape->dimension && d < 3; d++)
    distance += (x[d] - centre[d]) * normal[d] / cuts[d];
  return fabs(distance);
}

json_t *wr_boundary_depths(const wr_mesh *mesh, const wr_box *box) {
  json_t *depths = json_array();
  if (!wr_mesh_cell_count(mesh)) return depths;
  const bool stands_in = box->shape && (double)wr_mesh_cell_total(mesh) < wr_box_cell_count(box);
  const int *cuts = stands_in ? box->cubes : (const int[]){1, 1, 1};
  double lower[3], upper[3], length = 0;
  wr_mesh_extent(mesh, lower, upper);
  for (int d = 0; d < mesh->dimension; d++) length = fmax(length, upper[d] - lower[d]);

  wr_pool pool = {0};
  double *sum = WR_NEW(&pool, double, mesh->groups + 1);
  int *faces = WR_NEW(&pool, int, mesh->groups + 1);
  const wr_label unlabelled = {1, &(int){mesh->groups}};
  for (const wr_cells *cells = mesh->cells; cells < mesh->cells + WR_SHAPES; cells++)
    for (int64_t i = 0; cells->count && i < (int64_t)cells->count * cells->shape->faces; i++) {
      const wr_link *link = &cells->link[i];
      if (link->label == WR_NONE && link->cell != WR_NONE) continue;
      const double distance = distance_to_face(cells, (int)(i / cells->shape->faces),
                                               (int)(i % cells->shape->faces), cuts);
      const wr_label *label = link->label == WR_NONE ? &unlabelled : &mesh->label[link->label];
      for (int k = 0; k < label->groups; k++) {
        sum[label->group[k]] += distance / length;
        faces[label->group[k]]++;
      }
    }
  for (int g = 0; g <= mesh->groups; g++)
    json_array_append_new(depths, json_pack("{sisf}", "faces", faces[g], "sum", sum[g]));
  wr_pool_free(&pool);
  return depths;
}
