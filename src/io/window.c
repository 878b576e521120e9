#include "io/window.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "mesh/geometry.h"
#include "mesh/vector.h"

typedef struct box {
  double end[2][3]; /* the lower corner and the upper */
} box;

/* The least and the greatest height of a box's corners along a direction. */
static void span(const box *region, const double *origin, const double *direction, double *low,
                 double *high) {
  *low = HUGE_VAL, *high = -HUGE_VAL;
  for (int c = 0; c < 8; c++) {
    const double corner[3] = {region->end[c & 1][0], region->end[c >> 1 & 1][1],
                              region->end[c >> 2][2]};
    *low = fmin(*low, wr_height(corner, origin, direction));
    *high = fmax(*high, wr_height(corner, origin, direction));
  }
}

/* The axis that a vector lies along, or WR_NONE. */
static int axis_of(const double *vector) {
  for (int d = 0; d < 3; d++)
    if (vector[(d + 1) % 3] == 0 && vector[(d + 2) % 3] == 0) return d;
  return WR_NONE;
}

/* A plane across an axis has the other two for its own. */
static void set_square_plane(wr_window *window, int across, double position) {
  window->origin[across] = position;
  for (int k = 0; k < 2; k++) {
    const int axis = k + (k >= across);
    window->axis[k][axis] = 1;
    window->label[k].text[0] = "xyz"[axis];
  }
}

/* The first axis is level, and the second rises. */
static void set_oblique_plane(wr_window *window, const double *point, const double *normal) {
  memcpy(window->origin, point, sizeof window->origin);
  wr_cross((double[]){0, 0, 1}, normal, window->axis[0]);
  wr_normalise(window->axis[0]);
  wr_cross(normal, window->axis[0], window->axis[1]);
  for (int k = 0; k < 2; k++)
    snprintf(window->label[k].text, sizeof window->label[k].text, "along (%.2g, %.2g, %.2g)",
             window->axis[k][0] + 0.0, window->axis[k][1] + 0.0, window->axis[k][2] + 0.0);
  snprintf(window->plane.text, sizeof window->plane.text, "through (%.4g, %.4g, %.4g)", point[0],
           point[1], point[2]);
}

/* By default the slice is across z, or across the axis along which the view is flat, in the middle
 * of the view. */
static weir_status set_slice(wr_window *window, const weir_picture *picture, const box *mesh,
                             const box *view) {
  double point[3], normal[3];
  memcpy(point, picture->slice_point, sizeof point);
  memcpy(normal, picture->slice_normal, sizeof normal);
  if (wr_length(normal) == 0) {
    const int flat = view->end[0][0] == view->end[1][0]   ? 0
                     : view->end[0][1] == view->end[1][1] ? 1
                                                          : 2;
    normal[flat] = 1;
    point[flat] = (view->end[0][flat] + view->end[1][flat]) / 2;
  }
  wr_normalise(normal);
  const int across = axis_of(normal);
  if (across == WR_NONE) {
    set_oblique_plane(window, point, normal);
  } else {
    set_square_plane(window, across, point[across]);
    snprintf(window->plane.text, sizeof window->plane.text, "%c = %.6g", "xyz"[across],
             point[across]);
  }
  double behind = 0, ahead = 0;
  span(mesh, window->origin, normal, &behind, &ahead);
  const double hair = 1e-7 * (ahead - behind);
  if (!(behind <= hair / 2 && ahead >= -hair / 2))
    return WR_BAD_INPUT("the plane %s misses the mesh", window->plane.text);
  /* A slice would often run along faces, so it is moved a hair off them, into the mesh. */
  for (int d = 0; d < 3; d++) window->origin[d] += (ahead > 2 * hair ? hair : -hair) * normal[d];
  return WEIR_OK;
}

static weir_status set_ranges(wr_window *window, const weir_picture *picture, int dimension,
                              const box *mesh, const box *view) {
  for (int k = 0; k < 2 && k < dimension; k++) {
    span(view, window->origin, window->axis[k], &window->low[k], &window->high[k]);
    if (picture->view_axes == 2)
      window->low[k] = picture->view[0][k], window->high[k] = picture->view[1][k];
    double low = 0, high = 0;
    span(mesh, window->origin, window->axis[k], &low, &high);
    if (!(window->low[k] < window->high[k]))
      return WR_BAD_INPUT("the window has no width in %s", window->label[k].text);
    if (window->high[k] <= low || window->low[k] >= high)
      return WR_BAD_INPUT("the window misses the mesh, whose %s is from %.6g to %.6g",
                          window->label[k].text, low, high);
  }
  return WEIR_OK;
}

static weir_status check_view(const weir_picture *picture, int dimension) {
  const int axes = picture->view_axes;
  if (axes && axes != dimension && !(axes == 2 && dimension == 3))
    return WR_BAD_INPUT(
        "each of the window's two corners needs %s on this mesh",
        (const char *[]){"1 coordinate", "2 coordinates", "2 or 3 coordinates"}[dimension - 1]);
  for (int d = 0; d < axes; d++)
    if (!(picture->view[0][d] <= picture->view[1][d]) ||
        !isfinite(picture->view[1][d] - picture->view[0][d]))
      return WR_BAD_INPUT(
          "the window is a lower corner and then an upper one, but %g is not below %g",
          picture->view[0][d], picture->view[1][d]);
  return WEIR_OK;
}

static weir_status check_range(const weir_picture *picture) {
  const double *range = picture->range;
  if (picture->has_range && (!(range[0] < range[1]) || !isfinite(range[1] - range[0])))
    return WR_BAD_INPUT("the range is a lower value and then an upper one, but %g is not below %g",
                        range[0], range[1]);
  if (picture->has_range && picture->log && range[0] <= 0)
    return WR_BAD_INPUT("the range of a logarithmic scale must be positive, but it starts at %g",
                        range[0]);
  return WEIR_OK;
}

weir_status wr_find_window(const wr_mesh *mesh, const weir_picture *picture, wr_window *window,
                           const char **key) {
  *window = (wr_window){0};
  *key = "range";
  WR_TRY(check_range(picture));
  *key = "view";
  WR_TRY(check_view(picture, mesh->dimension));
  box whole;
  wr_mesh_extent(mesh, whole.end[0], whole.end[1]);
  box view = whole;
  for (int d = 0; d < mesh->dimension && picture->view_axes == mesh->dimension; d++)
    view.end[0][d] = picture->view[0][d], view.end[1][d] = picture->view[1][d];
  const bool sliced = wr_length(picture->slice_normal) != 0;
  if (sliced) *key = "slice";
  if (sliced && mesh->dimension < 3) return WR_BAD_INPUT("only a 3D mesh can be sliced");
  if (mesh->dimension == 3)
    WR_TRY(set_slice(window, picture, &whole, &view));
  else
    set_square_plane(window, 2, 0);
  *key = "view";
  return set_ranges(window, picture, mesh->dimension, &whole, &view);
}
