/* Pictures of a solution. */
#ifndef WR_PLOT_H
#define WR_PLOT_H

#include "io/canvas.h"
#include "mesh/solution.h"

/* In 1D, the polynomials with their bounds and any exact solution; in 2D, a colour map; in 3D, one
 * of a slice. The path ends in .png or .svg. `field` may be NULL. `run` is a state file's: it gives
 * the title, and the exact solution as { "x": [..], "<field>": [..] }. */
weir_status wr_plot(const char *path, const wr_solution *solution, const json_t *run,
                    const char *field);

/* What the two kinds of picture are given. They start the canvas. */
typedef struct wr_figure {
  wr_pool pool;
  const wr_solution *solution;
  const json_t *exact;
  const char *title;
  int fields, field[WR_MAX_VARIABLES];
  bool svg;
  wr_canvas canvas;
} wr_figure;

void wr_draw_curves(wr_figure *figure);
void wr_draw_map(wr_figure *figure);

/* Makes a range that is empty, or no wider than round-off, wide enough to draw. */
void wr_open_range(double *low, double *high);

#endif
