/* Compiling, and the cache of compiled programs. An entry holds its whole key (the device, driver,
 * options and source), a checksum and the binary, so a stale or damaged one is never used. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/hash.h"
#include "device/opencl.h"

/* Never fast math, which would break the checks for NaN and the strict bounds. */
static const char options[] = "-cl-std=CL1.2 -cl-denorms-are-zero -w";

const char *wr_cache_folder(wr_pool *pool) {
  const char *own = getenv("WEIR_CACHE_DIR"), *shared = getenv("XDG_CACHE_HOME");
  const char *home = getenv("HOME");
  if (own) return *own ? own : NULL;
  if (shared && *shared) return wr_format(pool, "%s/weir", shared);
  return home && *home ? wr_format(pool, "%s/.cache/weir", home) : NULL;
}

static bool build_from_cache(wr_device *device) {
  wr_text entry = {0};
  const size_t key_size = strlen(device->cache_key) + 1, head = key_size + sizeof(uint64_t);
  if (wr_read_file(device->cache_path, &entry) == WEIR_OK && entry.length > head &&
      memcmp(entry.data, device->cache_key, key_size) == 0) {
    const unsigned char *binary = (const unsigned char *)entry.data + head;
    const size_t size = entry.length - head;
    const uint64_t sum = wr_hash(WR_HASH_START, binary, size);
    if (memcmp(entry.data + key_size, &sum, sizeof sum) == 0)
      device->program = clCreateProgramWithBinary(device->context, 1, &device->info.id, &size,
                                                  &binary, NULL, NULL);
  }
  wr_text_free(&entry);
  if (device->program &&
      clBuildProgram(device->program, 1, &device->info.id, options, NULL, NULL) != CL_SUCCESS) {
    clReleaseProgram(device->program);
    device->program = NULL;
  }
  return device->program != NULL;
}

weir_status wr_device_build(wr_device *device, const char *source) {
  WR_TRY(wr_device_wait(device));
  if (device->program) clReleaseProgram(device->program);
  device->program = NULL;
  const wr_device_info *info = &device->info;
  const char *folder = wr_cache_folder(&device->pool);
  if (folder && (getenv("WEIR_CACHE_DIR") || !wr_driver_keeps_programs(info))) {
    const char *key = wr_format(&device->pool, "%s\n%s\n%s\n%s\n%s", info->platform, info->name,
                                info->driver, options, source);
    device->cache_key = key;
    device->cache_path = wr_format(&device->pool, "%s/%016" PRIx64 ".bin", folder,
                                   wr_hash(WR_HASH_START, key, strlen(key)));
    if (build_from_cache(device)) {
      device->cache_path = NULL;
      return WEIR_OK;
    }
  }
  cl_int error = CL_SUCCESS;
  device->program = clCreateProgramWithSource(device->context, 1, &source, NULL, &error);
  if (!wr_device_note(device, error, "loading the kernels")) return wr_device_wait(device);
  error = clBuildProgram(device->program, 1, &device->info.id, options, NULL, NULL);
  if (error == CL_SUCCESS) return WEIR_OK;
  size_t size = 0;
  clGetProgramBuildInfo(device->program, info->id, CL_PROGRAM_BUILD_LOG, 0, NULL, &size);
  char *log = WR_NEW(&device->pool, char, size + 1);
  clGetProgramBuildInfo(device->program, info->id, CL_PROGRAM_BUILD_LOG, size, log, NULL);
  return WR_FAILED("%s (%s %s) cannot compile the kernels (OpenCL error %d). Check any template of "
                   "your own, and "
                   "that the driver's cache has room on its disk; else try WEIR_PLAIN_KERNELS=1 or "
                   "another --device. The lines in its log are those of 'weir kernels':\n%s",
                   info->name, info->platform, info->driver, error, log);
}

/* The cache only saves time, so a failure to write it is no error. */
void wr_device_keep_program(wr_device *device) {
  size_t size = 0;
  if (device->error || !device->cache_path) return;
  /* POCL 3.1 may abort if it is asked for a binary while one of its kernels is running. */
  if (wr_device_wait(device) != WEIR_OK || wr_make_folders(wr_cache_folder(&device->pool)) ||
      clGetProgramInfo(device->program, CL_PROGRAM_BINARY_SIZES, sizeof size, &size, NULL) || !size)
    return;
  wr_pool pool = {0};
  const size_t key_size = strlen(device->cache_key) + 1, head = key_size + sizeof(uint64_t);
  char *entry = WR_NEW(&pool, char, head + size), *binary = entry + head;
  if (!clGetProgramInfo(device->program, CL_PROGRAM_BINARIES, sizeof binary, &binary, NULL)) {
    const uint64_t sum = wr_hash(WR_HASH_START, binary, size);
    memcpy(entry, device->cache_key, key_size);
    memcpy(entry + key_size, &sum, sizeof sum);
    wr_write_file(device->cache_path, entry, head + size);
  }
  device->cache_path = NULL;
  wr_pool_free(&pool);
}
