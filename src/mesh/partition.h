/* Shares a mesh's cells among the ranks of a team. */
#ifndef WR_PARTITION_H
#define WR_PARTITION_H

#include "mesh/mesh.h"

/* What the solver knows of one shape's cells. */
typedef struct wr_load {
  double cost; /* of one cell, in any unit */
  int period;  /* cells whose numbers differ by this should go to one rank; or 0 */
} wr_load;

/* mesh/partition.c. Sets owner[shape][cell]. Every rank gets some cells, so there must be enough.
 */
void wr_partition(const wr_mesh *mesh, const wr_load *load, int ranks, int *const *owner);

/* mesh/piece.c. These are bad input, with a message that starts with `place`. */
weir_status wr_check_same_mesh(const wr_mesh *mesh, wr_team *team, const char *place);
weir_status wr_check_enough_cells(int64_t cells, const wr_team *team, const char *place);

/* Replaces a whole mesh, the same on every rank, by this rank's piece of it. */
weir_status wr_keep_piece(wr_mesh *mesh, const wr_load *load, wr_team *team, const char *place);

#endif
