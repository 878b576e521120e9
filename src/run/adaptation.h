/* When an adaptive run changes its mesh, and how. docs/refinement.md gives the rules. */
#ifndef WR_ADAPTATION_H
#define WR_ADAPTATION_H

#include "analysis/norms.h"
#include "codegen/plan.h"
#include "run/refinement.h"

typedef enum {
  WR_AT_START,   /* only refines */
  WR_IF_URGENT,  /* leaves the mesh as it is, unless a buffer is wearing thin or much can go */
  WR_DEEPER,     /* only refines, and only if that is urgent */
  WR_AT_ANY_GAIN /* makes any change that is called for */
} wr_occasion;

typedef struct wr_decision {
  wr_marks marks;
  bool changes;
  bool unfinished; /* some leaves that are split may need splitting again */
} wr_decision;

/* Steps between looks at the mesh. */
int wr_adapt_interval(const wr_case *script, const wr_plan *plan);

/* The first step after this one at which there is a look, and what a look at some step is. */
int64_t wr_next_look(int interval, int64_t step);
wr_occasion wr_occasion_at(int interval, int64_t step);

/* Looks over a solution on the forest's mesh. The variables' `sizes` are those of the run's start.
 */
weir_status wr_decide(wr_pool *pool, wr_refinement *refinement, const wr_solution *solution,
                      const wr_plan *plan, const wr_totals *sizes, wr_occasion occasion,
                      wr_decision *decision);

#endif
