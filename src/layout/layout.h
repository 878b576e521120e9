/* Where each cell lives on the device. Cells of one kind are put into blocks, one cell a lane, and
 * a node field holds [batch][block][node][value][lane]. A slot is one lane of one block. After the
 * batches come the far sides of any halo faces, as [block][point][value][lane].
 *
 * A layout depends on the mesh, and a compiled program does not. */
#ifndef WR_LAYOUT_H
#define WR_LAYOUT_H

#include "codegen/plan.h"
#include "device/device.h"
#include "mesh/partition.h"
#include "mesh/solution.h"

enum { WR_MOST_KEPT_FLUXES = 64, WR_MAX_BATCHES = 2 * WR_MAX_KINDS };

/* Blocks that one launch of a kernel goes over. */
typedef struct wr_batch {
  int kind_number; /* in the recipe */
  wr_kind kind;
  bool border; /* its blocks touch halo faces, so they go first, and the rest hide the exchange */
  int blocks;
  int first_slot;
  int64_t first_node; /* in a node field */
  const wr_cells *cells;
  int32_t *cell; /* [block][lane]; a lane that only fills its block repeats the first */
} wr_batch;

typedef struct wr_layout {
  wr_pool pool;                /* for the cells' places */
  wr_pool lasting;             /* for their kinds */
  const wr_solution *solution; /* NULL if there is no mesh; then no batch has `cells` or `cell` */
  wr_device_info device;
  wr_recipe recipe;
  wr_plan plan;
  uint8_t *kind_of[WR_SHAPES]; /* [cell], or for a forest [root]: its kind's number */
  int batches;
  wr_batch batch[WR_MAX_BATCHES];
  int32_t *slot[WR_SHAPES];        /* [cell] */
  uint8_t *renumbering[WR_SHAPES]; /* [cell]: which of wr_renumberings_of it has on the device */
  wr_cells cells[WR_SHAPES];       /* the mesh's, so renumbered */
  int slots;
  int64_t first_halo_node;
  int halo_points; /* in a block of halo faces */
  int64_t nodes;   /* in one lane of a node field */
} wr_layout;

/* `device` may be NULL, for a layout that is only described. Free the layout in any case. */
weir_status wr_layout_init(wr_layout *layout, const wr_solution *solution, const wr_method *method,
                           const wr_device_info *device);

/* Places the cells anew, once the solution has been moved to another mesh of the same roots. The
 * recipe and the plan stay, so the same compiled program serves. */
void wr_layout_place_cells(wr_layout *layout);

/* Room for at least `cells` affine cells that are in no mesh, for a method that only limits. */
weir_status wr_layout_init_loose(wr_layout *layout, const wr_model *model,
                                 const wr_element *element, int cells, const wr_method *method,
                                 const wr_device_info *device);
void wr_layout_free(wr_layout *layout);

/* Plans the stage afresh, after a change to a kind's `group_size` or `clblast` in the recipe. */
weir_status wr_layout_plan(wr_layout *layout);

const wr_batch *wr_batch_of_slot(const wr_layout *layout, int slot);

/* The place of a slot, or of the far side of a halo face: its first node times the lanes, plus its
 * lane. */
int wr_place_of_slot(const wr_layout *layout, int slot);
int wr_place_of_halo_face(const wr_layout *layout, int face);

/* The first point of one side of a hanging face, in a field on the mortars. */
int wr_first_mortar_point(const wr_layout *layout, int hanging_face, int side);

bool wr_is_filler(const wr_layout *layout, const wr_batch *batch, int slot_in_batch);

/* The product by which CLBlast applies a batch's dense operator. */
wr_product wr_product_of(const wr_layout *layout, const wr_batch *batch);

/* Work-groups that share a batch's blocks. */
int wr_work_groups(const wr_layout *layout, const wr_batch *batch);

/* How to weigh and keep together the cells of a whole mesh, by shape, so that its pieces run well.
 */
void wr_weigh_cells(const wr_mesh *mesh, const wr_method *method, const wr_device_info *device,
                    wr_load *load);

#endif
