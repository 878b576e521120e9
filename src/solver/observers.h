/* The host's side of the observers that lua/weir/scheme/observers.lua declares. They measure the
 * state where it is, and only their sums leave the device. All the ranks of a team measure
 * together, and each gets the result for the whole mesh. */
#ifndef WR_OBSERVERS_H
#define WR_OBSERVERS_H

#include "mesh/boundary.h"
#include "solver/binding.h"

typedef struct wr_observers {
  wr_pool pool;
  wr_binding *binding;
  /* A batch's cells are summed in parts, which the host then adds. */
  wr_kernel *sum;
  wr_buffer *sum_buffer;
  int first_part[WR_MAX_BATCHES + 1];
  double *sums;
  /* An entry is one face of one block. The host has their loads as [entry][value][lane]. */
  int first_entry[WR_MAX_BATCHES + 1];
  double *loads;
  int boundaries;
  struct wr_face_places {
    int count;
    int64_t *place; /* in `loads`, of each of a boundary's faces that this rank has */
  } * faces;
} wr_observers;

/* For the forces on so many boundaries. A steady run needs the scale of each variable. The binding
 * must outlive the observers. */
void wr_observers_init(wr_observers *self, wr_binding *binding, const wr_boundary *boundaries,
                       int count, const double *scales);
void wr_observers_free(wr_observers *self); /* takes one that is zeroed */

/* The integral of each of the model's integrands, and each boundary's load: see kernels/shared.h.
 */
weir_status wr_observe(wr_observers *self, double *integrals, double (*loads)[WR_LOAD_SIZE]);

/* The sums of templates/observers/residual.cl. The last thing done must be an accepted step. */
weir_status wr_observe_residuals(wr_observers *self, double *sums);

#endif
