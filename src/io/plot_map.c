/* The picture of a 2D solution, or of a slice through a 3D one. Every pixel is the polynomial's own
 * value there. */
#include <math.h>

#include "analysis/probe.h"
#include "io/plot.h"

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

/* A point outside the mesh, or with no value, is left blank. */
static uint32_t colour_of(const wr_axes *bar, double value) {
  const uint32_t off_the_scale = 0xFFA0A0A0; /* a logarithmic one */
  if (!isfinite(value)) return 0;
  return bar->log && value <= 0 ? off_the_scale : shade(wr_axes_height(bar, value));
}

/* Halfway to black on a light colour, and to white on a dark one. */
static uint32_t with_line(uint32_t pixel) {
  const bool dark = (pixel >> 8 & 0xFF) < 100;
  return 0xFF000000 | ((pixel >> 1 & 0x7F7F7F) + (dark ? 0x606060 : 0));
}

/* pixels[row][column] fills the axes. */
static void paint(wr_canvas *canvas, const wr_axes *axes, const uint32_t *pixels, int columns,
                  int rows) {
  cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, columns, rows);
  uint32_t *data = (void *)cairo_image_surface_get_data(image);
  const int stride = cairo_image_surface_get_stride(image) / 4;
  for (int k = 0; data && k < rows * columns; k++)
    data[k / columns * stride + k % columns] = pixels[k];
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

/* The field and the cell at each pixel, as [row][column]. */
typedef struct raster {
  int columns, rows;
  double *value;
  int64_t *owner;
} raster;

static void place_pixel(const wr_figure *figure, const raster *image, int pixel, double *x) {
  const wr_window *window = &figure->window;
  const int column = pixel % image->columns, row = pixel / image->columns;
  const double across =
      window->low[0] + (window->high[0] - window->low[0]) * (column + 0.5) / image->columns;
  const double up =
      window->high[1] - (window->high[1] - window->low[1]) * (row + 0.5) / image->rows;
  for (int d = 0; d < figure->solution->mesh->dimension; d++)
    x[d] = window->origin[d] + across * window->axis[0][d] + up * window->axis[1][d];
}

static raster sample(wr_figure *figure) {
  const wr_window *window = &figure->window;
  const double aspect = (window->high[0] - window->low[0]) / (window->high[1] - window->low[1]);
  raster image = {.columns = (int)fmin(fmax(520 * sqrt(aspect), 120), 1000)};
  image.rows = (int)fmin(fmax(image.columns / aspect, 120), 1000);
  const int pixels = image.rows * image.columns, band = BAND * image.columns;
  const int dimension = figure->solution->mesh->dimension, width = figure->readout.columns;
  image.value = WR_NEW(&figure->pool, double, pixels);
  image.owner = WR_NEW(&figure->pool, int64_t, pixels);
  double *values = WR_NEW(&figure->pool, double, band *width);
  double *x = WR_NEW(&figure->pool, double, band *dimension);
  wr_probe probe;
  wr_probe_init(&probe, figure->solution);
  probe.cells_only = true;
  for (int first = 0; first < pixels; first += band) {
    const int count = pixels - first < band ? pixels - first : band;
    for (int i = 0; i < count; i++) place_pixel(figure, &image, first + i, x + i * dimension);
    wr_probe_points(&probe, &figure->readout, (size_t)count, x, values, image.owner + first);
    for (int i = 0; i < count; i++)
      image.value[first + i] = wr_shown_value(figure->field[0], values + i * width, 1);
  }
  wr_probe_free(&probe);
  return image;
}

/* Of two cells that meet, the one above or on the left has the line. */
static bool is_on_face(const raster *image, int pixel) {
  const int64_t *owner = image->owner + pixel;
  const int column = pixel % image->columns, row = pixel / image->columns;
  return (column + 1 < image->columns && owner[1] != *owner) ||
         (row + 1 < image->rows && owner[image->columns] != *owner) ||
         (column > 0 && owner[-1] == WR_NONE) || (row > 0 && owner[-image->columns] == WR_NONE);
}

void wr_draw_map(wr_figure *figure) {
  const wr_window *window = &figure->window;
  const raster image = sample(figure);
  const int count = image.rows * image.columns;
  const wr_axes axes = {.left = LEFT,
                        .top = TOP,
                        .width = image.columns,
                        .height = image.rows,
                        .low = {window->low[0], window->low[1]},
                        .high = {window->high[0], window->high[1]}};
  wr_axes bar = {.left = LEFT + image.columns + 24,
                 .top = TOP,
                 .width = BAR,
                 .height = image.rows,
                 .low = {0, HUGE_VAL},
                 .high = {1, -HUGE_VAL},
                 .log = figure->picture->log};
  wr_axes_widen(&bar, 1, image.value, count);
  const bool empty = !(bar.low[1] <= bar.high[1]);
  wr_figure_range(figure, &bar, 0);
  uint32_t *pixels = WR_NEW(&figure->pool, uint32_t, count), ramp[SHADES];
  for (int k = 0; k < count; k++) {
    pixels[k] = colour_of(&bar, image.value[k]);
    if (pixels[k] && figure->picture->mesh_lines && is_on_face(&image, k))
      pixels[k] = with_line(pixels[k]);
  }
  for (int k = 0; k < SHADES; k++) ramp[k] = shade(1 - (k + 0.5) / SHADES);

  wr_canvas *canvas = &figure->canvas;
  const int width = (int)fmax(LEFT + image.columns + 150, LEAST_WIDTH);
  wr_canvas_init(canvas, width, TOP + image.rows + 56, figure->svg);
  wr_canvas_title(canvas, LEFT, 20, width - LEFT - 10,
                  wr_format(&figure->pool, "%s%s%s", figure->title, *window->plane.text ? ", " : "",
                            window->plane.text));
  paint(canvas, &axes, pixels, image.columns, image.rows);
  wr_axes_draw(canvas, &axes, window->label[0].text, window->label[1].text, false);
  if (empty) {
    wr_canvas_text(canvas, LEFT + axes.width / 2, TOP + axes.height / 2, 0.5, true,
                   wr_format(&figure->pool, "%s has no %svalue here", figure->field[0].label,
                             bar.log ? "positive " : ""));
    return;
  }
  paint(canvas, &bar, ramp, 1, SHADES);
  wr_axes_draw(canvas, &bar, NULL, figure->field[0].label, true);
}
