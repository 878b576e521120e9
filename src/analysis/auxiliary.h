/* A system's auxiliary fields. They are the last variables of a state, which no term changes and no
 * limiter squeezes. The case gives them as functions, and they are made into polynomials exactly as
 * the initial state is, so a sum such as depth + bed that is level in the case is level here.
 *
 * If the model has a shore on a bed, a solution also has a `basin` for each cell, which says how
 * high a volume of fluid would stand in it. Its first entry is how far the bed's polynomial may rise
 * above its mean. Then comes a pair (a, b) for each point at which the initial state is sampled. At
 * a mean depth h, the level is the least a + b h. */
#ifndef WR_AUXILIARY_H
#define WR_AUXILIARY_H

#include "mesh/solution.h"
#include "script/case.h"

/* Sets them in every cell, with the basins, and notes their ranges in the model. It leaves the other
 * variables alone. All the ranks of a team take part. */
weir_status wr_set_auxiliary(wr_solution *solution, wr_case *script);

/* The first of them in which two solutions on the same cells differ by more than round-off, or -1.
 */
int wr_auxiliary_mismatch(const wr_solution *ours, const wr_solution *theirs);

#endif
