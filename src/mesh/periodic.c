#include "mesh/periodic.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "mesh/geometry.h"

/* Vertices meet if they are this share of their face's size apart. */
static const double NEAR = 1e-5;

typedef struct facet {
  double key; /* the centre along a direction that no mesh is aligned with */
  wr_side side;
  int vertices;
  double x[WR_MAX_FACE_VERTICES][3], centre[3], size;
  double area[3]; /* outward */
} facet;

static double dot(const double *a, const double *b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static void cross(const double *a, const double *b, double *product) {
  for (int d = 0; d < 3; d++)
    product[d] = a[(d + 1) % 3] * b[(d + 2) % 3] - a[(d + 2) % 3] * b[(d + 1) % 3];
}

static double distance(const double *a, const double *b) {
  const double gap[3] = {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
  return sqrt(dot(gap, gap));
}

static double key_of(const double *x) {
  return dot(x, (const double[]){0.4713, 0.6180339887, 0.5772156649});
}

static int compare_facets(const void *a, const void *b) {
  const double x = ((const facet *)a)->key, y = ((const facet *)b)->key;
  return (x > y) - (x < y);
}

static facet describe(const wr_face_index *index, wr_side side) {
  const wr_cells *cells = &index->mesh->cells[side.shape];
  const wr_face *face = &index->face[side.shape][side.face];
  facet self = {.side = side, .vertices = face->vertices};
  double inside[3], edge[2][3] = {{0, 1, 0}, {0, 0, 1}};
  wr_cell_centre(cells, side.cell, inside);
  for (int k = 0; k < face->vertices; k++)
    for (int d = 0; d < cells->shape->dimension; d++)
      self.centre[d] +=
          (self.x[k][d] = wr_cell_vertex(cells, side.cell, face->vertex[k])[d]) / face->vertices;
  /* A quadrilateral's area comes from its diagonals, and a triangle's from two edges. */
  for (int d = 0; d < 3; d++) {
    if (face->vertices > 1) edge[0][d] = self.x[face->vertices == 4 ? 3 : 1][d] - self.x[0][d];
    if (face->vertices > 2) edge[1][d] = self.x[2][d] - self.x[face->vertices == 4][d];
    inside[d] -= self.centre[d];
  }
  cross(edge[0], edge[1], self.area);
  const double sign = dot(self.area, inside) > 0 ? -1 : 1;
  for (int d = 0; d < 3; d++) self.area[d] *= sign;
  self.size = face->vertices > 1 ? sqrt(dot(edge[0], edge[0])) : sqrt(dot(inside, inside));
  self.key = key_of(self.centre);
  return self;
}

static void move(const wr_motion *motion, const double *x, double *moved) {
  for (int d = 0; d < 3; d++) moved[d] = dot(motion->turn[d], x) + motion->shift[d];
}

/* The facet of the sorted `images` that this one lands on, or NULL. `met` gets its vertices. */
static const facet *find_image(const facet *source, const wr_motion *motion, const facet *images,
                               int64_t count, int *met) {
  const double near = NEAR * source->size;
  double x[3];
  move(motion, source->centre, x);
  const double key = key_of(x);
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
    unsigned found = 0;
    for (int k = 0; k < source->vertices && image->vertices == source->vertices; k++) {
      move(motion, source->x[k], x);
      met[k] = 0;
      while (met[k] < image->vertices && !(distance(x, image->x[met[k]]) <= near)) met[k]++;
      found |= 1U << met[k];
    }
    if (found + 1 == 1U << source->vertices) return image;
  }
  return NULL;
}

/* The first facet that lands on none, or NULL. */
static const facet *find_stray(const facet *sources, const facet *images, int64_t count,
                               const wr_motion *motion) {
  int met[WR_MAX_FACE_VERTICES];
  for (const facet *source = sources; source < sources + count; source++)
    if (!find_image(source, motion, images, count, met)) return source;
  return NULL;
}

/* An orthonormal frame from two vectors. False if they are parallel. */
static bool make_frame(const double *first, const double *second, double frame[3][3]) {
  memcpy(frame[0], first, sizeof frame[0]);
  cross(first, second, frame[1]);
  cross(frame[0], frame[1], frame[2]);
  const bool apart = dot(frame[1], frame[1]) > 1e-12 * dot(first, first) * dot(second, second);
  for (int k = 0; k < 3 && apart; k++) {
    const double length = sqrt(dot(frame[k], frame[k]));
    for (int d = 0; d < 3; d++) frame[k][d] /= length;
  }
  return apart;
}

static void centre_of(const facet *facets, int64_t count, double *centre, double *area) {
  for (int d = 0; d < 3; d++) {
    long double sum = 0, total = 0;
    for (int64_t i = 0; i < count; i++) sum += facets[i].centre[d], total += facets[i].area[d];
    centre[d] = (double)(sum / count);
    area[d] = (double)total;
  }
}

/* Tries a translation, then the rotation that turns one side's area vector against the other's
 * about their common perpendicular, then about each coordinate axis, for a sector whose sides are
 * not plane. */
static bool infer(const facet *sources, const facet *images, int64_t count, wr_motion *motion) {
  double centre[2][3], area[2][3], axes[5][3] = {{0}, {0}, {0, 0, 1}, {0, 1, 0}, {1, 0, 0}};
  centre_of(sources, count, centre[0], area[0]);
  centre_of(images, count, centre[1], area[1]);
  for (int d = 0; d < 3; d++) area[1][d] = -area[1][d];
  cross(area[0], area[1], axes[1]);
  for (int k = 0; k < 5; k++) {
    double from[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
           to[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    if (k && !(make_frame(axes[k], area[0], from) && make_frame(axes[k], area[1], to))) continue;
    for (int a = 0; a < 3; a++) {
      for (int b = 0; b < 3; b++)
        motion->turn[a][b] = to[0][a] * from[0][b] + to[1][a] * from[1][b] + to[2][a] * from[2][b];
      motion->shift[a] = centre[1][a] - dot(motion->turn[a], centre[0]);
    }
    if (!find_stray(sources, images, count, motion)) return true;
  }
  return false;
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
    gap += fabs(dot(motion->turn[k / 3], motion->turn[k % 3]) - (k / 3 == k % 3));
  return gap < 1e-7;
}

static weir_status join_all(const wr_face_index *index, const facet *sources, const facet *images,
                            int64_t count, const wr_motion *given, const char *place) {
  wr_mesh *mesh = index->mesh;
  wr_motion motion = given ? *given : (wr_motion){0};
  const facet *stray = given ? find_stray(sources, images, count, given)
                       : infer(sources, images, count, &motion) ? NULL
                                                                : sources;
  if (stray || !is_rigid(&motion) || mesh->rotations > INT16_MAX - 2)
    return WR_BAD_INPUT(
        "%s do not match: no translation or rotation takes the face at %s, and all the others, to "
        "a face of "
        "the other side; mesh them alike with Gmsh's Periodic Curve or Periodic Surface",
        place, wr_show_point((stray ? stray : sources)->centre, mesh->dimension).text);
  const int rotation = add_rotation(mesh, &motion);
  for (const facet *source = sources; source < sources + count; source++) {
    int met[WR_MAX_FACE_VERTICES] = {0};
    int32_t theirs[WR_MAX_FACE_VERTICES] = {0}, vertex[WR_MAX_FACE_VERTICES] = {0};
    const facet *image = find_image(source, &motion, images, count, met);
    wr_link *here = wr_side_link(mesh, source->side), *there = wr_side_link(mesh, image->side);
    if (here->cell == image->side.cell && here->shape == image->side.shape &&
        here->face == image->side.face)
      continue;
    if (here->cell != WR_NONE || there->cell != WR_NONE || here == there)
      return WR_BAD_INPUT(
          "%s do not match: the face at %s already has a neighbour; a periodic side must be on the "
          "boundary, and in one pair only",
          place, wr_show_point(source->centre, mesh->dimension).text);
    wr_side_vertices(index, image->side, theirs);
    for (int k = 0; k < source->vertices; k++) vertex[k] = theirs[met[k]];
    wr_join(index, source->side, image->side, vertex, true);
    there->rotation = (int16_t)rotation;
    here->rotation = (int16_t)(rotation == WR_NONE ? WR_NONE : rotation + 1);
  }
  return WEIR_OK;
}

static facet *describe_all(wr_pool *pool, const wr_face_index *index, wr_sides *sides) {
  facet *facets = WR_NEW(pool, facet, sides->count);
  for (int64_t i = 0; i < sides->count; i++) facets[i] = describe(index, sides->side[i]);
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

weir_status wr_join_periodic(const wr_face_index *index, wr_sides source, wr_sides image,
                             const wr_motion *motion, const char *place) {
  wr_pool pool = {0};
  const facet *sources = describe_all(&pool, index, &source),
              *images = describe_all(&pool, index, &image);
  const char *subject =
      wr_format(&pool, "%s: the periodic sides %s and %s", place, source.name, image.name);
  weir_status status = WEIR_OK;
  if (source.count == image.count && source.count)
    status = join_all(index, sources, images, source.count, motion, subject);
  else
    status = WR_BAD_INPUT("%s do not match: they have %lld and %lld faces; mesh them alike with "
                          "Gmsh's Periodic Curve or "
                          "Periodic Surface",
                          subject, (long long)source.count, (long long)image.count);
  wr_pool_free(&pool);
  return status;
}
