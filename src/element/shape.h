/* Reference cells. Every shape is a product of simplices, its factors: a quad is line x line and a
 * prism is triangle x line. Nodes, operators and Bernstein forms are built on the factors and
 * combined, so callers need no case for each shape.
 *
 * A simplex is the corner at (-1, .., -1) of [-1, 1]^d. Its facet k < d lies in x_k = -1 and its
 * facet d is the slanted one. In any product, the first factor's index runs fastest. */
#ifndef WR_SHAPE_H
#define WR_SHAPE_H

#include <stdbool.h>

enum { WR_MAX_ORDER = 8, WR_MAX_VERTICES = 8, WR_MAX_FACES = 6, WR_MAX_FACE_VERTICES = 4 };

typedef enum { WR_LINE, WR_QUAD, WR_TRI, WR_HEX, WR_TET, WR_PRISM, WR_SHAPES } wr_shape_id;

typedef struct wr_shape {
  const char *name; /* in case and state files */
  const char *noun; /* in messages */
  wr_shape_id id;
  int dimension, vertices, faces;
  int factors;
  int factor_dimension[3];
} wr_shape;

/* A face is one facet of one factor, times the other factors. */
typedef struct wr_face {
  int factor, facet;
  int vertices;
  int vertex[WR_MAX_FACE_VERTICES];
  /* The cell is where normal . x <= offset. Entries are 0 or +-1, so the normal's length is the
   * face's area over that of its shadow on a coordinate plane. */
  double normal[3], offset;
  double shadow; /* the area of that shadow */
} wr_face;

const wr_shape *wr_shape_of(wr_shape_id id);
const wr_shape *wr_shape_named(const char *name); /* NULL if there is none */
const wr_shape *wr_simplex(int dimension);
const wr_shape *wr_face_shape(int vertices); /* of a face with so many; NULL for a point */
wr_face wr_shape_face(const wr_shape *shape, int face);
double wr_shape_volume(const wr_shape *shape);
int wr_first_axis(const wr_shape *shape, int factor);

/* The lattice of an order is the points with coordinates 2 i / order - 1 in the cell, first axis
 * fastest. Vertices are numbered as the lattice of order 1. */
int wr_lattice_size(const wr_shape *shape, int order);
void wr_lattice(const wr_shape *shape, int order, int (*indices)[3]);
/* The position in the lattice of the point with these indices, or -1 if it is outside. */
int wr_lattice_find(const wr_shape *shape, int order, const int *index);

/* Barycentric coordinates of x in a simplex. Entry k is zero on facet k. */
void wr_barycentric(int dimension, const double *x, long double *lambda);

#endif
