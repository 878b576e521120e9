/* Files for ParaView and VTK. */
#ifndef WR_VTK_H
#define WR_VTK_H

#include "mesh/solution.h"

/* Lagrange cells that hold the polynomials themselves. Every field is point data; `alpha` and
 * `blend` are cell data. */
weir_status wr_write_vtu(const char *path, const wr_solution *solution);

/* The index of the files that the ranks of a team wrote, whose names are `stem`_RANK.vtu. */
weir_status wr_write_pvtu(const char *path, const wr_solution *solution, const char *stem);

/* `frames` is a list of { "time", "file" }. */
weir_status wr_write_pvd(const char *path, const json_t *frames);

#endif
