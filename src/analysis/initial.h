/* The solution that a case's `initial` function describes. */
#ifndef WR_INITIAL_H
#define WR_INITIAL_H

#include "analysis/census.h"

/* Fills the solution, and concludes a census of its data and the boundaries'. */
weir_status wr_set_initial(wr_solution *solution, wr_census *census);

/* Projects values at the points of a positive quadrature rule, one cell at a time. */
typedef struct wr_projector {
  wr_points rule;
  wr_mapping mapping; /* on the rule */
  wr_map map;
  wr_weigher weigher;
  double *nodal;
} wr_projector;

wr_projector wr_projector_new(wr_pool *pool, const wr_solution *solution, int shape,
                              int per_direction);

/* From q[variable][point]. The cell's mean is the rule's mean of q, so admissible if q is. */
void wr_project(wr_projector *projector, wr_solution *solution, int cell, const double *q);

/* The same, for the variables from `first` on. */
void wr_project_from(wr_projector *projector, wr_solution *solution, int cell, int first,
                     const double *q);

/* The one by which a case's functions are made into polynomials. */
wr_projector wr_initial_projector(wr_pool *pool, const wr_solution *solution, int shape);

#endif
