/* Points files, and the table of a solution at their points. */
#ifndef WR_IO_POINTS_H
#define WR_IO_POINTS_H

#include <stdint.h>
#include <stdio.h>

#include "analysis/readout.h"
#include "base/text.h"

typedef struct wr_points_file {
  int32_t count;
  int others;    /* how many columns the header has besides the coordinates */
  wr_text x;     /* double[point][dimension] */
  wr_text cells; /* const char *[1 + point][other]: their names, and then their text */
  wr_text text;  /* which `cells` point into */
} wr_points_file;

/* The file may be as a spreadsheet or a person saves it: see docs/meshes.md. What could be read in
 * two ways is refused. Free the result whatever the outcome. */
weir_status wr_read_points(const char *path, int dimension, wr_points_file *file);
void wr_points_file_free(wr_points_file *file);

/* Writes a row for each point: its coordinates, fields[point][column], whether it has an owner, and
 * then the file's other columns, under names that no earlier column has. */
void wr_write_samples(FILE *stream, const wr_points_file *file, const wr_readout *readout,
                      const double *fields, const int64_t *owner);

#endif
