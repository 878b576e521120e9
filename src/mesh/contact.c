#include "mesh/contact.h"

#include <string.h>

#include "mesh/vector.h"

/* Lengths are shares of the least width or depth of the two faces, so a thin body that the cells
 * resolve is no gap, however long they are. */
static const double GAP = 2e-2;    /* a gap narrower than this is a flaw */
static const double SNUG = 2.5e-3; /* vertices this near coincide; a lower slope is parallel */
static const double GRAZE = 1e-3;  /* faces that cover less of each other are only side by side */
static const double FLAT = 1e-6;   /* a quadrilateral that is warped less is plane */
static const double OPPOSITE = -0.75; /* the cosine between the normals */

/* A cut adds one corner at most to a convex polygon. */
enum { MOST_CORNERS = 2 * WR_MAX_FACE_VERTICES };

/* Convex and plane; a segment in 2D, and a point in 1D. */
typedef struct polygon {
  int corners;
  double x[MOST_CORNERS][3], normal[3];
} polygon;

/* Cuts a face into plane pieces, measured from `origin`, and returns how many. A warped
 * quadrilateral gives four round its centre, which do not depend on how it is numbered. */
static int cut_up(const wr_outline *face, const double *origin, polygon piece[4]) {
  const double warp = fabs(wr_height(face->x[0], face->centre, face->normal));
  if (face->vertices < 4 || warp <= FLAT * fmin(face->width, face->depth) + wr_round_off(origin)) {
    piece->corners = face->vertices;
    memcpy(piece->normal, face->normal, sizeof piece->normal);
    for (int k = 0; k < face->vertices; k++) wr_subtract(face->x[k], origin, piece->x[k]);
    return 1;
  }
  for (int k = 0; k < 4; k++) {
    const double *corner[3] = {face->centre, face->x[k], face->x[(k + 1) % 4]};
    double spoke[2][3];
    piece[k].corners = 3;
    for (int j = 0; j < 3; j++) wr_subtract(corner[j], origin, piece[k].x[j]);
    for (int j = 0; j < 2; j++) wr_subtract(corner[j + 1], corner[0], spoke[j]);
    wr_cross(spoke[0], spoke[1], piece[k].normal);
    wr_normalise(piece[k].normal);
  }
  return 4;
}

/* Keeps what lies beyond `origin` along `direction` (Sutherland and Hodgman's method). */
static void clip(polygon *self, const double *origin, const double *direction) {
  const polygon old = *self;
  self->corners = 0;
  for (int k = 0; k < old.corners; k++) {
    const double *from = old.x[k], *to = old.x[(k + 1) % old.corners];
    const double here = wr_height(from, origin, direction), next = wr_height(to, origin, direction);
    if (here >= 0 && self->corners < MOST_CORNERS)
      memcpy(self->x[self->corners++], from, sizeof self->x[0]);
    if ((here >= 0) == (next >= 0) || self->corners == MOST_CORNERS) continue;
    for (int d = 0; d < 3; d++)
      self->x[self->corners][d] = from[d] + (to[d] - from[d]) * (here / (here - next));
    self->corners++;
  }
}

/* The part of one polygon that lies straight above or below another, its base. */
typedef struct cover {
  polygon part;
  double height[MOST_CORNERS], low, high; /* along the base's normal */
} cover;

static cover cover_of(const polygon *base, const polygon *other) {
  cover self = {.part = *other, .low = HUGE_VAL, .high = -HUGE_VAL};
  for (int k = 0; k < base->corners && base->corners > 1; k++) {
    double edge[3], inward[3];
    wr_subtract(base->x[(k + 1) % base->corners], base->x[k], edge);
    wr_cross(base->normal, edge, inward);
    clip(&self.part, base->x[k], base->corners == 2 ? edge : inward);
  }
  for (int k = 0; k < self.part.corners; k++) {
    self.height[k] = wr_height(self.part.x[k], base->x[0], base->normal);
    self.low = fmin(self.low, self.height[k]);
    self.high = fmax(self.high, self.height[k]);
  }
  return self;
}

/* The least extent of a part of a face that has so many vertices. */
static double width_of(const polygon *part, int vertices) {
  double diameter = 0, area = 0;
  for (int k = 1; k < part->corners; k++) {
    double spoke[2][3], product[3];
    for (int j = 0; j < k; j++) diameter = fmax(diameter, wr_distance(part->x[k], part->x[j]));
    for (int j = 0; j < 2; j++) wr_subtract(part->x[k - j], part->x[0], spoke[j]);
    wr_cross(spoke[0], spoke[1], product);
    area += wr_length(product) / 2;
  }
  return vertices == 1 ? HUGE_VAL : vertices == 2 || diameter == 0 ? diameter : area / diameter;
}

static double scale_of(const wr_outline *a, const wr_outline *b) {
  return fmin(fmin(a->width, b->width), fmin(a->depth, b->depth));
}

bool wr_normals_oppose(const double *a, const double *b) {
  return wr_dot(a, b) < OPPOSITE;
}

static void add_cover(wr_contact *self, const wr_outline *a, const wr_outline *b,
                      const cover *found) {
  const double scale = scale_of(a, b), noise = 2 * wr_round_off(a->centre);
  const double width = width_of(&found->part, a->vertices), widest = fmax(found->high, -found->low);
  if (!(width > GRAZE * fmin(a->width, b->width) + noise) ||
      widest > WR_SAG * fmax(a->width, b->width))
    return;
  const double snug = SNUG * scale + noise;
  /* The slope tells a flaw from the cusp of a trailing edge. */
  const bool parallel = found->high - found->low <= SNUG * width + noise,
             crossed = found->low < -snug && found->high > snug;
  if (!self->touching) {
    self->gap = widest > noise ? widest : 0;
    memcpy(self->at, a->centre, sizeof self->at);
    for (int k = 0; k < found->part.corners; k++)
      for (int d = 0; d < 3; d++) self->at[d] += found->part.x[k][d] / found->part.corners;
  }
  /* The two sides of one thin layer of cells are back to back, and do not look at each other. */
  self->opposed |= found->high > -fmin(a->depth, b->depth) / 2;
  self->touching |= crossed || (parallel && widest <= GAP * scale + noise);
  self->clear |= found->low >= -snug;
}

wr_contact wr_contact_of(const wr_outline *a, const wr_outline *b) {
  wr_contact self = {0};
  if (!wr_normals_oppose(a->normal, b->normal)) return self;
  polygon mine[4] = {0}, theirs[4] = {0};
  const int bases = cut_up(a, a->centre, mine), others = cut_up(b, a->centre, theirs);
  for (int i = 0; i < bases; i++)
    for (int j = 0; j < others; j++) {
      const cover found = cover_of(&mine[i], &theirs[j]);
      if (found.part.corners) add_cover(&self, a, b, &found);
    }
  const double snug = SNUG * scale_of(a, b) + 2 * wr_round_off(a->centre);
  for (int i = 0; i < a->vertices; i++)
    for (int j = 0; j < b->vertices; j++)
      if (wr_distance(a->x[i], b->x[j]) <= snug)
        self.shared[0] |= 1U << i, self.shared[1] |= 1U << j;
  return self;
}

/* The middle of the line along which a cover is at this height. */
static void find_level(const cover *self, double level, double x[3]) {
  const polygon *part = &self->part;
  double sum[3] = {0};
  int count = 0;
  for (int k = 0; k < part->corners; k++) {
    const int next = (k + 1) % part->corners;
    const double here = self->height[k] - level, there = self->height[next] - level;
    if ((here >= 0) == (there >= 0)) continue;
    for (int d = 0; d < 3; d++)
      sum[d] += part->x[k][d] + (part->x[next][d] - part->x[k][d]) * (here / (here - there));
    count++;
  }
  for (int d = 0; d < 3; d++) x[d] = count ? sum[d] / count : part->x[0][d];
}

bool wr_find_crossing(const wr_outline *a, const wr_outline *b, double x[3]) {
  const double under = -FLAT * scale_of(a, b) - 2 * wr_round_off(a->centre);
  polygon mine[4] = {0}, theirs[4] = {0};
  const int bases = cut_up(a, a->centre, mine), others = cut_up(b, a->centre, theirs);
  for (int i = 0; i < bases; i++)
    for (int j = 0; j < others; j++) {
      const cover found = cover_of(&mine[i], &theirs[j]);
      if (!(found.low < under && found.high >= under)) continue;
      find_level(&found, under, x);
      for (int d = 0; d < 3; d++) x[d] += a->centre[d];
      return true;
    }
  return false;
}
