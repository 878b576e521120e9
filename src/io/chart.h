/* Curves in panels, one above another: a run's history, or the pressure along a wall. */
#ifndef WR_CHART_H
#define WR_CHART_H

#include "io/canvas.h"

enum { WR_MOST_CURVES = 6, WR_MOST_PANELS = 12 };

typedef struct wr_curve {
  const char *name;
  int count;
  const double *x, *y; /* it breaks where y is not finite */
} wr_curve;

typedef struct wr_panel {
  const char *label;
  bool log, inverted;
  double settled_from; /* the share of each curve, from its start, that may leave the panel */
  int curves;
  wr_curve curve[WR_MOST_CURVES];
} wr_panel;

typedef struct wr_chart {
  const char *title, *across;
  bool svg;
  int panels;
  wr_panel panel[WR_MOST_PANELS];
} wr_chart;

/* Each of these does nothing if there is no more room. The first then gives NULL, which the second
 * takes. */
wr_panel *wr_chart_add_panel(wr_chart *chart, const char *label);
void wr_panel_add_curve(wr_panel *panel, wr_curve curve);

weir_status wr_draw_chart(const char *path, const wr_chart *chart);

/* Panels stand in columns, beneath a title. This starts a canvas for so many. */
typedef struct wr_grid {
  int panels, rows, width, height;
} wr_grid;

wr_grid wr_grid_init(wr_canvas *canvas, int panels, bool svg, const char *title);

/* A panel's axes, with empty ranges. `*lowest` is whether no other is below it. */
wr_axes wr_grid_axes(const wr_grid *grid, int panel, bool *lowest);

#endif
