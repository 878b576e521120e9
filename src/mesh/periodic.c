#include "mesh/periodic.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "mesh/outline.h"
#include "mesh/vector.h"

/* Vertices meet if they are this share of their face's size apart. */
static const double NEAR = 1e-5;

typedef struct facet {
  double key; /* the centre along a direction that no mesh is aligned with */
  wr_side side;
  wr_outline outline;
} facet;

static double key_of(const double *x) {
  return wr_dot(x, (const double[]){0.4713, 0.6180339887, 0.5772156649});
}

static int compare_facets(const void *a, const void *b) {
  const double x = ((const facet *)a)->key, y = ((const facet *)b)->key;
  return (x > y) - (x < y);
}

static facet describe(const wr_mesh *mesh, const wr_cycles *cycles, wr_side side) {
  const wr_outline outline =
      wr_outline_of(&mesh->cells[side.shape], side.cell, &cycles->of[side.shape][side.face]);
  return (facet){key_of(outline.centre), side, outline};
}

static wr_phrase show_facet(const wr_mesh *mesh, const facet *self) {
  return wr_show_point_in(&mesh->cells[self->side.shape], self->side.cell, self->outline.centre);
}

static void move(const wr_motion *motion, const double *x, double *moved) {
  for (int d = 0; d < 3; d++) moved[d] = wr_dot(motion->turn[d], x) + motion->shift[d];
}

/* The facet of the sorted `images` that this one lands on, or NULL. `met` gets its vertices. */
static const facet *find_image(const facet *source, const wr_motion *motion, const facet *images,
                               int64_t count, int *met) {
  const wr_outline *from = &source->outline;
  double x[3];
  move(motion, from->centre, x);
  const double key = key_of(x),
               near = NEAR * from->diameter + wr_round_off(x) + wr_round_off(from->centre);
  int64_t low = 0;
  for (int64_t high = count; low < high;) {
    const int64_t middle = (low + high) / 2;
    if (images[middle].key < key - near)
      low = middle + 1;
    else
      high = middle;
  }
  for (const facet *image = images + low; image < images + count && image->key <= key + near;
       image++) {
    const wr_outline *to = &image->outline;
    unsigned found = 0;
    for (int k = 0; k < from->vertices && to->vertices == from->vertices; k++) {
      move(motion, from->x[k], x);
      met[k] = 0;
      while (met[k] < to->vertices && !(wr_distance(x, to->x[met[k]]) <= near)) met[k]++;
      found |= 1U << met[k];
    }
    if (found + 1 == 1U << from->vertices) return image;
  }
  return NULL;
}

/* From worst to best. */
typedef enum {
  MISSES,   /* a face lands on none of the other side */
  SAME_WAY, /* all land, but an outward normal goes to an outward normal */
  FITS,
} fit;

/* `culprit` gets a facet that does no better than the result. */
static fit try_motion(const facet *sources, const facet *images, int64_t count,
                      const wr_motion *motion, const facet **culprit) {
  fit found = FITS;
  int met[WR_MAX_FACE_VERTICES];
  for (const facet *source = sources; source < sources + count && found != MISSES; source++) {
    const facet *image = find_image(source, motion, images, count, met);
    double cosine = 0;
    for (int d = 0; image && d < 3; d++)
      cosine += wr_dot(motion->turn[d], source->outline.normal) * image->outline.normal[d];
    if (cosine < 0) continue;
    found = image ? SAME_WAY : MISSES;
    *culprit = source;
  }
  return found;
}

/* An orthonormal frame from two vectors. False if they are parallel. */
static bool make_frame(const double *first, const double *second, double frame[3][3]) {
  memcpy(frame[0], first, sizeof frame[0]);
  wr_cross(first, second, frame[1]);
  wr_cross(frame[0], frame[1], frame[2]);
  const bool apart =
      wr_dot(frame[1], frame[1]) > 1e-12 * wr_dot(first, first) * wr_dot(second, second);
  for (int k = 0; k < 3 && apart; k++) {
    const double length = sqrt(wr_dot(frame[k], frame[k]));
    for (int d = 0; d < 3; d++) frame[k][d] /= length;
  }
  return apart;
}

static void centre_of(const facet *facets, int64_t count, double *centre, double *area) {
  for (int d = 0; d < 3; d++) {
    long double sum = 0, total = 0;
    for (const facet *at = facets; at < facets + count; at++)
      sum += at->outline.centre[d], total += at->outline.area * at->outline.normal[d];
    centre[d] = (double)(sum / count);
    area[d] = (double)total;
  }
  wr_normalise(area);
}

enum { AXES = 5 };

/* The axes about which one side may turn into the other, likeliest first; zero where there is none.
 * `from` and `to` are unit normals, and `offset` is the direction between the sides' centres. */
static void list_axes(int dimension, const double *from, const double *to, const double *offset,
                      double axes[AXES][3]) {
  if (dimension == 2) axes[0][2] = 1;
  if (dimension != 3) return;
  double change[3];
  wr_subtract(to, from, change);
  /* Plane sides that meet on the axis, unless they are half a turn apart. */
  wr_cross(from, to, axes[0]);
  /* A rotation moves points, and changes normals, at right angles to its axis. */
  wr_cross(offset, change, axes[1]);
  axes[2][2] = axes[3][1] = axes[4][0] = 1;
  for (int k = 0; k < AXES; k++) {
    const bool defined = wr_normalise(axes[k]) > 1e-4;
    /* Half a turn about the line through both centres would join the sides upside down. */
    const bool flips = wr_dot(from, to) < -0.99 && fabs(wr_dot(axes[k], offset)) > 0.99;
    if (!defined || flips) memset(axes[k], 0, sizeof axes[k]);
  }
}

/* Tries a translation, and then the rotations that turn one side's mean normal against the other's.
 * `motion` gets the first that does best. */
static fit infer(int dimension, const facet *sources, const facet *images, int64_t count,
                 wr_motion *motion) {
  double centre[2][3], normal[2][3], offset[3], axes[AXES][3] = {{0}};
  centre_of(sources, count, centre[0], normal[0]);
  centre_of(images, count, centre[1], normal[1]);
  for (int d = 0; d < 3; d++) normal[1][d] = -normal[1][d];
  wr_subtract(centre[1], centre[0], offset);
  wr_normalise(offset);
  list_axes(dimension, normal[0], normal[1], offset, axes);
  fit best = MISSES;
  for (int k = -1; k < AXES && best != FITS; k++) {
    double from[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
           to[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    if (k >= 0 && !(make_frame(axes[k], normal[0], from) && make_frame(axes[k], normal[1], to)))
      continue;
    wr_motion trial;
    for (int a = 0; a < 3; a++) {
      for (int b = 0; b < 3; b++)
        trial.turn[a][b] = to[0][a] * from[0][b] + to[1][a] * from[1][b] + to[2][a] * from[2][b];
      trial.shift[a] = centre[1][a] - wr_dot(trial.turn[a], centre[0]);
    }
    const facet *culprit = NULL;
    const fit found = try_motion(sources, images, count, &trial, &culprit);
    if (found > best) best = found, *motion = trial;
  }
  return best;
}

/* The number of a rotation that this adds to the mesh, with its inverse after it; else WR_NONE. */
static int add_rotation(wr_mesh *mesh, const wr_motion *motion) {
  double gap = 0;
  for (int k = 0; k < 9; k++) gap += fabs(motion->turn[k / 3][k % 3] - (k / 3 == k % 3));
  if (gap < 1e-9) return WR_NONE;
  double(*grown)[3][3] = wr_alloc(&mesh->pool, (size_t)mesh->rotations + 2, sizeof *grown);
  if (mesh->rotations) memcpy(grown, mesh->rotation, (size_t)mesh->rotations * sizeof *grown);
  for (int k = 0; k < 9; k++)
    grown[mesh->rotations][k / 3][k % 3] = grown[mesh->rotations + 1][k % 3][k / 3] =
        motion->turn[k / 3][k % 3];
  mesh->rotation = grown;
  return (mesh->rotations += 2) - 2;
}

static bool is_rigid(const wr_motion *motion) {
  double gap = 0;
  for (int k = 0; k < 9; k++)
    gap += fabs(wr_dot(motion->turn[k / 3], motion->turn[k % 3]) - (k / 3 == k % 3));
  return gap < 1e-7;
}

static bool leads_to(const wr_link *link, wr_side side) {
  return link->cell == side.cell && link->shape == side.shape && link->face == side.face;
}

static weir_status join_all(const wr_face_index *index, const wr_cycles *cycles,
                            const facet *sources, const facet *images, int64_t count,
                            const wr_motion *motion, const char *subject) {
  wr_mesh *mesh = index->mesh;
  const int rotation = add_rotation(mesh, motion);
  for (const facet *source = sources; source < sources + count; source++) {
    int met[WR_MAX_FACE_VERTICES] = {0};
    const facet *image = find_image(source, motion, images, count, met);
    const wr_side a = source->side, b = image->side;
    wr_link *here = wr_side_link(mesh, a), *there = wr_side_link(mesh, b);
    if (leads_to(here, b)) continue;
    if (here->cell != WR_NONE || there->cell != WR_NONE || here == there)
      return WR_BAD_INPUT(
          "%s do not match: the face at %s already has a neighbour; a periodic side must be on the "
          "boundary, and in one pair only",
          subject, show_facet(mesh, source).text);
    /* `met` follows the outlines, and wr_join the order of the face's own vertices. */
    const wr_cells *cells = &mesh->cells[b.shape];
    const int32_t *theirs = cells->vertex + (int64_t)b.cell * cells->shape->vertices;
    int32_t vertex[WR_MAX_FACE_VERTICES] = {0};
    for (int i = 0; i < source->outline.vertices; i++)
      for (int k = 0; k < source->outline.vertices; k++)
        if (cycles->of[a.shape][a.face].vertex[k] == index->face[a.shape][a.face].vertex[i])
          vertex[i] = theirs[cycles->of[b.shape][b.face].vertex[met[k]]];
    wr_join(index, a, b, vertex, true);
    there->rotation = (int16_t)rotation;
    here->rotation = (int16_t)(rotation == WR_NONE ? WR_NONE : rotation + 1);
  }
  return WEIR_OK;
}

/* Records each face with its image, and the last error as the reason to refuse them. */
static void add_false_periods(wr_mesh *mesh, const facet *sources, const facet *images,
                              int64_t count, const wr_motion *motion) {
  const char *refusal = wr_format(&mesh->pool, "%s", wr_message());
  wr_false_period *grown = WR_NEW(&mesh->pool, wr_false_period, mesh->false_periods + count);
  if (mesh->false_periods)
    memcpy(grown, mesh->false_period, (size_t)mesh->false_periods * sizeof *grown);
  mesh->false_period = grown;
  for (const facet *source = sources; source < sources + count; source++) {
    int met[WR_MAX_FACE_VERTICES];
    grown[mesh->false_periods++] = (wr_false_period){
        {source->side, find_image(source, motion, images, count, met)->side}, refusal};
  }
}

static weir_status match(const wr_face_index *index, const wr_cycles *cycles, const facet *sources,
                         const facet *images, int64_t count, const wr_period *period,
                         const char *subject) {
  wr_mesh *mesh = index->mesh;
  wr_motion motion = period->motion ? *period->motion : (wr_motion){0};
  const facet *culprit = sources;
  const fit found = period->motion ? try_motion(sources, images, count, &motion, &culprit)
                                   : infer(mesh->dimension, sources, images, count, &motion);
  if (found == MISSES || !is_rigid(&motion) || mesh->rotations > INT16_MAX - 2)
    return WR_BAD_INPUT("%s do not match: no translation or rotation takes the face at %s, and all "
                        "the others, to a face of the other side; mesh them alike with Gmsh's "
                        "Periodic Curve or Periodic Surface",
                        subject, show_facet(mesh, culprit).text);
  if (found == FITS) return join_all(index, cycles, sources, images, count, &motion, subject);
  const weir_status status = WR_BAD_INPUT(
      "%s do not match: the map between them takes the outward normal at %s to an outward normal, "
      "so what leaves by one side would not enter by the other; mesh them with Gmsh's Periodic and "
      "the Rotate or Translate that lays the mesh beside itself, or give them conditions in "
      "'boundary' if they are not periodic",
      subject, show_facet(mesh, culprit).text);
  if (!period->tentative) return status;
  add_false_periods(mesh, sources, images, count, &motion);
  return WEIR_OK;
}

/* Whether every face is already periodic with one of the sorted `images`. */
static bool are_joined(const wr_mesh *mesh, const wr_cycles *cycles, const facet *sources,
                       const facet *images, int64_t count) {
  static const wr_motion stay = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {0}};
  for (const facet *source = sources; source < sources + count; source++) {
    const wr_link *link = wr_side_link(mesh, source->side);
    if (!link->periodic) return false;
    const facet partner = describe(mesh, cycles, (wr_side){link->cell, link->shape, link->face});
    int met[WR_MAX_FACE_VERTICES];
    if (!find_image(&partner, &stay, images, count, met)) return false;
  }
  return true;
}

static facet *describe_all(wr_pool *pool, const wr_face_index *index, const wr_cycles *cycles,
                           wr_sides *sides) {
  facet *facets = WR_NEW(pool, facet, sides->count);
  for (int64_t i = 0; i < sides->count; i++)
    facets[i] = describe(index->mesh, cycles, sides->side[i]);
  qsort(facets, (size_t)sides->count, sizeof *facets, compare_facets);
  /* A face may be listed once for each group that it is in. */
  int64_t kept = 0;
  for (int64_t i = 0; i < sides->count; i++)
    if (!kept || wr_side_link(index->mesh, facets[i].side) !=
                     wr_side_link(index->mesh, facets[kept - 1].side))
      facets[kept++] = facets[i];
  sides->count = kept;
  return facets;
}

weir_status wr_join_periodic(const wr_face_index *index, wr_period period, const char *place) {
  wr_pool pool = {0};
  wr_cycles cycles;
  wr_cycles_init(&cycles);
  const facet *sources = describe_all(&pool, index, &cycles, &period.source),
              *images = describe_all(&pool, index, &cycles, &period.image);
  const int64_t count = period.source.count;
  const char *subject = wr_format(&pool, "%s: the periodic sides %s and %s", place,
                                  period.source.name, period.image.name);
  weir_status status = WEIR_OK;
  if (!count || !period.image.count)
    status = WR_BAD_INPUT("%s do not match: %s has no faces; check what its Physical group holds",
                          subject, count ? period.image.name : period.source.name);
  else if (count != period.image.count)
    status = WR_BAD_INPUT("%s do not match: they have %lld and %lld faces; mesh them alike with "
                          "Gmsh's Periodic Curve or Periodic Surface",
                          subject, (long long)count, (long long)period.image.count);
  else if (!are_joined(index->mesh, &cycles, sources, images, count))
    status = match(index, &cycles, sources, images, count, &period, subject);
  wr_pool_free(&pool);
  return status;
}
