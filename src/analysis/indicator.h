/* How much each of a forest's leaves needs refining. Values are by the rank's own leaf, and all the
 * ranks of a team must take part. */
#ifndef WR_INDICATOR_H
#define WR_INDICATOR_H

#include "forest/forest.h"
#include "mesh/solution.h"
#include "script/case.h"

/* The default indicator, which is above 1 where a cell is too coarse: see docs/refinement.md.
 * `typical` is each variable's usual magnitude. Before the first step it also looks for what the
 * solution has missed of the initial state and the boundaries, and so calls the case's `initial`.
 */
weir_status wr_estimate_errors(const wr_forest *forest, const wr_solution *solution,
                               wr_case *script, const double *typical, bool starting,
                               double *values);

/* For a model with a shore on a bed: raises the values to `least` in the pooled cells, and where a
 * dry cell meets another. A shore is of first order, and a lake stays at rest only if the cells on
 * its shore stay as they are. */
void wr_raise_at_shores(const wr_forest *forest, const wr_solution *solution, double least,
                        double *values);

/* A field's greatest magnitude at each leaf's nodes, leaving out any that is not finite. */
void wr_find_magnitudes(const wr_forest *forest, const wr_solution *solution, wr_derived *field,
                        double *values);

#endif
