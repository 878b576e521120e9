/* Looks over the states that a run starts from and that its boundaries give: they must be
 * admissible, and they settle the levels that scale with the data. */
#ifndef WR_CENSUS_H
#define WR_CENSUS_H

#include "analysis/audit.h"
#include "script/case.h"

enum { WR_CENSUS_EXAMPLES = 32 };

/* An extreme of a constraint, and the part of the case that gave it. */
typedef struct wr_witness {
  double value, x[3];
  const char *place, *what;
} wr_witness;

typedef struct wr_census {
  wr_pool pool;
  wr_case *script;
  wr_team *team;
  const wr_solution *solution; /* if set, the inside state for boundaries that depend on it */
  bool only_varying; /* it takes only boundaries that prescribe a state which varies along them */
  wr_program flux, speed, indicator;
  wr_program diffusivity, mean_diffusivity; /* with no results if there is no diffusion */
  wr_witness *least, *greatest;             /* [constraint]; NaN counts as least */
  wr_witness undefined;        /* a state with no finite flux or wave speed, if it has a place */
  wr_witness ill_diffusing;    /* likewise, one whose diffusion is unsound, */
  const char *diffusion_fault; /* and how */
  const char *unmet;           /* the error for a boundary's requirement, or NULL */
  double largest_indicator;
  double size[WR_MAX_VARIABLES];                        /* each variable's greatest magnitude */
  double example[WR_CENSUS_EXAMPLES][WR_MAX_VARIABLES]; /* drawn evenly from the states seen */
  int64_t seen;
  uint64_t seed;
  int room;
  double *inputs, *results;
} wr_census;

void wr_census_init(wr_census *census, wr_case *script, wr_team *team);
void wr_census_free(wr_census *census);

/* Takes in q[variable][point] at x[dimension][point]. Errors will start with `place`, and call the
 * states `what`. */
void wr_census_add(wr_census *census, int points, const double *q, const double *x,
                   const char *place, const char *what);

/* Takes in the states that the boundaries give, at every node and up to the case's stop, in a run
 * that starts at `time`. All of a team must call it. */
void wr_census_add_boundaries(wr_census *census, const wr_mesh *mesh, double time);

/* Sets the model's levels from what the whole team saw, then checks the states against them.
 * Every function of the case has been called by now, so it also refuses a setting that none used.
 */
weir_status wr_census_conclude(wr_census *census);

/* Sets the levels for a run that goes on from `solution`: those of the `saved` model, widened by
 * what the boundaries give up to the case's stop. It also widens the model's "indicator_scale", and
 * refuses intervals that are absurd for the rest of the run. */
weir_status wr_resume_levels(wr_case *script, const wr_solution *solution, const wr_model *saved);

/* Widens any bounds from the data by what the boundaries give at the nodes of a new mesh. */
weir_status wr_widen_levels(wr_case *script, const wr_solution *solution);

/* Looks, at and round the states seen, for one that does not come back from its primitive
 * variables. */
weir_status wr_check_primitives(const wr_census *census);

/* Looks, by sampling round the states seen, for two admissible states whose midpoint is not. */
weir_status wr_check_convexity(const wr_census *census);

#endif
