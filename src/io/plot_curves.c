/* The picture of a 1D solution: a panel for each field. */
#include <math.h>
#include <string.h>

#include "io/plot.h"
#include "mesh/geometry.h"

enum { LEFT = 105, RIGHT = 30, TOP = 62, GAP = 14, MOST_ROWS = 6 /* in a single column */ };

typedef enum { SOLUTION, EXACT, BOUND, STYLES } style;

/* Every cell sampled at the same points. */
typedef struct samples {
  int each, count;
  double *x, *fields, *constraints; /* [point], [field][point], [constraint][point] */
} samples;

static samples sample(wr_pool *pool, const wr_solution *solution) {
  const wr_model *model = solution->model;
  const wr_cells *cells = &solution->mesh->cells[WR_LINE];
  const int each = (int)fmax(solution->order + 1, fmin(60, 6000.0 / cells->total)),
            count = each * cells->total;
  const wr_points points = wr_equispaced(pool, cells->shape, each - 1);
  wr_sampler sampler = wr_sampler_new(pool, solution, &points);
  wr_mapping mapping = wr_mapping_new(pool, cells, &points);
  const samples all = {each, count, WR_NEW(pool, double, count),
                       WR_NEW(pool, double, (int64_t)count * model->fields),
                       WR_NEW(pool, double, (int64_t)count * model->constraints)};
  double *state = WR_NEW(pool, double, (int64_t)count * model->variables);
  /* Each cell's row is its points' positions, then their states. */
  const int width = each * (1 + model->variables);
  double *rows = WR_NEW(pool, double, (int64_t)cells->total *width),
         *owned = WR_NEW(pool, double, cells->total);
  const size_t bytes = (size_t)each * sizeof *state;
  for (int cell = 0; cell < cells->count; cell++) {
    double *row = rows + (int64_t)wr_cell_origin(cells, cell) * width;
    owned[wr_cell_origin(cells, cell)] = 1;
    wr_sampler_evaluate(&sampler, cell);
    wr_mapping_place(&mapping, cell);
    memcpy(row, mapping.x, bytes);
    memcpy(row + each, sampler.state, bytes * (size_t)model->variables);
  }
  wr_team_pick(solution->mesh->team, cells->total, owned, width, rows);
  for (int cell = 0; cell < cells->total; cell++)
    for (int k = 0; k <= model->variables; k++)
      memcpy((k ? state + (k - 1) * count : all.x) + cell * each,
             rows + (int64_t)cell * width + k * each, bytes);
  wr_program_run(&model->to_fields, count, state, all.fields);
  wr_program_run(&model->to_constraints, count, state, all.constraints);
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

/* The line breaks after every `each` points, and where a value is not finite. */
static void trace(cairo_t *pen, const wr_axes *axes, const double *x, const double *y, int count,
                  int each) {
  for (int i = 0; i < count; i++) {
    if (i % each == 0 || !isfinite(y[i])) cairo_new_sub_path(pen);
    if (isfinite(y[i])) cairo_line_to(pen, wr_axes_x(axes, x[i]), wr_axes_y(axes, y[i]));
  }
}

static void widen(wr_axes *axes, int axis, const double *values, int count) {
  for (int i = 0; i < count; i++) {
    if (!isfinite(values[i])) continue;
    axes->low[axis] = fmin(axes->low[axis], values[i]);
    axes->high[axis] = fmax(axes->high[axis], values[i]);
  }
}

static double *numbers_of(wr_pool *pool, const json_t *list, int count) {
  double *numbers = WR_NEW(pool, double, count);
  for (int i = 0; i < count; i++) {
    const json_t *item = json_array_get(list, (size_t)i);
    numbers[i] = json_is_number(item) ? json_number_value(item) : (double)NAN;
  }
  return numbers;
}

static void draw_panel(wr_figure *figure, const samples *all, int field, wr_axes axes, bool last,
                       bool *used) {
  const wr_model *model = figure->solution->model;
  cairo_t *pen = figure->canvas.pen;
  const double *y = all->fields + field * all->count;
  const json_t *listed =
      json_object_get(json_object_get(figure->exact, "fields"), model->field[field]);
  const int known = (int)json_array_size(listed);
  const double *exact = numbers_of(&figure->pool, listed, known);
  /* A constraint belongs in the panel if it takes the very same values as the field. */
  double bounds[2] = {NAN, NAN};
  for (int c = 0; c < model->constraints; c++)
    if (memcmp(all->constraints + c * all->count, y, (size_t)all->count * sizeof *y) == 0) // NOLINT
      bounds[0] = model->constraint[c].min, bounds[1] = model->constraint[c].max;
  widen(&axes, 0, all->x, all->count);
  widen(&axes, 1, y, all->count);
  widen(&axes, 1, exact, known);
  widen(&axes, 1, bounds, 2);
  wr_open_range(&axes.low[1], &axes.high[1]);
  const double margin = 0.06 * (axes.high[1] - axes.low[1]);
  axes.low[1] -= margin;
  axes.high[1] += margin;
  for (int k = 0; k < 2; k++) {
    trace(pen, &axes, (double[]){axes.low[0], axes.high[0]}, (double[]){bounds[k], bounds[k]}, 2,
          2);
    used[BOUND] = used[BOUND] || isfinite(bounds[k]);
  }
  stroke(pen, BOUND);
  trace(pen, &axes, numbers_of(&figure->pool, json_object_get(figure->exact, "x"), known), exact,
        known, known);
  stroke(pen, EXACT);
  used[EXACT] = used[EXACT] || known;
  trace(pen, &axes, all->x, y, all->count, all->each);
  stroke(pen, SOLUTION);
  wr_axes_draw(&figure->canvas, &axes, last ? "x" : NULL, model->field[field], false);
}

void wr_draw_curves(wr_figure *figure) {
  static const char *const legend[STYLES] = {"solution", "exact", "bounds"};
  const samples all = sample(&figure->pool, figure->solution);
  const int count = figure->fields;
  const int columns = count <= MOST_ROWS ? 1 : (int)ceil(sqrt(count / 2.5));
  const int rows = (count + columns - 1) / columns;
  const int width = columns == 1 ? 860 : 560, height = count == 1 ? 340 : 200;
  bool used[STYLES] = {true};
  wr_canvas *canvas = &figure->canvas;
  wr_canvas_init(canvas, columns * width, TOP + rows * (height + GAP) + 42, figure->svg);
  wr_canvas_text(canvas, LEFT, 18, 0, true, figure->title);
  for (int k = 0; k < count; k++) {
    const int column = k / rows, row = k % rows;
    const wr_axes axes = {LEFT + column * width, TOP + row * (height + GAP),
                          width - LEFT - RIGHT,  height,
                          {HUGE_VAL, HUGE_VAL},  {-HUGE_VAL, -HUGE_VAL}};
    draw_panel(figure, &all, figure->field[k], axes, row + 1 == rows || k + 1 == count, used);
  }
  for (int which = 0, x = LEFT; which < STYLES; x += 120 * used[which++]) {
    if (!used[which]) continue;
    cairo_move_to(canvas->pen, x, 44);
    cairo_rel_line_to(canvas->pen, 28, 0);
    stroke(canvas->pen, (style)which);
    wr_canvas_text(canvas, x + 34, 44, 0, true, legend[which]);
  }
}
