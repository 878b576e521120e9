/* The picture of a 1D solution: a panel for each field. */
#include <math.h>
#include <string.h>

#include "io/chart.h"
#include "io/plot.h"

typedef enum { SOLUTION, EXACT, BOUND, STYLES } style;

/* Every cell sampled at the same points. */
typedef struct samples {
  int each, count;
  double *x, *columns, *constraints; /* [point], [column][point], [constraint][point] */
} samples;

static samples sample(wr_figure *figure) {
  wr_pool *pool = &figure->pool;
  const wr_solution *solution = figure->solution;
  const wr_model *model = solution->model;
  const wr_cells *cells = &solution->mesh->cells[WR_LINE];
  double lower[3], upper[3];
  wr_mesh_extent(solution->mesh, lower, upper);
  const double zoom = (upper[0] - lower[0]) / (figure->window.high[0] - figure->window.low[0]);
  const int each =
      (int)fmax(solution->order + 1, fmin(60, 6000.0 * fmin(zoom, 100) / cells->total));
  const int count = each * cells->total, columns = figure->readout.columns;
  const wr_points points = wr_equispaced(pool, cells->shape, each - 1);
  wr_cell_reader reader = wr_cell_reader_new(pool, solution, &points);
  const samples all = {each, count, WR_NEW(pool, double, count),
                       WR_NEW(pool, double, (int64_t)count *columns),
                       WR_NEW(pool, double, (int64_t)count * model->constraints)};
  /* Each cell's row is its points' positions, then the readout's columns. */
  const int width = each * (1 + columns);
  double *rows = WR_NEW(pool, double, (int64_t)cells->total *width),
         *owned = WR_NEW(pool, double, cells->total);
  const size_t bytes = (size_t)each * sizeof *rows;
  for (int cell = 0; cell < cells->count; cell++) {
    double *row = rows + (int64_t)wr_cell_origin(cells, cell) * width;
    owned[wr_cell_origin(cells, cell)] = 1;
    wr_read_cell(&reader, &figure->readout, cell, row + each);
    memcpy(row, reader.mapping.x, bytes);
  }
  wr_team_pick(solution->mesh->team, cells->total, owned, width, rows);
  for (int cell = 0; cell < cells->total; cell++)
    for (int k = 0; k <= columns; k++)
      memcpy((k ? all.columns + (k - 1) * count : all.x) + cell * each,
             rows + (int64_t)cell * width + k * each, bytes);
  wr_program_run(&model->to_constraints, count, all.columns, all.constraints);
  return all;
}

static void stroke(cairo_t *pen, style which) {
  static const double colour[STYLES][3] = {{0.0, 0.35, 0.7}, {0.55, 0.55, 0.55}, {0.8, 0.2, 0.1}};
  static const double width[STYLES] = {1.6, 1.2, 1}, dash[] = {5, 4};
  cairo_set_source_rgb(pen, colour[which][0], colour[which][1], colour[which][2]);
  cairo_set_line_width(pen, width[which]);
  cairo_set_line_join(pen, CAIRO_LINE_JOIN_ROUND);
  cairo_set_dash(pen, dash, which == BOUND ? 2 : 0, 0);
  cairo_stroke(pen);
  cairo_set_dash(pen, dash, 0, 0);
}

static double *numbers_of(wr_pool *pool, const json_t *list, int count) {
  double *numbers = WR_NEW(pool, double, count);
  for (int i = 0; i < count; i++) {
    const json_t *item = json_array_get(list, (size_t)i);
    numbers[i] = json_is_number(item) ? json_number_value(item) : (double)NAN;
  }
  return numbers;
}

static void widen_within_window(wr_axes *axes, const double *x, const double *y, int count) {
  for (int i = 0; i < count; i++)
    if (x[i] >= axes->low[0] && x[i] <= axes->high[0]) wr_axes_widen(axes, 1, y + i, 1);
}

static void draw_faces(wr_canvas *canvas, const wr_axes *axes, const samples *all) {
  for (int i = 0; i < all->count; i += all->each) {
    cairo_move_to(canvas->pen, wr_axes_x(axes, all->x[i]), axes->top);
    cairo_rel_line_to(canvas->pen, 0, axes->height);
  }
  cairo_set_source_rgb(canvas->pen, 0.85, 0.85, 0.85);
  cairo_set_line_width(canvas->pen, 1);
  cairo_stroke(canvas->pen);
}

static void draw_panel(wr_figure *figure, const samples *all, wr_shown field, wr_axes axes,
                       bool lowest, bool *used) {
  const wr_model *model = figure->solution->model;
  wr_canvas *canvas = &figure->canvas;
  double *y = WR_NEW(&figure->pool, double, all->count);
  for (int i = 0; i < all->count; i++) y[i] = wr_shown_value(field, all->columns + i, all->count);
  const json_t *listed = json_object_get(json_object_get(figure->exact, "fields"), field.label);
  const int known = (int)json_array_size(listed);
  const double *exact = numbers_of(&figure->pool, listed, known);
  const double *exact_x = numbers_of(&figure->pool, json_object_get(figure->exact, "x"), known);
  /* A constraint belongs in the panel if it takes the very same values as the field. */
  double bounds[2] = {NAN, NAN};
  for (int c = 0; c < model->constraints; c++)
    if (memcmp(all->constraints + c * all->count, y, (size_t)all->count * sizeof *y) == 0) // NOLINT
      bounds[0] = model->constraint[c].min, bounds[1] = model->constraint[c].max;
  axes.low[0] = figure->window.low[0], axes.high[0] = figure->window.high[0];
  axes.log = figure->picture->log;
  widen_within_window(&axes, all->x, y, all->count);
  widen_within_window(&axes, exact_x, exact, known);
  wr_axes_widen(&axes, 1, bounds, 2);
  wr_figure_range(figure, &axes, 0.06);
  wr_axes_clip(canvas, &axes);
  if (figure->picture->mesh_lines) draw_faces(canvas, &axes, all);
  for (int k = 0; k < 2; k++) {
    wr_axes_trace(canvas, &axes, (double[]){axes.low[0], axes.high[0]},
                  (double[]){bounds[k], bounds[k]}, 2, 2);
    used[BOUND] = used[BOUND] || (bounds[k] >= axes.low[1] && bounds[k] <= axes.high[1]);
  }
  stroke(canvas->pen, BOUND);
  wr_axes_trace(canvas, &axes, exact_x, exact, known, known);
  stroke(canvas->pen, EXACT);
  used[EXACT] = used[EXACT] || known;
  wr_axes_trace(canvas, &axes, all->x, y, all->count, all->each);
  stroke(canvas->pen, SOLUTION);
  cairo_restore(canvas->pen);
  wr_axes_draw(canvas, &axes, lowest ? "x" : NULL, field.label, false);
}

void wr_draw_curves(wr_figure *figure) {
  static const char *const legend[STYLES] = {"solution", "exact", "bounds"};
  const samples all = sample(figure);
  bool used[STYLES] = {true}, lowest = false;
  wr_canvas *canvas = &figure->canvas;
  const wr_grid grid = wr_grid_init(canvas, figure->fields, figure->svg, figure->title);
  for (int k = 0; k < figure->fields; k++) {
    const wr_axes axes = wr_grid_axes(&grid, k, &lowest);
    draw_panel(figure, &all, figure->field[k], axes, lowest, used);
  }
  double x = wr_grid_axes(&grid, 0, &lowest).left;
  for (int which = 0; which < STYLES; x += 120 * used[which++]) {
    if (!used[which]) continue;
    cairo_move_to(canvas->pen, x, 44);
    cairo_rel_line_to(canvas->pen, 28, 0);
    stroke(canvas->pen, (style)which);
    wr_canvas_text(canvas, x + 34, 44, 0, true, legend[which]);
  }
}
