/* A bound that was taken from the initial and boundary data is a guess, and a flow can outgrow it.
 */
#ifndef WR_CUTTING_H
#define WR_CUTTING_H

#include "analysis/audit.h"

/* A warning, with its cure, if such a bound of this constraint is cutting into the audit's solution
 * as it now is; else NULL. The audit must have been taken since the solution last changed, and the
 * model must be a case's, with its source. All the ranks of a team ask, and get the same text. */
const char *wr_bound_cutting(wr_pool *pool, const wr_audit *audit, int constraint);

#endif
