/* The memory that a run needs. */
#ifndef WR_FOOTPRINT_H
#define WR_FOOTPRINT_H

#include "layout/layout.h"

/* In bytes. */
typedef struct wr_footprint {
  double device, largest_buffer, host;
  /* The parts of `device` for work-items, for work-groups' fields, and for CLBlast. */
  double private_memory, in_groups, workspace;
} wr_footprint;

/* The bytes of a field's buffer: the whole mesh's if it spans the batches, and else the batch's. A
 * table's are not known here, and count as 0. */
size_t wr_field_bytes(const wr_layout *layout, const wr_batch *batch, const wr_field *field);
bool wr_spans_batches(const wr_field *field);
size_t wr_register_bytes(const wr_layout *layout);

wr_footprint wr_layout_footprint(const wr_layout *layout);

/* Adds the least that `count` cells of one shape can need, for a mesh that is not yet built. */
void wr_footprint_add_least(wr_footprint *footprint, const wr_shape *shape, double count,
                            int variables, const wr_method *method);

/* Bad input, naming `place` and both sizes, if it is too much. `device` may be NULL. So many
 * `sharers` need as much of this machine's memory. */
weir_status wr_footprint_check(wr_footprint footprint, int sharers, const wr_method *method,
                               const wr_device_info *device, const char *place);

#endif
