/* A factor's divergence operator, split by the symmetries of its simplex.
 *
 * A group of commuting mirrors moves the operator's rows and columns in orbits. The group has two
 * elements for a line or a triangle, and four for a tetrahedron. Sums and differences along each
 * orbit, a Walsh-Hadamard transform, leave one small block for each element, so the product is that
 * many times cheaper. Elements and blocks are numbered as bit masks of the mirrors. */
#ifndef WR_SYMMETRY_H
#define WR_SYMMETRY_H

#include "element/element.h"

enum { WR_MAX_GROUP = 4 };

/* Each orbit as its member under every element of the group. Some repeat members. */
typedef struct wr_orbits {
  int count;
  int (*member)[WR_MAX_GROUP];
} wr_orbits;

typedef struct wr_split_block {
  int rows, columns;
  int first_result, first_operand;
  double *matrix; /* [row][column] */
} wr_split_block;

typedef struct wr_split {
  int size;            /* of the group */
  int direction[3][3]; /* along which the flux is taken, in terms of the reference axes */
  double axis[3][3];   /* the other way round */
  wr_orbits points, facet_points, nodes;
  /* Where the parts of each orbit's transform go. Operands are by direction and orbit of points,
   * then by orbit of facet points. A part that is always zero is given the place after the last. */
  int operands, results;
  int (*operand)[WR_MAX_GROUP], (*result)[WR_MAX_GROUP];
  wr_split_block block[WR_MAX_GROUP];
} wr_split;

/* If `whole`, or if the factor's points are not symmetric, the group is trivial. */
wr_split wr_split_divergence(wr_pool *pool, const wr_factor *factor, int order, bool whole);

/* The same idea for a line whose points are its nodes, of which the first `half` are kept. With
 * f_j the fluxes, j' the mirror image of j, and F- and F+ the fluxes out through the ends, the
 * divergence at nodes i and i' is the second of these products plus and minus the first. */
typedef struct wr_mirrored_line {
  int half;
  double *of_sums;        /* [half][half], on f_j + f_j' - (F+ - F-) */
  double *of_differences; /* [half][1 + half], on F+ + F-, then f_j - f_j' */
} wr_mirrored_line;

wr_mirrored_line wr_mirror_line(wr_pool *pool, const wr_factor *factor);

#endif
