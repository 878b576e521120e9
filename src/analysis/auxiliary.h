/* A system's auxiliary fields. They are the last variables of a state, which no term changes and no
 * limiter squeezes. The case gives them as functions, and they are made into polynomials exactly as
 * the initial state is, so a sum such as depth + bed that is level in the case is level here.
 *
 * If the model has a shore on a bed, a solution also has a `basin` for each cell, which says how
 * high a volume of fluid would stand in it. Its first entry is how far the bed's polynomial may
 * rise above its mean. Then comes a pair (a, b) for each point at which the initial state is
 * sampled. At a mean depth h, the level is the least a + b h. */
#ifndef WR_AUXILIARY_H
#define WR_AUXILIARY_H

#include "mesh/solution.h"
#include "script/case.h"

/* Sets them in every cell, and notes their ranges in the model. It leaves the other variables
 * alone. All the ranks of a team take part. */
weir_status wr_set_auxiliary(wr_solution *solution, wr_case *script);

/* Sets them anew in a solution that has been carried to another mesh. Where fluid covers the bed it
 * keeps both its surface and its volume, for which the beds of a family of cells may be shifted by
 * the error in their integral. Elsewhere it keeps its depth. */
weir_status wr_renew_auxiliary(wr_solution *solution, wr_case *script);

/* Makes the basins, once the solution has its values. */
weir_status wr_find_basins(wr_solution *solution, wr_case *script);

/* The first of the fields in which two solutions on the same cells differ, or -1. `ours` must have
 * been given them by wr_set_auxiliary. */
int wr_auxiliary_mismatch(const wr_solution *ours, const wr_solution *theirs);

/* The variables of a shore. All are WR_NONE unless it is on a bed. */
typedef struct wr_shore {
  int depth, bed, still_depth, still_surface;
} wr_shore;

wr_shore wr_shore_of(const wr_model *model);

/* Of a cell that has a basin: see templates/terms/settle_shore.cl. A sheet counts as pooled. */
typedef enum { WR_DRY, WR_POOLED, WR_SUBMERGED } wr_wetness;
wr_wetness wr_wetness_of(const wr_solution *solution, wr_shore shore, int shape, int cell);

/* The share of the fluid that is moving in pooled cells, other than sheets. All the ranks of a team
 * take part. */
double wr_share_flowing_in_pools(wr_pool *pool, const wr_solution *solution);

#endif
