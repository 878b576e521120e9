/* From a point in space to the reference cell, by Newton's method. */
#ifndef WR_INVERSE_H
#define WR_INVERSE_H

#include "element/bernstein.h"
#include "mesh/outline.h"

/* Works on one cell at a time, and is quickest when that is the same as the last. */
typedef struct wr_inverter {
  const wr_cells *cells;
  wr_bernstein map;
  int cell;        /* whose control points these are */
  double *control; /* [axis][point] */
} wr_inverter;

wr_inverter wr_inverter_new(wr_pool *pool, const wr_cells *cells);

/* The Bernstein coefficients of a cell's map, as [axis][point]. The cell lies in their hull. They
 * last until a call for another cell. */
const double *wr_control_points(wr_inverter *self, int cell);

/* Where the map takes xi, which may be outside the reference cell. */
void wr_map_point(wr_inverter *self, int cell, const double *xi, double x[3]);

/* Its derivatives there, as [axis][reference axis]. */
void wr_map_jacobian(wr_inverter *self, int cell, const double *xi, double jacobian[3][3]);

/* Finds the xi that goes to x, or one on the cell's boundary if there is none. Returns 0 if x is in
 * the cell, to round-off; else how far out it is, as a share of the cell, or infinity. */
double wr_invert(wr_inverter *self, int cell, const double *x, double xi[3]);

/* Whether xi is clear of the reference cell's faces, so that no neighbour holds its point too. */
bool wr_is_well_inside(const wr_shape *shape, const double *xi);

/* Finds the point of a face that is nearest to x, and returns their distance. */
double wr_nearest_on_face(wr_inverter *self, int cell, const wr_cycle *face, const double x[3],
                          double xi[3]);

#endif
