/* Between a solution and one of order 1 on the same mesh, at which a steady run may begin. */
#ifndef WR_ORDERS_H
#define WR_ORDERS_H

#include "mesh/solution.h"

/* The projection, which keeps each cell's mean. */
void wr_lower_order(const wr_solution *high, wr_solution *low);

/* The same polynomials at the higher order, with the step and each cell's alpha and blend. The mean
 * of the window is kept at the corners only. */
void wr_raise_order(const wr_solution *low, wr_solution *high);

/* Undoes that, to the last bit. */
void wr_restore_order(const wr_solution *high, wr_solution *low);

#endif
