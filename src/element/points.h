/* Sets of points in a reference cell, each the product of one set on each factor. */
#ifndef WR_POINTS_H
#define WR_POINTS_H

#include "base/pool.h"
#include "element/shape.h"

typedef struct wr_simplex_points {
  int dimension, count;
  double (*x)[3];
  double *weight; /* NULL unless the set is a quadrature rule */
} wr_simplex_points;

typedef struct wr_points {
  const wr_shape *shape;
  int count;
  double (*x)[3];
  double *weight; /* NULL unless the set is a quadrature rule */
  wr_simplex_points factor[3];
} wr_points;

/* The product of the points that make(pool, dimension, size) gives on each factor. */
wr_points wr_product_points(wr_pool *pool, const wr_shape *shape,
                            wr_simplex_points (*make)(wr_pool *, int, int), int size);

/* Equispaced points, in the order of wr_lattice. Order 0 is the centroid. */
wr_points wr_equispaced(wr_pool *pool, const wr_shape *shape, int order);

/* The solution nodes, in the order of wr_lattice: Gauss-Lobatto on lines, and warp-and-blend
 * (Warburton 2006) on triangles and tetrahedra. Faces of one kind carry the same points on every
 * shape, so any two cells conform. */
wr_points wr_nodes(wr_pool *pool, const wr_shape *shape, int order);

/* Gauss quadrature with positive weights, exact for degree 2 per_direction - 1. */
wr_points wr_gauss(wr_pool *pool, const wr_shape *shape, int per_direction);

/* The same on one face. The weights sum to the face's `shadow`. */
wr_points wr_face_gauss(wr_pool *pool, const wr_shape *shape, int face, int per_direction);

/* Equispaced points on one face, in the order of the lattice of that face's own shape. */
wr_points wr_face_equispaced(wr_pool *pool, const wr_shape *shape, int face, int order);

/* Whether three points of a face run anticlockwise, seen from outside. In 2D it is whether the cell
 * is on the left of the way from `a` to `b`, and `c` is not read. */
bool wr_winds_outward(const wr_shape *shape, int face, const double *a, const double *b,
                      const double *c);

#endif
