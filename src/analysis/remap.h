/* Carries a solution to another mesh, order or shape of cell. */
#ifndef WR_REMAP_H
#define WR_REMAP_H

#include "analysis/census.h"

typedef struct wr_coverage {
  double uncovered; /* the volume of the new mesh that lies outside the old one */
  bool conserved;   /* the domains coincide, so the totals were made to agree */
} wr_coverage;

/* Fills `target`, and concludes a census of the values met. Each cell's mean is admissible, so the
 * limiter can do the rest. Points well outside the old mesh take the case's `outside` function, and
 * are bad input if it has none. `source` need only hold the old cells near the target's. `share` is
 * this rank's part of the old solution, from which its totals are found; alone, the two are the
 * same. */
weir_status wr_remap(const wr_solution *source, const wr_solution *share, wr_solution *target,
                     wr_census *census, wr_coverage *coverage);

/* Marks the cells of `old` that may be near those of `mesh`: keep[shape][cell]. */
void wr_mark_near(const wr_mesh *old, const wr_mesh *mesh, bool *const *keep);

/* analysis/balance.c. A cell of the new mesh as its quadrature saw the old solution. */
typedef struct wr_portion {
  double volume, *u; /* `u` points into the solution */
  int nodes;
  double *mean, *covariance; /* [variable], [variable][variable] */
} wr_portion;

/* Adds `missing` to the totals by moving the cells' means, which stay admissible. `size` is the
 * integral of each variable's magnitude. Leaves in `missing` what could not be placed. */
void wr_balance(const wr_model *model, wr_team *team, wr_portion *portions, int64_t count,
                const double *size, double *missing);

#endif
