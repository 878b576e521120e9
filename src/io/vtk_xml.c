#include "io/vtk_xml.h"

#include <inttypes.h>
#include <string.h>

#include "element/numbering.h"

enum { VERTEX_TYPE = 1 };
static const uint8_t cell_types[WR_SHAPES] = {
    [WR_LINE] = 68, [WR_TRI] = 69, [WR_QUAD] = 70, [WR_TET] = 71, [WR_HEX] = 72, [WR_PRISM] = 73};

void wr_xml_text(FILE *stream, const char *text) {
  for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
    if (strchr("&<>\"'\t\n\r", *c))
      fprintf(stream, "&#%d;", *c);
    else
      fputc(*c < ' ' ? '?' : *c, stream);
  }
}

static void flush_base64(wr_vtu *self) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  char text[WR_VTU_BUFFERED / 3 * 4];
  size_t length = 0;
  const size_t padding = (3 - self->held % 3) % 3;
  memset(self->pending + self->held, 0, padding);
  for (const unsigned char *in = self->pending; in < self->pending + self->held; in += 3) {
    const unsigned group = (unsigned)(in[0] << 16 | in[1] << 8 | in[2]);
    for (int shift = 18; shift >= 0; shift -= 6) text[length++] = digits[group >> shift & 63];
  }
  memset(text + length - padding, '=', padding);
  fwrite(text, 1, length, self->draft.stream);
  self->held = 0;
}

static void put(wr_vtu *self, const void *bytes, size_t length) {
  for (const unsigned char *from = bytes; length;) {
    const size_t taken =
        length < WR_VTU_BUFFERED - self->held ? length : WR_VTU_BUFFERED - self->held;
    memcpy(self->pending + self->held, from, taken);
    from += taken;
    length -= taken;
    self->held += taken;
    if (self->held == WR_VTU_BUFFERED) flush_base64(self);
  }
}

static void begin_array(wr_vtu *vtu, const char *type, const char *name, int components,
                        int64_t bytes) {
  fprintf(vtu->draft.stream, "<DataArray type=\"%s\" Name=\"", type);
  wr_xml_text(vtu->draft.stream, name);
  fprintf(vtu->draft.stream, "\" NumberOfComponents=\"%d\" format=\"binary\">\n", components);
  put(vtu, &bytes, sizeof bytes);
}

void wr_vtu_begin_array(wr_vtu *vtu, const char *name, int components, int64_t count) {
  begin_array(vtu, "Float64", name, components, 8 * count * components);
}

void wr_vtu_put(wr_vtu *vtu, const double *values, int64_t count) {
  put(vtu, values, (size_t)count * sizeof *values);
}

void wr_vtu_put_vector(wr_vtu *vtu, const double *values, int components, int stride) {
  double vector[3] = {0};
  for (int c = 0; c < components; c++) vector[c] = values[c * stride];
  wr_vtu_put(vtu, vector, 3);
}

void wr_vtu_end_array(wr_vtu *vtu) {
  flush_base64(vtu);
  fputs("\n</DataArray>\n", vtu->draft.stream);
}

static int points_in(const wr_vtu_cells *run) {
  return run->shape ? wr_lattice_size(run->shape, run->order) : 1;
}

static void write_cells(wr_vtu *vtu, const wr_vtu_cells *runs, const wr_vtu_cells *end) {
  int position[(WR_MAX_ORDER + 1) * (WR_MAX_ORDER + 1) * (WR_MAX_ORDER + 1)]; /* [VTK's node] */
  int64_t first = 0;
  begin_array(vtu, "Int64", "connectivity", 1, 8 * vtu->points);
  for (const wr_vtu_cells *run = runs; run < end; run++) {
    const int points = points_in(run);
    position[0] = 0;
    if (run->shape) wr_number_nodes(WR_VTK_ORDER, run->shape, run->order, position);
    for (int cell = 0; cell < run->count; cell++, first += points)
      for (int i = 0; i < points; i++) put(vtu, &(int64_t){first + position[i]}, 8);
  }
  wr_vtu_end_array(vtu);
  first = 0;
  begin_array(vtu, "Int64", "offsets", 1, 8 * vtu->cells);
  for (const wr_vtu_cells *run = runs; run < end; run++)
    for (int cell = 0, points = points_in(run); cell < run->count; cell++)
      put(vtu, &(int64_t){first += points}, 8);
  wr_vtu_end_array(vtu);
  begin_array(vtu, "UInt8", "types", 1, vtu->cells);
  for (const wr_vtu_cells *run = runs; run < end; run++)
    for (int cell = 0; cell < run->count; cell++)
      put(vtu, &(uint8_t){run->shape ? cell_types[run->shape->id] : VERTEX_TYPE}, 1);
  wr_vtu_end_array(vtu);
}

weir_status wr_vtu_open(wr_vtu *vtu, const char *path, double time, const wr_vtu_cells *runs,
                        int count) {
  *vtu = (wr_vtu){0};
  WR_TRY(wr_draft_open(&vtu->draft, path));
  for (const wr_vtu_cells *run = runs; run < runs + count; run++) {
    vtu->cells += run->count;
    vtu->points += (int64_t)run->count * points_in(run);
  }
  /* Below version 2.1, VTK would swap two edges of every hexahedron. */
  fprintf(vtu->draft.stream,
          "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"2.2\" "
          "byte_order=\"%sEndian\" header_type=\"UInt64\">\n<UnstructuredGrid>\n<FieldData>\n"
          "<DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" format=\"ascii\">%s"
          "</DataArray>\n</FieldData>\n<Piece NumberOfPoints=\"%" PRId64
          "\" NumberOfCells=\"%" PRId64 "\">\n<Cells>\n",
          __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "Big" : "Little",
          wr_show_exactly(time, false).text, vtu->points, vtu->cells);
  write_cells(vtu, runs, runs + count);
  fputs("</Cells>\n<Points>\n", vtu->draft.stream);
  wr_vtu_begin_array(vtu, "Points", 3, vtu->points);
  return WEIR_OK;
}

void wr_vtu_begin_point_data(wr_vtu *vtu) {
  fputs("</Points>\n<PointData>\n", vtu->draft.stream);
}

void wr_vtu_begin_cell_data(wr_vtu *vtu) {
  fputs("</PointData>\n<CellData>\n", vtu->draft.stream);
}

weir_status wr_vtu_close(wr_vtu *vtu) {
  fputs("</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", vtu->draft.stream);
  return wr_draft_close(&vtu->draft, WEIR_OK);
}
