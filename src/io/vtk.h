/* Files for ParaView and VTK. */
#ifndef WR_VTK_H
#define WR_VTK_H

#include "analysis/skin.h"

/* Lagrange cells that hold the polynomials themselves. The variables and the fields that are
 * `in_vtu` are point data; `alpha` and `blend` are cell data. */
weir_status wr_write_vtu(const char *path, const wr_solution *solution);

/* The faces of a boundary, likewise, from a skin that has its rows and the variables. */
weir_status wr_write_skin_vtu(const char *path, wr_skin *skin);

/* The index of the files that the ranks of a team wrote, whose names are `stem`_RANK.vtu. */
weir_status wr_write_pvtu(const char *path, const wr_solution *solution, const char *stem);

/* `frames` is a list of { "time", key }, where the second is a file's name if the frame has one. If
 * none has, nothing is written. */
weir_status wr_write_pvd(const char *path, const json_t *frames, const char *key);

#endif
