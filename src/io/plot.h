/* Pictures of a solution. */
#ifndef WR_PLOT_H
#define WR_PLOT_H

#include "analysis/readout.h"
#include "io/canvas.h"
#include "io/window.h"

/* In 1D, the polynomials with their bounds and any exact solution; in 2D, a colour map; in 3D, one
 * of a slice. The path ends in .png or .svg. `run` is a state file's: it gives the title, and the
 * exact solution as { "x": [..], "<field>": [..] }. */
weir_status wr_plot(const char *path, const wr_solution *solution, const json_t *run,
                    const weir_picture *picture);

/* "sod, t = 0.2, order 3, 100 cells, limiter certified" */
const char *wr_plot_title(wr_pool *pool, const wr_solution *solution, const json_t *run);

/* What is drawn: one of the readout's columns, or the length of a vector of several. */
typedef struct wr_shown {
  const char *label;
  int first, components;
} wr_shown;

/* Its value from the readout's, which are `stride` apart. */
double wr_shown_value(wr_shown shown, const double *values, int stride);

/* What the two kinds of picture are given. They start the canvas. */
typedef struct wr_figure {
  wr_pool pool;
  const wr_solution *solution;
  const weir_picture *picture;
  wr_window window;
  wr_readout readout;
  const json_t *exact;
  const char *title;
  int fields;
  wr_shown *field; /* a colour map shows the first */
  bool svg;
  wr_canvas canvas;
} wr_figure;

void wr_draw_curves(wr_figure *figure);
void wr_draw_map(wr_figure *figure);

/* Settles the upward range of axes that have been widened to hold the values. */
void wr_figure_range(const wr_figure *figure, wr_axes *axes, double margin);

#endif
