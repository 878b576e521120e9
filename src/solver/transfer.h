/* Fills the fields that come from the host, and reads back those that go to it. */
#ifndef WR_TRANSFER_H
#define WR_TRANSFER_H

#include "solver/binding.h"
#include "solver/compile.h"

/* The table `constants`. The model must have its levels. */
void wr_send_constants(wr_binding *binding, const wr_compiled *compiled);
void wr_send_clearance(wr_binding *binding, double clearance);

/* The geometry, the links and their tables. Without a mesh, every cell is live and no more. If the
 * method has hanging faces, all of a team must call it. */
void wr_send_mesh(wr_binding *binding);

/* Between a solution on the layout's mesh and a register, with each cell's alpha and blend, and any
 * averages. */
void wr_send_solution(wr_binding *binding, const wr_solution *solution, wr_buffer *state);
void wr_receive_solution(wr_binding *binding, wr_buffer *state, wr_solution *solution);

#endif
