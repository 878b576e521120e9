/* The parts of a VTU file. Each cell has points of its own. */
#ifndef WR_VTK_XML_H
#define WR_VTK_XML_H

#include <stdint.h>

#include "base/file.h"
#include "element/shape.h"

enum { WR_VTU_BUFFERED = 3 * 4096 };

typedef struct wr_vtu {
  wr_draft draft;
  int64_t points, cells;
  unsigned char pending[WR_VTU_BUFFERED]; /* bytes that are yet to be encoded */
  size_t held;
} wr_vtu;

/* Consecutive Lagrange cells whose points are in the order of wr_lattice. */
typedef struct wr_vtu_cells {
  const wr_shape *shape; /* NULL for single points */
  int order, count;
} wr_vtu_cells;

/* Writes the head and the cells, and begins the array of the points' positions, of three doubles
 * each. Once that has ended, wr_vtu_begin_point_data must follow. */
weir_status wr_vtu_open(wr_vtu *vtu, const char *path, double time, const wr_vtu_cells *runs,
                        int count);
void wr_vtu_begin_point_data(wr_vtu *vtu);
void wr_vtu_begin_cell_data(wr_vtu *vtu); /* which must follow, even if there are none */
weir_status wr_vtu_close(wr_vtu *vtu);

/* An array of doubles, with so many components for each of `count` points or cells. */
void wr_vtu_begin_array(wr_vtu *vtu, const char *name, int components, int64_t count);
void wr_vtu_put(wr_vtu *vtu, const double *values, int64_t count);
void wr_vtu_end_array(wr_vtu *vtu);

/* Puts a vector of up to three components, `stride` apart, as one of three. */
void wr_vtu_put_vector(wr_vtu *vtu, const double *values, int components, int stride);

/* Text for an attribute. */
void wr_xml_text(FILE *stream, const char *text);

#endif
