/* The geometry that the kernels read. */
#ifndef WR_METRICS_H
#define WR_METRICS_H

#include "mesh/geometry.h"
#include "solver/layout.h"

/* Fills in the geometry of one batch's cells. */
typedef struct wr_surveyor {
  const wr_batch *batch;
  wr_geometry_layout at;
  wr_face face[WR_MAX_FACES];
  wr_mapping at_nodes;
  wr_weigher weigher;
  wr_map slope[3]; /* from nodal values to their derivatives at the nodes */
  double *offset, *x, *dx, *product, *derived;
} wr_surveyor;

wr_surveyor wr_surveyor_new(wr_pool *pool, const wr_layout *layout, const wr_batch *batch);

/* Writes all of a cell's `geometry` but `live` and `excess`. */
void wr_survey(wr_surveyor *surveyor, int cell, double *geometry);

/* A face's nodes integrate a varying transport velocity inexactly. A flow that is free of
 * divergence would then change the mean of a constant, and push it through a bound that it lies on.
 * The excess is the error per unit area, which the Riemann solver takes off again.
 *
 * Sets excess[shape] to [cell][face], or leaves it NULL if the model has no `transport`. */
void wr_find_excess(wr_pool *pool, const wr_layout *layout, double *excess[WR_SHAPES]);

#endif
