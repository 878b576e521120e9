#include "analysis/skin.h"

#include <math.h>
#include <string.h>

#include "mesh/vector.h"

/* Reads one of the faces of a shape's cells. */
typedef struct face_reader {
  wr_skin_face face;
  wr_cell_reader cell;
  int *place; /* [point of the face]: that of the cell reader */
  double *values;
} face_reader;

static face_reader *face_reader_new(wr_pool *pool, const wr_readout *readout, wr_side side) {
  const wr_solution *solution = readout->solution;
  const wr_cells *cells = &solution->mesh->cells[side.shape];
  const int order = cells->order > solution->order ? cells->order : solution->order;
  const wr_points points = wr_face_equispaced(pool, cells->shape, side.face, order);
  const wr_shape *shape = wr_face_shape(wr_shape_face(cells->shape, side.face).vertices);
  face_reader *self = WR_NEW(pool, face_reader, 1);
  *self = (face_reader){{shape, order, points.count, 0},
                        wr_cell_reader_new(pool, solution, &points),
                        WR_NEW(pool, int, points.count),
                        WR_NEW(pool, double, points.count * readout->columns)};
  if (!shape) return self;
  const bool outward = wr_winds_outward(cells->shape, side.face, points.x[0], points.x[1],
                                        points.x[points.count - 1]);
  int(*index)[3] = wr_alloc(pool, (size_t)points.count, sizeof *index);
  wr_lattice(shape, order, index);
  for (int i = 0; i < points.count; i++) {
    const int mirrored[3] = {shape->dimension == 1 ? order - index[i][0] : index[i][1],
                             shape->dimension == 1 ? 0 : index[i][0]};
    self->place[i] = outward ? i : wr_lattice_find(shape, order, mirrored);
  }
  return self;
}

static void find_normal(const wr_mapping *mapping, int face, int point, double normal[3]) {
  const wr_shape *shape = mapping->cells->shape;
  const wr_face reference = wr_shape_face(shape, face);
  double jacobian[3][3] = {{0}}, inverse[3][3];
  wr_mapping_jacobian(mapping, point, jacobian);
  wr_invert_jacobian(shape->dimension, jacobian, inverse);
  memcpy(normal, reference.normal, sizeof reference.normal);
  wr_to_gradient(shape->dimension, inverse, normal, 1);
  const double length = wr_length(normal);
  for (int d = 0; d < 3; d++) normal[d] /= length;
}

/* Appends each point's number and its row. */
static void read_face(const wr_skin *skin, face_reader *reader, int k, int cell, wr_text *rows) {
  const int points = reader->face.points;
  const wr_model *model = skin->readout->solution->model;
  double *normals = reader->cell.inputs + model->input.normal * points;
  wr_mapping_measure(&reader->cell.mapping, cell);
  for (int i = 0; i < points; i++) {
    double normal[3];
    find_normal(&reader->cell.mapping, skin->boundary->side[k].face, i, normal);
    for (int d = 0; d < model->dimension && d < 3; d++) normals[d * points + i] = normal[d];
  }
  wr_read_cell(&reader->cell, skin->readout, cell, reader->values);
  for (int i = 0; i < points; i++) {
    double start[1 + WR_SKIN_VALUES] = {(double)(skin->face[k].first + i)};
    wr_mapping_point(&reader->cell.mapping, reader->place[i], start + 1 + WR_SKIN_X);
    for (int d = 0; d < model->dimension && d < 3; d++)
      start[1 + WR_SKIN_NORMAL + d] = normals[d * points + reader->place[i]];
    wr_text_append(rows, start, sizeof start);
    for (int c = 0; c < skin->readout->columns; c++)
      wr_text_append(rows, &reader->values[c * points + reader->place[i]], sizeof(double));
  }
}

static void collect(wr_skin *skin, const wr_text *own) {
  wr_team *team = skin->readout->solution->mesh->team;
  const int64_t wanted = wr_team_rank(team) ? 0 : skin->points, width = 1 + skin->width;
  wr_pool pool = {0};
  int *counts = WR_NEW(&pool, int, wr_team_size(team));
  counts[0] = (int)(own->length / sizeof(double) / (size_t)width);
  double *received = WR_NEW(&pool, double, wanted *width);
  const int count = wr_team_deal(team, (int)width, counts, (const void *)own->data, received);
  if (wanted) skin->rows = WR_NEW(&skin->pool, double, wanted * skin->width);
  for (const double *row = received; skin->rows && row < received + count * width; row += width)
    memcpy(skin->rows + (int64_t)row[0] * skin->width, row + 1, (size_t)skin->width * sizeof *row);
  wr_pool_free(&pool);
}

void wr_skin_init(wr_skin *skin, const wr_boundary *boundary, const wr_readout *readout) {
  *skin = (wr_skin){
      .boundary = boundary, .readout = readout, .width = WR_SKIN_VALUES + readout->columns};
  skin->face = WR_NEW(&skin->pool, wr_skin_face, boundary->faces);
  wr_pool pool = {0};
  wr_text own = {0};
  face_reader *readers[WR_SHAPES][WR_MAX_FACES] = {{0}};
  for (int k = 0; k < boundary->faces; k++) {
    const wr_side side = boundary->side[k];
    face_reader **reader = &readers[side.shape][side.face];
    if (!*reader) *reader = face_reader_new(&pool, readout, side);
    skin->face[k] = (*reader)->face;
    skin->face[k].first = skin->points;
    skin->points += skin->face[k].points;
    const int cell = wr_cell_of_origin(&readout->solution->mesh->cells[side.shape], side.cell);
    if (cell != WR_NONE) read_face(skin, *reader, k, cell, &own);
  }
  collect(skin, &own);
  wr_text_free(&own);
  wr_pool_free(&pool);
}

void wr_skin_free(wr_skin *skin) {
  wr_pool_free(&skin->pool);
}

/* Between two points, the wall is taken as the arc that turns as their normals do. */
static double arc_length(const double *from, const double *to) {
  const double half_chord = wr_distance(from + WR_SKIN_NORMAL, to + WR_SKIN_NORMAL) / 2;
  return wr_distance(from + WR_SKIN_X, to + WR_SKIN_X) *
         (half_chord > 0 ? asin(fmin(half_chord, 1)) / half_chord : 1);
}

double *wr_skin_distances(wr_skin *skin) {
  double *distances = WR_NEW(&skin->pool, double, skin->points), distance = 0;
  for (int k = 0; k < skin->boundary->faces; k++) {
    const wr_skin_face *face = &skin->face[k];
    if (skin->boundary->starts[k]) distance = 0;
    for (int64_t i = face->first; i < face->first + face->points; i++) {
      const double *row = skin->rows + i * skin->width;
      if (i > face->first) distance += arc_length(row - skin->width, row);
      distances[i] = distance;
    }
  }
  return distances;
}
