#include "io/vtk.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/file.h"
#include "element/numbering.h"
#include "mesh/geometry.h"

enum { BUFFERED = 3 * 4096 };

static const uint8_t cell_types[WR_SHAPES] = {
    [WR_LINE] = 68, [WR_TRI] = 69, [WR_QUAD] = 70, [WR_TET] = 71, [WR_HEX] = 72, [WR_PRISM] = 73};

/* The cells of one shape as they are written. Each has points of its own. */
typedef struct part {
  const wr_cells *cells;
  wr_sampler sampler;
  wr_mapping mapping;
  int *position; /* [VTK's node] */
  double *fields;
} part;

typedef struct writer {
  FILE *stream;
  const wr_solution *solution;
  part part[WR_SHAPES];
  int parts;
  int64_t points, cells;
  unsigned char pending[BUFFERED];
  size_t held;
} writer;

static void put_escaped(FILE *stream, const char *text) {
  for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
    if (strchr("&<>\"'\t\n\r", *c))
      fprintf(stream, "&#%d;", *c);
    else
      fputc(*c < ' ' ? '?' : *c, stream);
  }
}

static void flush_base64(writer *self) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  char text[BUFFERED / 3 * 4];
  size_t length = 0;
  const size_t padding = (3 - self->held % 3) % 3;
  memset(self->pending + self->held, 0, padding);
  for (const unsigned char *in = self->pending; in < self->pending + self->held; in += 3) {
    const unsigned group = (unsigned)(in[0] << 16 | in[1] << 8 | in[2]);
    for (int shift = 18; shift >= 0; shift -= 6) text[length++] = digits[group >> shift & 63];
  }
  memset(text + length - padding, '=', padding);
  fwrite(text, 1, length, self->stream);
  self->held = 0;
}

static void put(writer *self, const void *bytes, size_t length) {
  for (const unsigned char *from = bytes; length;) {
    const size_t taken = length < BUFFERED - self->held ? length : BUFFERED - self->held;
    memcpy(self->pending + self->held, from, taken);
    from += taken;
    length -= taken;
    self->held += taken;
    if (self->held == BUFFERED) flush_base64(self);
  }
}

static void begin_array(writer *self, const char *type, const char *name, int components,
                        int64_t bytes) {
  fprintf(self->stream, "<DataArray type=\"%s\" Name=\"", type);
  put_escaped(self->stream, name);
  fprintf(self->stream, "\" NumberOfComponents=\"%d\" format=\"binary\">\n", components);
  put(self, &bytes, sizeof bytes);
}

static void end_array(writer *self) {
  flush_base64(self);
  fputs("\n</DataArray>\n", self->stream);
}

static void write_points(writer *self) {
  begin_array(self, "Float64", "Points", 3, 24 * self->points);
  for (part *p = self->part; p < self->part + self->parts; p++)
    for (int cell = 0; cell < p->cells->count; cell++) {
      wr_mapping_place(&p->mapping, cell);
      for (int i = 0; i < p->mapping.points; i++) {
        double x[3];
        wr_mapping_point(&p->mapping, i, x);
        put(self, x, sizeof x);
      }
    }
  end_array(self);
}

static void write_cells(writer *self) {
  int64_t first = 0;
  begin_array(self, "Int64", "connectivity", 1, 8 * self->points);
  for (const part *p = self->part; p < self->part + self->parts; p++)
    for (int cell = 0; cell < p->cells->count; cell++, first += p->mapping.points)
      for (int i = 0; i < p->mapping.points; i++) put(self, &(int64_t){first + p->position[i]}, 8);
  end_array(self);
  first = 0;
  begin_array(self, "Int64", "offsets", 1, 8 * self->cells);
  for (const part *p = self->part; p < self->part + self->parts; p++)
    for (int cell = 0; cell < p->cells->count; cell++)
      put(self, &(int64_t){first += p->mapping.points}, 8);
  end_array(self);
  begin_array(self, "UInt8", "types", 1, self->cells);
  for (const part *p = self->part; p < self->part + self->parts; p++)
    for (int cell = 0; cell < p->cells->count; cell++)
      put(self, &cell_types[p->cells->shape->id], 1);
  end_array(self);
}

static void write_field(writer *self, int field) {
  const wr_model *model = self->solution->model;
  begin_array(self, "Float64", model->field[field], 1, 8 * self->points);
  for (part *p = self->part; p < self->part + self->parts; p++)
    for (int cell = 0; cell < p->cells->count; cell++) {
      const int n = p->sampler.points;
      if (field < model->variables) {
        wr_map_apply(&p->sampler.map,
                     wr_solution_cell(self->solution, p->sampler.shape, cell) + field,
                     model->variables, p->fields + field * n);
      } else {
        wr_sampler_evaluate(&p->sampler, cell);
        wr_program_run(&model->to_fields, n, p->sampler.state, p->fields);
      }
      put(self, p->fields + field * n, (size_t)n * sizeof(double));
    }
  end_array(self);
}

static void write_marks(writer *self, const char *name, double *const *marks) {
  begin_array(self, "Float64", name, 1, 8 * self->cells);
  for (const part *p = self->part; p < self->part + self->parts; p++)
    put(self, marks[p->cells->shape->id], (size_t)p->cells->count * sizeof(double));
  end_array(self);
}

static void add_part(wr_pool *pool, writer *self, const wr_cells *cells) {
  const wr_solution *solution = self->solution;
  const int order = cells->order > solution->order ? cells->order : solution->order;
  const wr_points points = wr_equispaced(pool, cells->shape, order);
  part *p = &self->part[self->parts++];
  *p = (part){cells, wr_sampler_new(pool, solution, &points), wr_mapping_new(pool, cells, &points),
              WR_NEW(pool, int, points.count),
              WR_NEW(pool, double, points.count * solution->model->fields)};
  wr_number_nodes(WR_VTK_ORDER, cells->shape, order, p->position);
  self->cells += cells->count;
  self->points += (int64_t)cells->count * points.count;
}

weir_status wr_write_vtu(const char *path, const wr_solution *solution) {
  wr_draft draft;
  WR_TRY(wr_draft_open(&draft, path));
  FILE *stream = draft.stream;
  writer self = {.stream = stream, .solution = solution};
  for (int s = 0; s < WR_SHAPES; s++)
    if (solution->element[s]) add_part(&draft.pool, &self, &solution->mesh->cells[s]);
  /* Below version 2.1, VTK would swap two edges of every hexahedron. */
  fprintf(stream,
          "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"2.2\" "
          "byte_order=\"%sEndian\" header_type=\"UInt64\">\n<UnstructuredGrid>\n<FieldData>\n"
          "<DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" format=\"ascii\">%s"
          "</DataArray>\n</FieldData>\n<Piece NumberOfPoints=\"%" PRId64
          "\" NumberOfCells=\"%" PRId64 "\">\n<Points>\n",
          __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "Big" : "Little",
          wr_show_exactly(solution->time, false).text, self.points, self.cells);
  write_points(&self);
  fputs("</Points>\n<Cells>\n", stream);
  write_cells(&self);
  fputs("</Cells>\n<PointData>\n", stream);
  for (int f = 0; f < solution->model->fields; f++) write_field(&self, f);
  fputs("</PointData>\n<CellData>\n", stream);
  write_marks(&self, "alpha", solution->alpha);
  write_marks(&self, "blend", solution->blend);
  fputs("</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", stream);
  return wr_draft_close(&draft, WEIR_OK);
}

static void declare_array(FILE *stream, const char *name, int components) {
  fputs("<PDataArray type=\"Float64\" Name=\"", stream);
  put_escaped(stream, name);
  fprintf(stream, "\" NumberOfComponents=\"%d\"/>\n", components);
}

weir_status wr_write_pvtu(const char *path, const wr_solution *solution, const char *stem) {
  wr_draft draft;
  WR_TRY(wr_draft_open(&draft, path));
  FILE *stream = draft.stream;
  fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"PUnstructuredGrid\" version=\"2.2\">\n"
        "<PUnstructuredGrid GhostLevel=\"0\">\n<PPoints>\n",
        stream);
  declare_array(stream, "Points", 3);
  fputs("</PPoints>\n<PPointData>\n", stream);
  for (int f = 0; f < solution->model->fields; f++)
    declare_array(stream, solution->model->field[f], 1);
  fputs("</PPointData>\n<PCellData>\n", stream);
  declare_array(stream, "alpha", 1);
  declare_array(stream, "blend", 1);
  fputs("</PCellData>\n", stream);
  for (int rank = 0; rank < wr_team_size(solution->mesh->team); rank++) {
    fputs("<Piece Source=\"", stream);
    put_escaped(stream, stem);
    fprintf(stream, "_%d.vtu\"/>\n", rank);
  }
  fputs("</PUnstructuredGrid>\n</VTKFile>\n", stream);
  return wr_draft_close(&draft, WEIR_OK);
}

weir_status wr_write_pvd(const char *path, const json_t *frames) {
  wr_draft draft;
  WR_TRY(wr_draft_open(&draft, path));
  fputs("<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n",
        draft.stream);
  for (size_t i = 0; i < json_array_size(frames); i++) {
    const json_t *frame = json_array_get(frames, i);
    fprintf(draft.stream, "<DataSet timestep=\"%s\" file=\"",
            wr_show_exactly(wr_json_get_number(frame, "time", 0), false).text);
    put_escaped(draft.stream, wr_json_get_text(frame, "file", ""));
    fputs("\"/>\n", draft.stream);
  }
  fputs("</Collection>\n</VTKFile>\n", draft.stream);
  return wr_draft_close(&draft, WEIR_OK);
}
