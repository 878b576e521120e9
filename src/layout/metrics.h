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
  /* The metric is that of an interpolant of the map, which passes through some points. */
  wr_mapping through;
  wr_map slope[3]; /* from values there to their derivatives at the nodes */
  wr_map
      across[2]; /* superparametric quads: likewise across each line of nodes, at its first point */
  /* Where the metric must give each face its true area: a rule on each face, and the map there. */
  wr_points face_rule[WR_MAX_FACES];
  wr_mapping on_face[WR_MAX_FACES];
  double *metric; /* [node][reference axis][axis], of the last curved cell */
  double *offset, *x /* [axis][point of `through`] */, *dx, *product, *derived;
} wr_metrics;

wr_metrics wr_metrics_new(wr_pool *pool, const wr_layout *layout, const wr_batch *batch);

/* Writes all of a cell's `geometry` but `live`, `excess` and `renumbering`. */
void wr_find_metrics(wr_metrics *metrics, int cell, double *geometry);

/* Of that same cell, given its `geometry`: the position of each node of a face, and the outward
 * normal there times the area for a unit of reference area. */
void wr_find_face_metrics(wr_metrics *metrics, int cell, const double *geometry, int face,
                          double (*x)[3], double (*normal)[3]);

/* Fills in the field `rule_geometry` of one batch's curved cells. */
typedef struct wr_rule_metrics {
  wr_rule_layout at;
  wr_mapping mapping;
  wr_weigher weigher;
  wr_map projection;
  double *weight;
} wr_rule_metrics;

wr_rule_metrics wr_rule_metrics_new(wr_pool *pool, const wr_layout *layout, const wr_batch *batch);
void wr_find_rule_metrics(wr_rule_metrics *metrics, int cell, double *geometry);

#endif
