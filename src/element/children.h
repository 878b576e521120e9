/* The split of a reference cell into 2, 4 or 8 children of its own shape. The children of a product
 * are the products of its factors' children, with the first factor's fastest. A simplex's child k
 * is the half-size copy at its vertex k, and any others fill the middle.
 *
 * Every child keeps its parent's orientation. Tets follow Freudenthal's rule, as in Bey (1995), so
 * all that descend from one tet have at most three shapes, but for size and reflection.
 *
 * The four tets in the middle share one of three diagonals. A `turn` of 1 or 2 takes another, by
 * splitting the tet as if its last three vertices had been moved round so many places. It is 0 for
 * any other shape. */
#ifndef WR_CHILDREN_H
#define WR_CHILDREN_H

#include <stdint.h>

#include "element/basis.h"

enum { WR_MAX_CHILDREN = 8, WR_MAX_PARTS = 4, WR_TURNS = 3 };

/* One face of one child, with that child's vertices on it in some order. */
typedef struct wr_child_face {
  uint8_t child, face;
  uint8_t vertex[WR_MAX_FACE_VERTICES];
} wr_child_face;

/* What a child's face meets: a sibling, or else a part of one of the parent's faces. */
typedef struct wr_child_link {
  bool inside;
  wr_child_face sibling; /* if inside; it has the sibling's vertex at each of the face's */
  uint8_t face, part;    /* if not */
  uint8_t corner[WR_MAX_FACE_VERTICES]; /* likewise: the part's vertex at each of the face's */
} wr_child_link;

/* The parts of a face are the children of the face's own shape, and are numbered like them. */
typedef struct wr_family {
  const wr_shape *shape;
  int turn, children, parts;
  wr_face face[WR_MAX_FACES];
  uint8_t position[WR_MAX_FACES][WR_MAX_VERTICES]; /* of a vertex among those of a face */
  wr_child_face part[WR_MAX_FACES][WR_MAX_PARTS];  /* with the child's vertex at each of its own */
  wr_child_link beyond[WR_MAX_CHILDREN][WR_MAX_FACES];
} wr_family;

wr_family wr_family_of(const wr_shape *shape, int turn);

/* The turn that takes the shortest diagonal of a tet with these vertices. */
int wr_best_turn(const double *const vertex[4]);

/* Carries polynomials between a cell and its children. It serves one thread at a time. */
typedef struct wr_refiner {
  int children, nodes;
  wr_map restriction, projection; /* to and from the nodes of all the children */
  int *place;                     /* [child][node]: among those */
  double *all;
} wr_refiner;

wr_refiner wr_refiner_new(wr_pool *pool, const wr_basis *basis, int turn);

/* From parent[node][width] to the same polynomials as children[child][node][width]. */
void wr_refine_values(const wr_refiner *refiner, int width, const double *parent, double *children);

/* The way back: the L2 projection on the reference cell. */
void wr_coarsen_values(const wr_refiner *refiner, int width, const double *children,
                       double *parent);

#endif
