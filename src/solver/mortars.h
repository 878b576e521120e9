/* The kernels that work on a layout's hanging faces: see templates/mortars/. */
#ifndef WR_SOLVER_MORTARS_H
#define WR_SOLVER_MORTARS_H

#include "layout/mortars.h"
#include "solver/control.h"

/* With no hanging faces in its method it stays zeroed, and the calls do nothing. */
typedef struct wr_mortars {
  wr_pool pool;
  const wr_layout *layout;
  wr_device *device;
  int kinds;
  struct wr_mortar_batch {
    wr_mortar_kind kind;
    int blocks;
    wr_buffer *links, *geometry; /* which the fields own */
    wr_kernel **kernel;          /* as in the plan */
    int *group_size;
  } batch[WR_MAX_MORTAR_KINDS];
} wr_mortars;

/* Sends the tables. All the ranks of a team must call it. */
void wr_mortars_init(wr_mortars *mortars, wr_fields *fields, wr_mortar_sides *sides);

/* Makes the kernels, once the fields have all their tables. */
void wr_mortars_bind(wr_mortars *mortars, const wr_fields *fields, const wr_control *control,
                     wr_buffer *const *registers);
void wr_mortars_free(wr_mortars *mortars);

/* Queues one of the plan's kernels on all the hanging faces. The halos must be up to date. */
void wr_queue_mortars(wr_mortars *mortars, int kernel, int stage);

#endif
