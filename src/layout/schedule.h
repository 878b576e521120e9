/* The choices that map a method on a device. */
#ifndef WR_SCHEDULE_H
#define WR_SCHEDULE_H

#include "codegen/recipe.h"
#include "device/device.h"

bool wr_chooses_gpu(const wr_method *method, const wr_device_info *device); /* which schedule */

/* Cells in a block. It is 1 on the gpu schedule. */
int wr_choose_lanes(const wr_method *method, const wr_device_info *device);

bool wr_may_use_clblast(const wr_recipe *recipe, wr_kind kind);

/* Completes a kind whose element and geometry are set, for so many cells. A cell that the schedule
 * has no room for is bad input. */
weir_status wr_complete_kind(const wr_recipe *recipe, const wr_device_info *device, int cells,
                             wr_kind *kind);

#endif
