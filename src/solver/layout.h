/* Where each cell lives on the device. Cells of one kind are dealt into blocks, one cell a lane,
 * and a state buffer holds [batch][block][node][variable][lane]. A slot is one lane of one block.
 * After the batches come the far sides of any seams, as [block][point][variable][lane]. */
#ifndef WR_LAYOUT_H
#define WR_LAYOUT_H

#include "codegen/kernels.h"
#include "device/device.h"
#include "mesh/partition.h"
#include "mesh/solution.h"

enum { WR_MOST_HANDOVERS = 64, WR_MAX_BATCHES = 2 * WR_MAX_KINDS };

typedef struct wr_batch {
  wr_kind kind;
  const wr_cells *cells;
  bool border; /* its blocks touch seams, so they go first, and the rest hide the exchange */
  int blocks;
  int first_slot;
  int64_t first_value; /* in a state buffer, counted in whole vectors */
  int32_t *cell;       /* [block][lane]; a lane that only fills its block repeats the first */
} wr_batch;

typedef struct wr_layout {
  wr_pool pool;
  const wr_solution *solution;
  wr_device_info device;
  wr_recipe recipe;
  int batches;
  wr_batch batch[WR_MAX_BATCHES];
  int32_t *slot[WR_SHAPES];  /* [cell] */
  uint8_t *turn[WR_SHAPES];  /* [cell]: which of wr_turns_of numbers it on the device */
  wr_cells cells[WR_SHAPES]; /* the mesh's, so turned */
  int slots;
  int64_t first_seam_value;
  int seam_size;  /* vectors in a block of seams */
  int64_t values; /* vectors in a state buffer */
} wr_layout;

/* `device` may be NULL, for a layout that is only described. Free the layout in any case. */
weir_status wr_layout_init(wr_layout *layout, const wr_solution *solution, const wr_method *method,
                           const wr_device_info *device);
void wr_layout_free(wr_layout *layout);

/* How to weigh and keep together the cells of a whole mesh, by shape, so that its pieces run well.
 */
void wr_weigh_cells(const wr_mesh *mesh, const wr_method *method, const wr_device_info *device,
                    wr_load *load);

/* Cells in a block. */
int wr_choose_lanes(const wr_method *method, const wr_device_info *device);

/* solver/schedule.c: sets the recipe's schedule and lanes, and then how each kind is worked on. */
weir_status wr_choose_schedule(wr_layout *layout);
wr_kind wr_choose_kind(const wr_layout *layout, const wr_element *element, bool curved, int cells);

/* Work-groups that share a batch's cells. */
int wr_work_groups(const wr_layout *layout, const wr_batch *batch);

/* Reals in a batch's search stacks, and in the operands and the results of its CLBlast product. */
typedef struct wr_workspace {
  int64_t stacks, operands, products;
} wr_workspace;

wr_workspace wr_workspace_of(const wr_layout *layout, const wr_batch *batch);

const wr_batch *wr_batch_of_slot(const wr_layout *layout, int slot);
/* The place of the first real of a slot, or of the far side of a seam, in a state buffer. */
int wr_place_of_slot(const wr_layout *layout, int slot);
int wr_place_of_seam(const wr_layout *layout, int seam);
bool wr_is_filler(const wr_layout *layout, const wr_batch *batch, int slot_in_batch);

/* What lies beyond each face, as kernels/shared.h describes. All are arrays of ints. */
typedef struct wr_wiring {
  wr_text links[WR_MAX_BATCHES]; /* [block][face][4] */
  wr_text records, node_lists;
} wr_wiring;

void wr_wiring_init(wr_wiring *wiring, const wr_layout *layout);
void wr_wiring_free(wr_wiring *wiring);

/* Bytes that a run needs. */
typedef struct wr_footprint {
  double device, largest_buffer, host;
} wr_footprint;

/* Adds the needs of `count` cells of one shape. */
void wr_footprint_add(wr_footprint *footprint, const wr_shape *shape, int geometry_values,
                      double count, int variables, const wr_method *method);
wr_footprint wr_layout_footprint(const wr_layout *layout);

/* Bad input, naming `place` and both sizes, if it is too much. `device` may be NULL. So many
 * `sharers` need as much of this machine's memory. */
weir_status wr_footprint_check(wr_footprint footprint, int sharers, const wr_method *method,
                               const wr_device_info *device, const char *place);

#endif
