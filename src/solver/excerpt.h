/* A few cells of the state, which can be fetched without the rest: those that probes, lines or
 * surfaces read. */
#ifndef WR_EXCERPT_H
#define WR_EXCERPT_H

#include "solver/solver.h"

/* It is empty when zeroed. From its first fetch it belongs to that solver, and takes no more cells.
 */
typedef struct wr_excerpt {
  wr_pool pool;
  bool *has[WR_SHAPES]; /* [cell] */
  wr_text cells;        /* the same, as a list of wr_side */
  int nodes;
  wr_buffer *gathered, *places; /* which the solver frees */
  double *values;
} wr_excerpt;

/* Adds a cell by its number in the whole mesh, unless another rank has it. */
void wr_excerpt_add(wr_excerpt *excerpt, const wr_mesh *mesh, int shape, int origin);
void wr_excerpt_free(wr_excerpt *excerpt);

/* Brings those cells of a solution up to date, with their averages, and its time and step. */
weir_status wr_excerpt_fetch(wr_excerpt *excerpt, wr_solver *solver, wr_solution *solution);

#endif
