/* Finds which of a case's traced functions is to blame for a value that is not finite. */
#ifndef WR_UNDEFINED_H
#define WR_UNDEFINED_H

#include "mesh/solution.h"

/* Evaluates every function that the model gives a `title`, wherever the scheme would, on this
 * rank's cells. Fails, naming the function, the variable, the point and the state, if one of them
 * turns admissible states into a result that is not finite, or a boundary gives one that is not
 * admissible. */
weir_status wr_check_functions(const wr_solution *solution);

#endif
