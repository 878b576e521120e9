/* What a state file keeps of a run, and a run that goes on from one. */
#ifndef WR_RESUME_H
#define WR_RESUME_H

#include "analysis/audit.h"
#include "analysis/norms.h"
#include "run/convergence.h"
#include "run/refinement.h"
#include "solver/solver.h"

/* The parts of a run that outlive its process. All are borrowed. */
typedef struct wr_run_parts {
  wr_case *script;
  wr_solution *solution;
  wr_pace *pace;
  wr_totals *start;        /* of the initial data */
  wr_totals *counted_from; /* when the pace's gains were zero */
  wr_audit *audit;
  wr_convergence *convergence; /* of a steady run */
  bool *averages_dropped;      /* the state had averages in time that the case does not carry on */
  wr_adapt_record *adapted;    /* of an adaptive run */
} wr_run_parts;

/* A state file's `run`. Bounds are judged to the round-off of a precision's `epsilon`. */
json_t *wr_describe_run(const wr_run_parts *parts, double epsilon);

/* Sets the parts from a state file, and gives the caller its `run`. If just one of the state and
 * the case is steady, or both are but their equations differ, the run starts afresh from that
 * state, at time 0. `run` is then NULL, and only the solution is set, with the earlier convergence
 * if both are steady. A state that is not of this case is bad input. */
weir_status wr_resume_run(const wr_run_parts *parts, const char *path, json_t **run);

#endif
