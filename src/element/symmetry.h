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

/* If `whole`, the group is trivial. */
wr_split wr_split_divergence(wr_pool *pool, const wr_factor *factor, int order, bool whole);

/* The same idea for a line, of whose nodes and points the first `half` are kept. With f_j the
 * fluxes, j' the mirror image of j, and F- and F+ the fluxes out through the ends, the divergence
 * at nodes i and i' is the second of the first two products plus and minus the first. If the points
 * are not the nodes, the values at points i and i' are the even part plus and minus the odd one. */
typedef struct wr_mirrored_line {
  int half;
  double *of_sums;        /* [half][half], on f_j + f_j' - (F+ - F-) */
  double *of_differences; /* [half][1 + half], on F+ + F-, then f_j - f_j' */
  double *even_part;      /* [half][half], on u_j + u_j' */
  double *odd_part;       /* [half][half], on u_j - u_j' */
} wr_mirrored_line;

wr_mirrored_line wr_mirror_line(wr_pool *pool, const wr_factor *factor);

#endif
