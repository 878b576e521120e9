/* A solution on a device, and the steps that advance it. If its mesh is a piece, all of the team
 * load and advance together. */
#ifndef WR_SOLVER_H
#define WR_SOLVER_H

#include "solver/layout.h"

/* How far a run has come. With the solution, it is all that a restart needs. */
typedef struct wr_pace {
  double time, time_rest;   /* the time is their sum */
  double dt, rate, caution; /* see kernels/shared.h */
  int64_t steps, rejected;
  int64_t limited, searched, exhausted, blended; /* cells, summed over the accepted stages */
} wr_pace;

typedef struct wr_solver wr_solver;

/* Compiles and allocates. One of `cfl` and `dt` is zero. The layout must outlive the solver, and
 * its model must have its levels. Free the solver whatever the outcome. */
weir_status wr_solver_new(const wr_layout *layout, double cfl, double dt, wr_solver **solver);
void wr_solver_free(wr_solver *solver); /* takes NULL */

/* Takes the layout's solution as the state. With a `pace`, the run goes on from there. Without, the
 * state is limited, and the run starts at the solution's time. */
weir_status wr_solver_load(wr_solver *solver, const wr_pace *pace);

/* Tries at most `steps` steps toward `target`, and lands on it exactly if it gets there. If no step
 * can be taken it fails, saying when and where, and the state is the last good one. */
weir_status wr_solver_advance(wr_solver *solver, double target, int steps);

const wr_pace *wr_solver_pace(const wr_solver *solver);

/* For a solver that only limits: takes `change`, the matrices from another solver's nodes and back.
 */
void wr_solver_prepare_exchange(wr_solver *solver, const double *change);

/* As weir_limit, or as weir_limit_buffer if `on_device`. */
weir_status wr_solver_limit_cells(wr_solver *solver, size_t cells, bool on_device, void *u,
                                  void *alphas);

/* What this rank sends to others in a step, besides two small reductions. */
typedef struct wr_traffic {
  double messages, bytes;
} wr_traffic;

wr_traffic wr_solver_traffic(const wr_solver *solver);

typedef struct wr_costs {
  double stage[3], control; /* seconds, each launched and awaited alone */
  double streamed;          /* bytes that a step must at least read and write */
  double bandwidth;         /* bytes a second, of a kernel that only adds two states into a third */
} wr_costs;

/* Times a solver that has taken a step. Its state is lost. */
weir_status wr_solver_measure(wr_solver *solver, wr_costs *costs);

/* Copies the state into a solution on the layout's mesh. */
weir_status wr_solver_fetch(wr_solver *solver, wr_solution *solution);

#endif
