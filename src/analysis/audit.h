/* The extremes of each constraint, by plain sampling on the host. It shares no search with the
 * limiters, so it is a check on them. */
#ifndef WR_AUDIT_H
#define WR_AUDIT_H

#include "mesh/geometry.h"
#include "mesh/solution.h"

typedef struct wr_extreme {
  double value, time, x[3];
} wr_extreme;

typedef struct wr_range {
  wr_extreme least, greatest;
  bool undefined; /* some sample was NaN */
} wr_range;

typedef struct wr_audit {
  wr_pool pool;
  const wr_solution *solution;
  int samples;     /* a direction */
  wr_range *range; /* [constraint] */
  struct wr_audit_grid *grid;
  int grids;
} wr_audit;

/* Samples are equispaced and include the faces; the nodes are sampled as well. With 0 `samples` the
 * number suits the dimension. Free the audit whatever the outcome. */
weir_status wr_audit_init(wr_audit *audit, const wr_solution *solution, int samples);
void wr_audit_free(wr_audit *audit);

/* Widens the ranges by the solution as it now is, on all the ranks of its team. */
void wr_audit_take(wr_audit *audit);

/* How far a constraint may pass its bounds by the round-off of a precision's `epsilon`. */
double wr_audit_slack(const wr_audit *audit, int constraint, double epsilon);

/* Whether it has kept them, to that round-off. */
bool wr_audit_holds(const wr_audit *audit, int constraint, double epsilon);

/* By constraint name: min, max, where and when each was seen, and whether the bounds held. */
json_t *wr_audit_describe(const wr_audit *audit, double epsilon);

/* Widens the ranges by such a description. */
void wr_audit_resume(wr_audit *audit, const json_t *description);

#endif
