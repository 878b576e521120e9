/* Tables as text. */
#ifndef WR_CSV_H
#define WR_CSV_H

#include <stdio.h>

#include "base/text.h"
#include "expr/model.h"

/* Appends each point of a file to `points`, as three doubles. The file may be as a spreadsheet or a
 * person saves it: see docs/commands.md. What could be read in two ways is refused. */
weir_status wr_read_points(const char *path, int dimension, wr_text *points);

/* Each writes one cell and the comma after it. NaN leaves the cell empty. */
void wr_csv_text(FILE *stream, const char *text);
void wr_csv_number(FILE *stream, double value);

/* The coordinates, every field, and then whether the point is inside the mesh, which ends the row.
 */
void wr_csv_point_header(FILE *stream, const wr_model *model);
void wr_csv_point(FILE *stream, const wr_model *model, const double *x, const double *fields,
                  bool inside);

#endif
