/* Tuning of the gpu schedule at its first use on a device: see docs/devices.md. */
#ifndef WR_TUNE_H
#define WR_TUNE_H

#include "layout/layout.h"
#include "solver/compile.h"

/* Picks each kind's group size and operators, and plans the layout's stage for them. They come from
 * the cache, or else from trials on the layout's solution. No other rank takes part. `source` gets
 * "measured", "cached" or, if nothing was tuned, "default". */
weir_status wr_tune(wr_layout *layout, const char **source);

/* The choices that a program was built with, by kind. */
json_t *wr_describe_tuning(const wr_compiled *compiled);

#endif
