/* The map from the reference cell to a cell of the mesh. */
#ifndef WR_GEOMETRY_H
#define WR_GEOMETRY_H

#include "element/basis.h"
#include "mesh/mesh.h"

/* Evaluates the map of one cell at a time on a fixed set of points. */
typedef struct wr_mapping {
  const wr_cells *cells;
  int points;
  wr_map value, slope[3];
  double *x;           /* [dimension][point] */
  double *jacobian;    /* [dimension of x][reference dimension][point] */
  double *determinant; /* [point] */
} wr_mapping;

wr_mapping wr_mapping_new(wr_pool *pool, const wr_cells *cells, const wr_points *points);
void wr_mapping_place(wr_mapping *mapping, int cell);   /* fills `x` */
void wr_mapping_measure(wr_mapping *mapping, int cell); /* fills `jacobian` and `determinant` */
void wr_mapping_point(const wr_mapping *mapping, int point, double x[3]); /* reads `x` */
void wr_mapping_jacobian(const wr_mapping *mapping, int point, double jacobian[3][3]);

/* The derivatives of the reference coordinates, as [reference axis][axis]. */
void wr_invert_jacobian(int dimension, double jacobian[3][3], double inverse[3][3]);

/* The determinant of a Jacobian, and its adjugate: the determinant times the inverse. */
double wr_adjugate(int dimension, double jacobian[3][3], double adjugate[3][3]);

/* The Jacobian of the affine map through the cell's first vertex and those next to it. */
void wr_affine_jacobian(const wr_cells *cells, int cell, double jacobian[3][3]);

/* Whether that map gives the whole cell, to round-off. `lattice` is that of the cells' order. */
bool wr_is_affine(const wr_cells *cells, int cell, int (*lattice)[3]);

/* The map through the cell's vertices that is affine on each factor. It is the sum over the corners
 * of map[corner] times the product of xi + 1 over the axes along which that corner is not at -1. */
void wr_corner_map(const wr_cells *cells, int cell, double map[WR_MAX_VERTICES][3]);

/* Whether that map gives the whole cell, likewise. */
bool wr_is_multilinear(const wr_cells *cells, int cell, int (*lattice)[3]);

/* A rule that integrates the determinant times a polynomial of degree `order` exactly. */
wr_points wr_volume_rule(wr_pool *pool, const wr_cells *cells, int order);

/* Finds the integral of each Lagrange polynomial over one cell at a time. */
typedef struct wr_weigher {
  wr_points rule;
  wr_mapping mapping;
  wr_map to_rule;
  int (*lattice)[3];
  double *reference; /* [node]: the weights where the determinant is 1 */
  double *weight;    /* [node] */
} wr_weigher;

wr_weigher wr_weigher_new(wr_pool *pool, const wr_cells *cells, const wr_basis *basis);
double wr_weigh(wr_weigher *weigher, int cell); /* fills `weight`, and returns the volume */

typedef struct wr_quality {
  double volume;
  double smallest; /* the least volume of a cell */
  double worst; /* the least ratio, within a cell, of the Jacobian's least value to its greatest */
  wr_phrase smallest_at, worst_at;
} wr_quality;

wr_quality wr_mesh_quality(const wr_mesh *mesh);
double wr_mesh_volume(const wr_mesh *mesh); /* of the whole, so all of a team must ask */

/* The corners of a box that holds every node of the whole mesh. */
void wr_mesh_extent(const wr_mesh *mesh, double lower[3], double upper[3]);

#endif
