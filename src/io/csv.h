/* Writes tables as text. */
#ifndef WR_CSV_H
#define WR_CSV_H

#include <stdio.h>

#include "analysis/readout.h"
#include "base/text.h"

/* Writes one cell, in quotes if it needs them. Text that a spreadsheet would run as a formula gets
 * an apostrophe first, unless the caller knows that it is a `number`. */
void wr_csv_cell(FILE *stream, const char *text, bool number);

void wr_csv_value(FILE *stream, double value); /* NaN leaves the cell empty */

/* Each writes one cell and the comma after it. */
void wr_csv_text(FILE *stream, const char *text);
void wr_csv_number(FILE *stream, double value);

/* The coordinates, a readout's columns, and then whether the point is inside the mesh, with nothing
 * after that. */
void wr_csv_point_names(FILE *stream, const wr_readout *readout);
void wr_csv_point_values(FILE *stream, const wr_readout *readout, const double *x,
                         const double *fields, bool inside);

#endif
