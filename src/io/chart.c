#include "io/chart.h"

#include <math.h>

#include "base/pool.h"

enum { LEFT = 105, RIGHT = 30, TOP = 62, GAP = 14, MOST_ROWS = 6 /* in a single column */ };

wr_grid wr_grid_init(wr_canvas *canvas, int panels, bool svg, const char *title) {
  const int columns = panels <= MOST_ROWS ? 1 : (int)ceil(sqrt(panels / 2.5));
  const wr_grid grid = {panels, (panels + columns - 1) / columns, columns == 1 ? 860 : 560,
                        panels == 1 ? 340 : 200};
  wr_canvas_init(canvas, columns * grid.width, TOP + grid.rows * (grid.height + GAP) + 42, svg);
  wr_canvas_title(canvas, LEFT, 18, columns * grid.width - LEFT - RIGHT, title);
  return grid;
}

wr_axes wr_grid_axes(const wr_grid *grid, int panel, bool *lowest) {
  const int column = panel / grid->rows, row = panel % grid->rows;
  *lowest = row + 1 == grid->rows || panel + 1 == grid->panels;
  return (wr_axes){.left = LEFT + column * grid->width,
                   .top = TOP + row * (grid->height + GAP),
                   .width = grid->width - LEFT - RIGHT,
                   .height = grid->height,
                   .low = {HUGE_VAL, HUGE_VAL},
                   .high = {-HUGE_VAL, -HUGE_VAL}};
}

wr_panel *wr_chart_add_panel(wr_chart *chart, const char *label) {
  if (chart->panels == WR_MOST_PANELS) return NULL;
  chart->panel[chart->panels] = (wr_panel){.label = label};
  return &chart->panel[chart->panels++];
}

void wr_panel_add_curve(wr_panel *panel, wr_curve curve) {
  if (panel && panel->curves < WR_MOST_CURVES) panel->curve[panel->curves++] = curve;
}

/* A curve with far more points than the picture has pixels keeps the extremes of each run of them.
 */
static wr_curve thin_out(wr_pool *pool, wr_curve curve) {
  enum { RUNS = 2000 };
  if (curve.count <= 4 * RUNS) return curve;
  double *x = WR_NEW(pool, double, 2 * RUNS), *y = WR_NEW(pool, double, 2 * RUNS);
  for (int run = 0; run < RUNS; run++) {
    const int end = (int)((double)curve.count * (run + 1) / RUNS);
    int least = (int)((double)curve.count * run / RUNS), greatest = least;
    for (int i = least; i < end; i++) {
      if (curve.y[i] < curve.y[least] || isnan(curve.y[i])) least = i;
      if (curve.y[i] > curve.y[greatest]) greatest = i;
    }
    for (int k = 0; k < 2; k++) {
      const int i = (least < greatest) == (k == 0) ? least : greatest;
      x[2 * run + k] = curve.x[i], y[2 * run + k] = curve.y[i];
    }
  }
  return (wr_curve){curve.name, 2 * RUNS, x, y};
}

/* Okabe and Ito's colours, which people who are colour-blind can tell apart. */
static void stroke(cairo_t *pen, int curve) {
  static const double colour[WR_MOST_CURVES][3] = {{0, 0.45, 0.7},  {0.84, 0.37, 0},
                                                   {0, 0.62, 0.45}, {0.8, 0.47, 0.65},
                                                   {0.9, 0.62, 0},  {0.34, 0.71, 0.91}};
  cairo_set_source_rgb(pen, colour[curve][0], colour[curve][1], colour[curve][2]);
  cairo_set_line_width(pen, 1.6);
  cairo_set_line_join(pen, CAIRO_LINE_JOIN_ROUND);
  cairo_stroke(pen);
}

/* In a strip on the right of the axes. */
static double legend_width(wr_canvas *canvas, const wr_panel *panel) {
  double widest = 0;
  for (int k = 0; k < panel->curves && panel->curves > 1; k++)
    widest = fmax(widest, 24 + wr_canvas_width(canvas, panel->curve[k].name));
  return fmin(widest, 180);
}

static void draw_legend(wr_canvas *canvas, const wr_axes *axes, const wr_panel *panel) {
  for (int k = 0; k < panel->curves && panel->curves > 1; k++) {
    const double x = axes->left + axes->width + 10, y = axes->top + 14 + 18 * k;
    cairo_move_to(canvas->pen, x, y);
    cairo_rel_line_to(canvas->pen, 20, 0);
    stroke(canvas->pen, k);
    wr_canvas_text(canvas, x + 26, y, 0, true, panel->curve[k].name);
  }
}

static void draw_panel(wr_canvas *canvas, wr_axes axes, const wr_panel *panel, const char *across) {
  wr_pool pool = {0};
  axes.log = panel->log, axes.inverted = panel->inverted;
  for (const wr_curve *curve = panel->curve; curve < panel->curve + panel->curves; curve++) {
    const int first = (int)(panel->settled_from * curve->count);
    wr_axes_widen(&axes, 1, curve->y + first, curve->count - first);
  }
  wr_axes_open(&axes, panel->settled_from > 0 ? 0.5 : 0.06);
  wr_axes_clip(canvas, &axes);
  for (int k = 0; k < panel->curves; k++) {
    const wr_curve curve = thin_out(&pool, panel->curve[k]);
    wr_axes_trace(canvas, &axes, curve.x, curve.y, curve.count, curve.count);
    if (curve.count == 1 && isfinite(*curve.y))
      cairo_arc(canvas->pen, wr_axes_x(&axes, *curve.x), wr_axes_y(&axes, *curve.y), 2, 0,
                2 * M_PI);
    stroke(canvas->pen, k);
  }
  cairo_restore(canvas->pen);
  draw_legend(canvas, &axes, panel);
  wr_axes_draw(canvas, &axes, across, panel->label, false);
  wr_pool_free(&pool);
}

weir_status wr_draw_chart(const char *path, const wr_chart *chart) {
  wr_canvas canvas;
  const wr_grid grid = wr_grid_init(&canvas, chart->panels, chart->svg, chart->title);
  wr_axes all = {.low = {HUGE_VAL}, .high = {-HUGE_VAL}};
  for (const wr_panel *panel = chart->panel; panel < chart->panel + chart->panels; panel++)
    for (int k = 0; k < panel->curves; k++)
      wr_axes_widen(&all, 0, panel->curve[k].x, panel->curve[k].count);
  if (!(all.low[0] <= all.high[0])) all.low[0] = all.high[0] = 0;
  if (all.low[0] == all.high[0]) all.low[0] -= 1, all.high[0] += 1;
  double legend = 0;
  for (int k = 0; k < chart->panels; k++)
    legend = fmax(legend, legend_width(&canvas, &chart->panel[k]));
  for (int k = 0; k < chart->panels; k++) {
    bool lowest = false;
    wr_axes axes = wr_grid_axes(&grid, k, &lowest);
    axes.width -= legend;
    axes.low[0] = all.low[0], axes.high[0] = all.high[0];
    draw_panel(&canvas, axes, &chart->panel[k], lowest ? chart->across : NULL);
  }
  return wr_canvas_save(&canvas, path);
}
