/* A solution on a device, and the steps that advance it. If its mesh is a piece, all of the team
 * load and advance together. */
#ifndef WR_SOLVER_H
#define WR_SOLVER_H

#include "solver/binding.h"
#include "solver/compile.h"

/* How far a run has come. With the solution, it is all that a restart needs. kernels/shared.h
 * describes the members that the clock and the tally have too. */
typedef struct wr_pace {
  double time, time_rest; /* the time is their sum; in a steady run it counts the steps */
  bool has_rates;         /* of the state as it is, which has been limited */
  double dt, rate[WR_RATES], caution;
  double overstep, stable_dt;
  int64_t steps, rejected, steps_set_by[WR_FIXED + 1];
  int64_t limited, searched, exhausted, blended; /* cells, summed over the accepted stages */
  double gain[WR_GAINS][WR_MAX_VARIABLES];       /* what has been added to each total, and how */
} wr_pace;

typedef struct wr_solver {
  wr_binding binding;
  wr_pace pace;
  double target;
  int64_t cleared; /* the step for which the bounds were last cleared, counting from 1 */
} wr_solver;

/* Allocates. One of `cfl` and `dt` is zero. The program and the layout must outlive the solver, and
 * the model must have its levels. The solver must not be moved. Free it whatever the outcome. */
weir_status wr_solver_init(wr_solver *solver, const wr_compiled *compiled, const wr_layout *layout,
                           double cfl, double dt);
void wr_solver_free(wr_solver *solver); /* takes one that is zeroed */

/* Takes the layout's solution as the state. The run goes on from the `pace`, or else starts at the
 * solution's time. Unless the pace has its rates, the state is limited first. */
weir_status wr_solver_load(wr_solver *solver, const wr_pace *pace);

/* Tries at most `steps` steps toward `target`, and lands on it exactly if it gets there. If no step
 * can be taken it fails, saying when and where, and the state is the last good one. */
weir_status wr_solver_advance(wr_solver *solver, double target, int steps);

/* In a steady run: has the mean of the states begin anew after `step`. If `taking` it, the mean so
 * far first becomes the state. That is a convex combination, so it is in bounds. */
weir_status wr_solver_begin_window(wr_solver *solver, int64_t step, bool taking);

/* From now on, no cell's blend falls. */
void wr_solver_hold_blend(wr_solver *solver);

/* Gives a solution the present time and step. */
void wr_solver_date(const wr_solver *solver, wr_solution *solution);

/* Copies the state into a solution on the layout's mesh. */
weir_status wr_solver_fetch(wr_solver *solver, wr_solution *solution);

/* After a step that could not be taken: the last stage that wr_solver_replay can give. It is 0 if
 * the step failed for another reason than a fault in a stage. */
int wr_solver_failed_stage(const wr_solver *solver);

/* Takes that step again as far as `stage`, from 1, and fetches the state and the time which that
 * stage reads. The stage after the last reads the step's result. */
weir_status wr_solver_replay(wr_solver *solver, int stage, wr_solution *solution);

#endif
