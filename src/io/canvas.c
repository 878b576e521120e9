#include "io/canvas.h"

#include <cairo-svg.h>
#include <math.h>

#include "base/file.h"
#include "base/json.h"

enum { FONT_SIZE = 14 };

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
  cairo_set_font_size(canvas->pen, FONT_SIZE);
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

double wr_canvas_width(wr_canvas *canvas, const char *text) {
  json_t *valid = wr_json_text(text);
  cairo_text_extents_t extents;
  cairo_text_extents(canvas->pen, json_string_value(valid), &extents);
  json_decref(valid);
  return extents.x_advance;
}

void wr_canvas_title(wr_canvas *canvas, double x, double y, double room, const char *text) {
  cairo_save(canvas->pen);
  cairo_set_font_size(canvas->pen,
                      FONT_SIZE * fmax(fmin(room / wr_canvas_width(canvas, text), 1), 0.6));
  wr_canvas_text(canvas, x, y, 0, true, text);
  cairo_restore(canvas->pen);
}

void wr_canvas_text(wr_canvas *canvas, double x, double y, double along, bool upright,
                    const char *text) {
  cairo_t *pen = canvas->pen;
  json_t *valid = wr_json_text(text);
  const double width = wr_canvas_width(canvas, text);
  cairo_save(pen);
  cairo_set_source_rgb(pen, 0.1, 0.1, 0.1);
  cairo_translate(pen, x, y);
  if (!upright) cairo_rotate(pen, -M_PI / 2);
  cairo_move_to(pen, -along * width, 5);
  cairo_show_text(pen, json_string_value(valid));
  cairo_new_path(pen);
  cairo_restore(pen);
  json_decref(valid);
}

static bool is_log(const wr_axes *axes, int axis) {
  return axis == 1 && axes->log;
}

static double scaled(const wr_axes *axes, int axis, double value) {
  return is_log(axes, axis) ? log10(value) : value;
}

/* Kept within what Cairo's fixed-point coordinates can hold. */
static double share(const wr_axes *axes, int axis, double value) {
  const double low = scaled(axes, axis, axes->low[axis]),
               high = scaled(axes, axis, axes->high[axis]);
  return fmin(fmax((scaled(axes, axis, value) - low) / (high - low), -100), 100);
}

double wr_axes_x(const wr_axes *axes, double value) {
  return axes->left + axes->width * share(axes, 0, value);
}

double wr_axes_height(const wr_axes *axes, double value) {
  return axes->inverted ? 1 - share(axes, 1, value) : share(axes, 1, value);
}

double wr_axes_y(const wr_axes *axes, double value) {
  return axes->top + axes->height * (1 - wr_axes_height(axes, value));
}

void wr_axes_widen(wr_axes *axes, int axis, const double *values, int count) {
  for (int i = 0; i < count; i++) {
    if (!isfinite(scaled(axes, axis, values[i]))) continue;
    axes->low[axis] = fmin(axes->low[axis], values[i]);
    axes->high[axis] = fmax(axes->high[axis], values[i]);
  }
}

void wr_axes_open(wr_axes *axes, double margin) {
  double *low = &axes->low[1], *high = &axes->high[1];
  if (!(*low <= *high)) *low = *high = axes->log;
  const double size = fmax(fabs(*low), fabs(*high));
  if (*high - *low <= 1e-6 * size) {
    *low -= size > 0 ? 0.1 * size : 1;
    *high += size > 0 ? 0.1 * size : 1;
  }
  const double gap = axes->log ? pow(*high / *low, margin) : margin * (*high - *low);
  *low = axes->log ? *low / gap : *low - gap;
  *high = axes->log ? *high * gap : *high + gap;
}

void wr_axes_clip(wr_canvas *canvas, const wr_axes *axes) {
  cairo_save(canvas->pen);
  cairo_rectangle(canvas->pen, axes->left, axes->top, axes->width, axes->height);
  cairo_clip(canvas->pen);
}

void wr_axes_trace(wr_canvas *canvas, const wr_axes *axes, const double *x, const double *y,
                   int count, int each) {
  for (int i = 0; i < count; i++) {
    const bool shown = isfinite(scaled(axes, 1, y[i]));
    if (i % each == 0 || !shown) cairo_new_sub_path(canvas->pen);
    if (shown) cairo_line_to(canvas->pen, wr_axes_x(axes, x[i]), wr_axes_y(axes, y[i]));
  }
}

enum { MOST_TICKS = 50 };

typedef struct ticks {
  int count, digits;
  double value[MOST_TICKS];
} ticks;

/* At multiples of 1, 2 or 5 times a power of ten. */
static ticks even_ticks(double low, double high, double room) {
  const double fewest = 5; /* then at least two fit, which a scale needs */
  const double rough = (high - low) / fmax(room, fewest), decade = pow(10, floor(log10(rough)));
  const double step = decade * (rough > 5 * decade   ? 10
                                : rough > 2 * decade ? 5
                                : rough > decade     ? 2
                                                     : 1);
  const double first = ceil(low / step - 1e-6);
  ticks list = {.digits =
                    (int)fmin(fmax(ceil(log10(fmax(fabs(low), fabs(high)) / step)) + 1, 6), 15)};
  for (int k = 0; k < MOST_TICKS && (first + k) * step <= high + 1e-6 * step; k++)
    list.value[list.count++] = (first + k) * step + 0.0;
  return list;
}

/* At powers of ten, and at twice and five times them if there is room. */
static ticks log_ticks(double low, double high, double room) {
  const double decades = log10(high / low);
  if (decades < 0.8) return even_ticks(low, high, 0.7 * room);
  const int step = (int)ceil(decades / room),
            multiples = 3 * decades <= room || decades < 2 ? 3 : 1;
  ticks list = {.digits = 4};
  for (int power = (int)floor(log10(low) / step) * step; power <= log10(high) + 1e-9; power += step)
    for (int k = 0; k < multiples && list.count < MOST_TICKS; k++) {
      const double value = (double[]){1, 2, 5}[k] * pow(10, power);
      if (value >= low * (1 - 1e-9) && value <= high * (1 + 1e-9)) list.value[list.count++] = value;
    }
  return list;
}

/* Returns the width of the widest label. */
static double draw_ticks(wr_canvas *canvas, const wr_axes *axes, int axis, bool on_right) {
  const double room = fmax(2, axis ? axes->height / 45 : axes->width / 80),
               side = on_right ? 1 : -1;
  const ticks list =
      (is_log(axes, axis) ? log_ticks : even_ticks)(axes->low[axis], axes->high[axis], room);
  double widest = 0;
  for (const double *value = list.value; value < list.value + list.count; value++) {
    const double x = axis ? axes->left + on_right * axes->width : wr_axes_x(axes, *value);
    const double y = axis ? wr_axes_y(axes, *value) : axes->top + axes->height;
    cairo_move_to(canvas->pen, x, y);
    cairo_rel_line_to(canvas->pen, axis ? 5 * side : 0, axis ? 0 : 5);
    cairo_stroke(canvas->pen);
    wr_phrase label;
    snprintf(label.text, sizeof label.text, "%.*g", list.digits, *value);
    widest = fmax(widest, wr_canvas_width(canvas, label.text));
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
