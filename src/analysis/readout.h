/* What a table, a picture or a VTU file reads of a solution at each point: its variables, and
 * derived fields. A gradient is that of the cell's own polynomial. */
#ifndef WR_READOUT_H
#define WR_READOUT_H

#include "mesh/geometry.h"
#include "mesh/solution.h"

typedef struct wr_readout {
  const wr_solution *solution;
  bool variables; /* the model's `fields` are its first columns */
  int fields, columns;
  wr_derived **field; /* whose components follow */
  const char **column;
  bool gradient, averaged; /* some field reads those inputs */
} wr_readout;

/* With no derived field yet, but with room for all of the model's. */
wr_readout wr_readout_new(wr_pool *pool, const wr_solution *solution, bool variables);
void wr_readout_add(wr_readout *readout, wr_derived *field); /* unless it has it */

/* Adds a field by its name or a component's. One that the solution lacks is bad input. */
weir_status wr_readout_add_named(wr_readout *readout, const char *name);

/* The variables, and the fields that the case chose. */
wr_readout wr_chosen_readout(wr_pool *pool, const wr_solution *solution);

int wr_readout_find(const wr_readout *readout, const char *column); /* WR_NONE if it has none */

/* Reads inputs[input][point], laid out as the model's `input` says, and writes
 * values[column][point]. It fills in the time itself. Averages are NaN until they have begun. Any
 * other value that is not finite is noted in its field's lapse. */
void wr_readout_run(const wr_readout *readout, int points, double *inputs, double *values);

/* Turns one variable's derivatives along the reference axes into its gradient, in place. They are
 * `stride` apart. */
void wr_to_gradient(int dimension, double inverse_jacobian[3][3], double *slope, int stride);

/* Reads one cell at a time on a fixed set of points. */
typedef struct wr_cell_reader {
  wr_mapping mapping; /* which a read leaves placed in its cell */
  wr_map value, slope[3];
  double *inputs; /* of the readout. A read leaves the normals as they are */
} wr_cell_reader;

wr_cell_reader wr_cell_reader_new(wr_pool *pool, const wr_solution *solution,
                                  const wr_points *points);
void wr_read_cell(wr_cell_reader *reader, const wr_readout *readout, int cell, double *values);

#endif
