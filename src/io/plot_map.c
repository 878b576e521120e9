/* The picture of a 2D solution, or of a slice through a 3D one. Every pixel is the polynomial's own
 * value there. */
#include <math.h>

#include "analysis/probe.h"
#include "io/plot.h"
#include "mesh/geometry.h"

enum {
  LEFT = 90,
  TOP = 44,
  BAR = 18,
  SHADES = 256,
  LEAST_WIDTH = 640,
  BAND = 32 /* rows found at once */
};

/* From dark blue through green to yellow, and ever lighter, so that it also reads in grey. */
static uint32_t shade(double share) {
  static const double stops[][3] = {
      {40, 16, 84}, {56, 88, 142}, {34, 146, 140}, {104, 202, 96}, {250, 232, 48}};
  const double place = 4 * fmin(fmax(share, 0), 1);
  const int k = place < 3 ? (int)place : 3;
  uint32_t pixel = 0xFF;
  for (int c = 0; c < 3; c++)
    pixel =
        pixel << 8 | (uint32_t)lround(stops[k][c] + (place - k) * (stops[k + 1][c] - stops[k][c]));
  return pixel;
}

/* values[row][column] fills the axes, with NaN left blank. */
static void paint(wr_canvas *canvas, const wr_axes *axes, const double *values, int columns,
                  int rows, double low, double high) {
  cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, columns, rows);
  uint32_t *pixels = (void *)cairo_image_surface_get_data(image);
  const int stride = cairo_image_surface_get_stride(image) / 4;
  for (int k = 0; pixels && k < rows * columns; k++)
    pixels[k / columns * stride + k % columns] =
        isfinite(values[k]) ? shade((values[k] - low) / (high - low)) : 0;
  cairo_surface_mark_dirty(image);
  cairo_save(canvas->pen);
  cairo_translate(canvas->pen, axes->left, axes->top);
  cairo_scale(canvas->pen, axes->width / columns, axes->height / rows);
  cairo_set_source_surface(canvas->pen, image, 0, 0);
  cairo_pattern_set_filter(cairo_get_source(canvas->pen), CAIRO_FILTER_NEAREST);
  cairo_paint(canvas->pen);
  cairo_restore(canvas->pen);
  cairo_surface_destroy(image);
}

void wr_draw_map(wr_figure *figure) {
  const wr_solution *solution = figure->solution;
  double lower[3], upper[3];
  wr_mesh_extent(solution->mesh, lower, upper);
  const double aspect = (upper[0] - lower[0]) / (upper[1] - lower[1]);
  const int columns = (int)fmin(fmax(520 * sqrt(aspect), 120), 1000);
  const int rows = (int)fmin(fmax(columns / aspect, 120), 1000);
  const wr_axes axes = {LEFT, TOP, columns, rows, {lower[0], lower[1]}, {upper[0], upper[1]}};
  double *values = WR_NEW(&figure->pool, double, rows *columns);
  double *fields = WR_NEW(&figure->pool, double, BAND *columns * solution->model->fields);
  const int dimension = solution->mesh->dimension;
  double *x = WR_NEW(&figure->pool, double, 3 * BAND * columns);
  /* The slice is a hair off the middle, where it would often run along faces. */
  const double z = lower[2] + (upper[2] - lower[2]) * (0.5 + 1e-7);
  double low = HUGE_VAL, high = -HUGE_VAL;
  wr_probe probe;
  wr_probe_init(&probe, solution);
  probe.cells_only = true;
  for (int top = 0; top < rows; top += BAND) {
    const int count = (rows - top < BAND ? rows - top : BAND) * columns;
    for (int i = 0; i < count; i++) {
      const int row = top + i / columns;
      x[i * dimension] = lower[0] + (upper[0] - lower[0]) * (i % columns + 0.5) / columns;
      x[i * dimension + 1] = upper[1] - (upper[1] - lower[1]) * (row + 0.5) / rows;
      if (dimension == 3) x[i * dimension + 2] = z;
    }
    wr_probe_points(&probe, (size_t)count, x, fields, NULL);
    for (int i = 0; i < count; i++) {
      const double value = values[top * columns + i] =
          fields[i * solution->model->fields + figure->field[0]];
      if (isfinite(value)) low = fmin(low, value), high = fmax(high, value);
    }
  }
  wr_probe_free(&probe);
  wr_open_range(&low, &high);

  wr_canvas *canvas = &figure->canvas;
  wr_canvas_init(canvas, (int)fmax(LEFT + columns + 150, LEAST_WIDTH), TOP + rows + 56,
                 figure->svg);
  wr_canvas_text(
      canvas, LEFT, 20, 0, true,
      solution->mesh->dimension < 3
          ? figure->title
          : wr_format(&figure->pool, "%s, z = %.4g", figure->title, (lower[2] + upper[2]) / 2));
  paint(canvas, &axes, values, columns, rows, low, high);
  wr_axes_draw(canvas, &axes, "x", "y", false);
  const wr_axes bar = {LEFT + columns + 24, TOP, BAR, rows, {0, low}, {1, high}};
  double ramp[SHADES];
  for (int k = 0; k < SHADES; k++) ramp[k] = 1 - (k + 0.5) / SHADES;
  paint(canvas, &bar, ramp, 1, SHADES, 0, 1);
  wr_axes_draw(canvas, &bar, NULL, solution->model->field[figure->field[0]], true);
}
