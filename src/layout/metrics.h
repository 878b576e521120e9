/* The geometry that the kernels read. */
#ifndef WR_METRICS_H
#define WR_METRICS_H

#include "layout/layout.h"
#include "mesh/geometry.h"

/* Fills in the geometry of one batch's cells. */
typedef struct wr_metrics {
  const wr_batch *batch;
  wr_geometry_layout at;
  wr_face face[WR_MAX_FACES];
  wr_mapping at_nodes;
  wr_weigher weigher;
  wr_map slope[3]; /* from nodal values to their derivatives at the nodes */
  double *offset, *x, *dx, *product, *derived;
} wr_metrics;

wr_metrics wr_metrics_new(wr_pool *pool, const wr_layout *layout, const wr_batch *batch);

/* Writes all of a cell's `geometry` but `live`, `excess` and `renumbering`. */
void wr_find_metrics(wr_metrics *metrics, int cell, double *geometry);

#endif
