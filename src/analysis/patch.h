/* A cell's polynomials in Bernstein form, in extended precision, and the halves of such a patch. */
#ifndef WR_PATCH_H
#define WR_PATCH_H

#include "mesh/solution.h"

enum { WR_MAX_EDGES = 6 };

typedef struct wr_patch {
  long double *deviation; /* [variable][coefficient], from the state at the cell's first node */
  int depth;              /* the halvings that made it */
} wr_patch;

/* What the patches of one cell share. */
typedef struct wr_patcher {
  const wr_element *element;
  int variables, edges;
  /* [edge][coefficient]: the next and the previous one in its row along that edge, or -1. */
  int *after[WR_MAX_EDGES], *before[WR_MAX_EDGES];
  const double *origin;                 /* [variable] */
  long double spread[WR_MAX_VARIABLES]; /* the greatest deviation at a node */
  long double *scratch;
} wr_patcher;

wr_patcher wr_patcher_new(wr_pool *pool, const wr_element *element, int variables);

/* Gives a patch the room for its coefficients. */
wr_patch wr_patch_new(wr_pool *pool, const wr_patcher *patcher);

/* Makes `whole` the cell u[node][variable], which must outlive its patches. */
void wr_patch_take(wr_patcher *patcher, const double *u, wr_patch *whole);

/* Leaves one half in `patch`, and the other in `other`. */
void wr_patch_halve(const wr_patcher *patcher, int edge, wr_patch *patch, wr_patch *other);

/* Doubles below and above one variable's true value, given its computed deviation in a patch. */
void wr_patch_enclose(const wr_patcher *patcher, const wr_patch *patch, int variable,
                      long double deviation, double *low, double *high);

#endif
