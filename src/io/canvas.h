/* A picture with axes, drawn by Cairo as PNG or SVG. Lengths are in pixels, y downward. */
#ifndef WR_CANVAS_H
#define WR_CANVAS_H

#include <cairo.h>

#include "base/text.h"

typedef struct wr_canvas {
  cairo_surface_t *surface;
  cairo_t *pen;
  bool svg;
  wr_text bytes;
} wr_canvas;

/* It must not be moved until it is saved. */
void wr_canvas_init(wr_canvas *canvas, int width, int height, bool svg);
weir_status wr_canvas_save(wr_canvas *canvas, const char *path); /* frees it; NULL only frees */

/* `along` is 0 to start the text at the point, 0.5 to centre it and 1 to end it there. */
void wr_canvas_text(wr_canvas *canvas, double x, double y, double along, bool upright,
                    const char *text);

double wr_canvas_width(wr_canvas *canvas, const char *text);

/* Text that starts at the point, and shrinks to fit in `room`. */
void wr_canvas_title(wr_canvas *canvas, double x, double y, double room, const char *text);

/* A rectangle that shows ranges of values: [0] is across and [1] is up. */
typedef struct wr_axes {
  double left, top, width, height;
  double low[2], high[2];
  bool log;      /* the upward scale is logarithmic */
  bool inverted; /* its values rise downward */
} wr_axes;

double wr_axes_x(const wr_axes *axes, double value);
double wr_axes_y(const wr_axes *axes, double value);

/* Widens one axis to hold those of the values that it can show. */
void wr_axes_widen(wr_axes *axes, int axis, const double *values, int count);

/* Makes the upward range wide enough to draw if it is empty, or no wider than round-off. Then it
 * adds a `margin`, as a share of the range, at each end. */
void wr_axes_open(wr_axes *axes, double margin);

/* How far up the axes a value is, from 0 to 1. */
double wr_axes_height(const wr_axes *axes, double value);

/* Keeps what is drawn within the axes, until cairo_restore. */
void wr_axes_clip(wr_canvas *canvas, const wr_axes *axes);

/* Adds a line to the path. It breaks after every `each` points, and where a value cannot be shown.
 */
void wr_axes_trace(wr_canvas *canvas, const wr_axes *axes, const double *x, const double *y,
                   int count, int each);

/* Draws the frame, and ticks for each axis that has a label. */
void wr_axes_draw(wr_canvas *canvas, const wr_axes *axes, const char *across, const char *up,
                  bool on_right);

#endif
