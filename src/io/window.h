/* The part of a mesh that a picture shows: a stretch of a line, or a rectangle in a plane. */
#ifndef WR_WINDOW_H
#define WR_WINDOW_H

#include "mesh/mesh.h"

/* It has the points origin + a axis[0] + b axis[1], with a and b within its ranges. */
typedef struct wr_window {
  double origin[3], axis[2][3];
  double low[2], high[2];
  wr_phrase label[2];
  wr_phrase plane; /* in 3D, such as "z = 0.5"; else empty */
} wr_window;

/* Checks a picture's view, range and slice too. For bad input, it sets `*key` to the name of the
 * one that is wrong, and the message says only what is wrong with it. */
weir_status wr_find_window(const wr_mesh *mesh, const weir_picture *picture, wr_window *window,
                           const char **key);

#endif
