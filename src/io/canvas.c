#include "io/canvas.h"

#include <cairo-svg.h>
#include <math.h>

#include "base/file.h"
#include "base/json.h"

static cairo_status_t collect(void *bytes, const unsigned char *data, unsigned length) {
  wr_text_append(bytes, data, length);
  return CAIRO_STATUS_SUCCESS;
}

void wr_canvas_init(wr_canvas *canvas, int width, int height, bool svg) {
  *canvas = (wr_canvas){.svg = svg};
  canvas->surface =
      svg ? cairo_svg_surface_create_for_stream(collect, &canvas->bytes, width, height)
          : cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
  canvas->pen = cairo_create(canvas->surface);
  cairo_set_source_rgb(canvas->pen, 1, 1, 1);
  cairo_paint(canvas->pen);
  cairo_select_font_face(canvas->pen, "sans-serif", CAIRO_FONT_SLANT_NORMAL,
                         CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size(canvas->pen, 14);
}

weir_status wr_canvas_save(wr_canvas *canvas, const char *path) {
  cairo_status_t drawn = cairo_status(canvas->pen);
  cairo_destroy(canvas->pen);
  if (path && !drawn && !canvas->svg)
    drawn = cairo_surface_write_to_png_stream(canvas->surface, collect, &canvas->bytes);
  cairo_surface_finish(canvas->surface);
  cairo_surface_destroy(canvas->surface);
  weir_status status = WEIR_OK;
  if (path && drawn)
    status = WR_FAILED("%s: cannot draw: %s", path, cairo_status_to_string(drawn));
  else if (path)
    status = wr_write_file(path, canvas->bytes.data, canvas->bytes.length);
  wr_text_free(&canvas->bytes);
  return status;
}

void wr_canvas_text(wr_canvas *canvas, double x, double y, double along, bool upright,
                    const char *text) {
  cairo_t *pen = canvas->pen;
  json_t *valid = wr_json_text(text);
  cairo_text_extents_t extents;
  cairo_save(pen);
  cairo_set_source_rgb(pen, 0.1, 0.1, 0.1);
  cairo_translate(pen, x, y);
  if (!upright) cairo_rotate(pen, -M_PI / 2);
  cairo_text_extents(pen, json_string_value(valid), &extents);
  cairo_move_to(pen, -along * extents.x_advance, 5);
  cairo_show_text(pen, json_string_value(valid));
  cairo_new_path(pen);
  cairo_restore(pen);
  json_decref(valid);
}

/* Kept within what Cairo's fixed-point coordinates can hold. */
static double share(const wr_axes *axes, int axis, double value) {
  return fmin(fmax((value - axes->low[axis]) / (axes->high[axis] - axes->low[axis]), -100), 100);
}

double wr_axes_x(const wr_axes *axes, double value) {
  return axes->left + axes->width * share(axes, 0, value);
}

double wr_axes_y(const wr_axes *axes, double value) {
  return axes->top + axes->height * (1 - share(axes, 1, value));
}

/* Ticks at 1, 2 or 5 times a power of ten. Returns the width of the widest label. */
static double draw_ticks(wr_canvas *canvas, const wr_axes *axes, int axis, bool on_right) {
  const double low = axes->low[axis], high = axes->high[axis];
  const double rough = (high - low) / fmax(2, axis ? axes->height / 45 : axes->width / 80);
  const double decade = pow(10, floor(log10(rough)));
  const double step = decade * (rough > 5 * decade   ? 10
                                : rough > 2 * decade ? 5
                                : rough > decade     ? 2
                                                     : 1);
  const double first = ceil(low / step - 1e-6), side = on_right ? 1 : -1;
  const int digits = (int)fmin(fmax(ceil(log10(fmax(fabs(low), fabs(high)) / step)) + 1, 4), 15);
  double widest = 0;
  for (int k = 0; k < 50 && (first + k) * step <= high + 1e-6 * step; k++) {
    const double value = (first + k) * step + 0.0;
    const double x = axis ? axes->left + on_right * axes->width : wr_axes_x(axes, value);
    const double y = axis ? wr_axes_y(axes, value) : axes->top + axes->height;
    cairo_move_to(canvas->pen, x, y);
    cairo_rel_line_to(canvas->pen, axis ? 5 * side : 0, axis ? 0 : 5);
    cairo_stroke(canvas->pen);
    wr_phrase label;
    cairo_text_extents_t extents;
    snprintf(label.text, sizeof label.text, "%.*g", digits, value);
    cairo_text_extents(canvas->pen, label.text, &extents);
    widest = fmax(widest, extents.x_advance);
    wr_canvas_text(canvas, axis ? x + 8 * side : x, axis ? y : y + 16, axis ? !on_right : 0.5, true,
                   label.text);
  }
  return widest;
}

void wr_axes_draw(wr_canvas *canvas, const wr_axes *axes, const char *across, const char *up,
                  bool on_right) {
  cairo_set_source_rgb(canvas->pen, 0.1, 0.1, 0.1);
  cairo_set_line_width(canvas->pen, 1);
  cairo_rectangle(canvas->pen, axes->left - 0.5, axes->top - 0.5, axes->width + 1,
                  axes->height + 1);
  cairo_stroke(canvas->pen);
  if (across) {
    draw_ticks(canvas, axes, 0, false);
    wr_canvas_text(canvas, axes->left + axes->width / 2, axes->top + axes->height + 36, 0.5, true,
                   across);
  }
  const double gap = draw_ticks(canvas, axes, 1, on_right) + 22;
  wr_canvas_text(canvas, on_right ? axes->left + axes->width + gap : axes->left - gap,
                 axes->top + axes->height / 2, 0.5, false, up);
}
