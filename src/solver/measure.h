/* Times a solver's kernels one by one, for `weir bench`. */
#ifndef WR_MEASURE_H
#define WR_MEASURE_H

#include "solver/solver.h"

typedef struct wr_costs {
  double *stage, control; /* seconds, each launched and awaited alone; the first stage is entry 0 */
  double streamed;        /* bytes that a step must at least read and write */
  double bandwidth;       /* bytes a second, of a kernel that only adds two states into a third */
} wr_costs;

/* The solver must have taken a step, and be in no team. Its state is lost. */
weir_status wr_measure_solver(wr_pool *pool, wr_solver *solver, wr_costs *costs);

#endif
