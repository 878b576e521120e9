/* A case's kernels, compiled for a device. They hold nothing of the mesh, so they serve any layout
 * of the same case whose kinds of cell they know. */
#ifndef WR_COMPILE_H
#define WR_COMPILE_H

#include "codegen/recipe.h"
#include "device/device.h"

typedef struct wr_compiled {
  wr_pool pool;
  wr_device *device;
  wr_text numbers; /* the doubles that end the field `constants` */
  int kinds;
  wr_kind kind[WR_MAX_KINDS]; /* as built: the driver may have allowed only smaller work-groups */
  const char *signature[WR_MAX_KINDS];
} wr_compiled;

/* Opens the device. Free it whatever the outcome, and after any solver that uses it. */
weir_status wr_compile(wr_compiled *compiled, const wr_recipe *recipe,
                       const wr_device_info *device);
void wr_compiled_free(wr_compiled *compiled);

/* Whether it has the kernels of a recipe for the same case. */
bool wr_compiled_serves(const wr_compiled *compiled, const wr_recipe *recipe);

#endif
