/* A compiled program bound to a layout: the buffers that its plan declares, the kernels that take
 * them, and the queueing of a stage. It knows no field by name. */
#ifndef WR_BINDING_H
#define WR_BINDING_H

#include "solver/control.h"
#include "solver/halo.h"
#include "solver/mortars.h"

typedef struct wr_bound_batch {
  int groups, first_report;
  wr_kernel **kernel; /* as in the plan; NULL for a product by CLBlast */
  int *group_size;
} wr_bound_batch;

typedef struct wr_binding {
  wr_pool pool;
  const wr_layout *layout;
  wr_device *device;
  wr_fields fields;
  wr_buffer *state[WR_MAX_REGISTERS];
  wr_control control;
  wr_halo halo;
  wr_mortars mortars;
  wr_kernel *gather; /* made by the first excerpt */
  wr_bound_batch batch[WR_MAX_BATCHES];
  int64_t visits; /* blocks that the kernels of one stage go over, in all */
} wr_binding;

/* Allocates all but the tables. The binding must not be moved, and must be freed. */
void wr_binding_allocate(wr_binding *binding, wr_device *device, const wr_layout *layout);

/* Makes the kernels, once the caller has added the tables to the fields. */
weir_status wr_binding_complete(wr_binding *binding);
void wr_binding_free(wr_binding *binding);

/* The buffer that holds a register, as of the last look at the device. */
wr_buffer *wr_register(const wr_binding *binding, int reg);

/* Queues one batch's kernels of one phase, with no exchange. */
void wr_queue_batch(wr_binding *binding, int number, int stage, int phase);

/* Queues an observer on one batch, if the plan has it. Its tables must be among the fields. */
weir_status wr_queue_observer(wr_binding *binding, int number, const char *name);

/* Queues what the observer of that name needs of the hanging faces, for all the batches. */
void wr_prepare_observer(wr_binding *binding, const char *name);

/* Queues one stage. With other ranks, it also waits for its exchanges. */
void wr_queue_stage(wr_binding *binding, int stage);

/* What this rank sends to others in a step, besides two small reductions. */
typedef struct wr_traffic {
  double messages, bytes;
} wr_traffic;

wr_traffic wr_binding_traffic(const wr_binding *binding);

#endif
