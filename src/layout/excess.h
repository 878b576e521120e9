/* A face's nodes integrate a varying transport velocity inexactly. A flow that is free of
 * divergence would then change the mean of a constant, and push it through a bound that it lies on.
 * The excess is the error per unit area, which the Riemann solver takes off again. */
#ifndef WR_EXCESS_H
#define WR_EXCESS_H

#include "layout/layout.h"

/* Sets excess[shape] to [cell][face], or leaves it NULL if the model has no `transport`. */
void wr_find_excess(wr_pool *pool, const wr_layout *layout, double *excess[WR_SHAPES]);

#endif
