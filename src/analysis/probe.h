/* A solution at any points in space: a tree of boxes finds the cell, and Newton's method the point
 * of the reference cell. */
#ifndef WR_PROBE_H
#define WR_PROBE_H

#include "analysis/readout.h"
#include "mesh/curve.h"
#include "mesh/inverse.h"

typedef struct wr_spot {
  int shape, cell;
  double xi[3];
} wr_spot;

typedef struct wr_probe {
  wr_pool pool;
  const wr_solution *solution;
  int64_t cells, leaves;
  wr_placed *sorted;
  double (*box)[2][3]; /* a binary heap, whose leaves each bound one of the sorted cells */
  int64_t last;        /* the leaf that held the last point */
  bool cells_only; /* no point counts as on a wall, which is far quicker where many are outside */
  wr_cycles cycles;
  struct {
    wr_inverter inverter;
    wr_bernstein basis;
    int expanded;    /* the cell whose coefficients these are */
    double *u;       /* [variable][coefficient] */
    double *average; /* [coefficient] */
  } by_shape[WR_SHAPES];
} wr_probe;

void wr_probe_init(wr_probe *probe, const wr_solution *solution);
void wr_probe_free(wr_probe *probe);

/* Call this when the solution has changed. */
void wr_probe_refresh(wr_probe *probe);

/* Finds the cell that holds x, to round-off. Failing that, it takes the nearest point of a cell
 * that is within `reach` of its own size. Returns 0 if x is in the mesh, that distance as a share
 * of the cell's size if it is near, and infinity if it is not. */
double wr_probe_find(wr_probe *probe, const double *x, double reach, wr_spot *spot);

/* The conserved variables there. */
void wr_probe_read(wr_probe *probe, const wr_spot *spot, double *q);

/* A readout's columns, as values[point][column], at x[point][dimension], over the whole mesh: all
 * the ranks of a team give the same points. A point on a face takes the same side whatever the
 * ranks and the other points. One between a curved wall and the faces that approximate it (see
 * mesh/wall.h) takes the values at the nearest point of the mesh. One that is outside gets NaN.
 * `owner` may be NULL, or else gets each point's cell, as its number in the whole mesh times
 * WR_SHAPES plus its shape, or WR_NONE. Returns how many are outside. It is quickest when points
 * that follow one another are close. */
size_t wr_probe_points(wr_probe *probe, const wr_readout *readout, size_t count, const double *x,
                       double *values, int64_t *owner);

#endif
