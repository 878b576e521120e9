/* Integrals of a solution over its whole mesh. All the ranks of a team take part. */
#ifndef WR_NORMS_H
#define WR_NORMS_H

#include "mesh/geometry.h"
#include "mesh/solution.h"
#include "script/case.h"

typedef struct wr_totals {
  double total[WR_MAX_VARIABLES]; /* the integral of each conserved variable */
  double size[WR_MAX_VARIABLES];  /* what a change in it is judged against: see wr_drift */
} wr_totals;

wr_totals wr_integrate(const wr_solution *solution);

/* Fills mean[variable] for one cell, and returns its volume. The weigher is on that shape's nodes.
 */
double wr_cell_mean(const wr_solution *solution, wr_weigher *weigher, int shape, int cell,
                    double *mean);

/* By variable name: the change in its total, relative to the integral of its magnitude. For a
 * vector's component, which may well be zero, that of its flux over the wave speed counts too. */
json_t *wr_drift(const wr_model *model, const wr_totals *before, const wr_totals *after);

/* By field name: the l1, l2 and linf distance from the case's exact solution. The first two are
 * integrals, by the nodes' own quadrature on lines, quads and hexes and by Gauss's elsewhere. */
weir_status wr_errors(const wr_solution *solution, wr_case *script, json_t **errors);

#endif
