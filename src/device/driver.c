/* What is known of particular drivers. docs/devices.md lists those that are tested. */
#include <stdlib.h>
#include <string.h>

#include "device/opencl.h"

static bool is_pocl(const wr_device_info *info) {
  return strcmp(info->platform, "Portable Computing Language") == 0;
}

bool wr_driver_keeps_programs(const wr_device_info *info) {
  const char *wanted = getenv("POCL_KERNEL_CACHE");
  return is_pocl(info) && !(wanted && *wanted == '0');
}

void wr_driver_prepare(const wr_device_info *info) {
  /* POCL 7 works some values out again after a barrier, rather than keep them, and gets them wrong.
   */
  if (is_pocl(info) && strtol(info->driver, NULL, 10) >= 7)
    setenv("POCL_PREGION_VALUE_REMAT", "0", 0);
}

const char *wr_driver_extensions(const wr_device_info *info) {
  const char *plain = getenv("WEIR_PLAIN_KERNELS");
  if (plain && *plain && strcmp(plain, "0") != 0) return "none";
  char *rest = NULL;
  const long major = strtol(info->driver, &rest, 10);
  const long minor = *rest == '.' ? strtol(rest + 1, NULL, 10) : 0;
  const bool tested = major == 3 || (major >= 5 && major <= 7);
  if (!is_pocl(info) || strcmp(info->type, "cpu") != 0 || !tested) return "attributes";
#ifdef __x86_64__
  /* POCL 5.0 and 6.0 crash on inline assembly when they are asked for a program's binary. */
  if ((major == 3 || major == 7) && minor == 1) return "assembly";
#else
  (void)minor;
#endif
  return "builtins";
}
