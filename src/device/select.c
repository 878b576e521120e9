#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "device/opencl.h"

enum { MOST = 64, NAME_SIZE = 512 };

static const char *text_of(wr_pool *pool, cl_device_id id, cl_device_info what) {
  char *text = WR_NEW(pool, char, NAME_SIZE + 1);
  clGetDeviceInfo(id, what, NAME_SIZE, text, NULL);
  return text;
}

static int count_of(cl_device_id id, cl_device_info what) {
  cl_uint value = 0;
  clGetDeviceInfo(id, what, sizeof value, &value, NULL);
  return (int)value;
}

static cl_ulong long_of(cl_device_id id, cl_device_info what) {
  cl_ulong value = 0;
  clGetDeviceInfo(id, what, sizeof value, &value, NULL);
  return value;
}

static wr_device_info describe(wr_pool *pool, cl_platform_id platform, cl_device_id id) {
  char *platform_name = WR_NEW(pool, char, NAME_SIZE + 1);
  clGetPlatformInfo(platform, CL_PLATFORM_NAME, NAME_SIZE, platform_name, NULL);
  size_t group = 1;
  clGetDeviceInfo(id, CL_DEVICE_MAX_WORK_GROUP_SIZE, sizeof group, &group, NULL);
  const cl_ulong type = long_of(id, CL_DEVICE_TYPE);
  wr_device_info info = {.name = text_of(pool, id, CL_DEVICE_NAME),
                         .platform = platform_name,
                         .driver = text_of(pool, id, CL_DRIVER_VERSION),
                         .type = type & CL_DEVICE_TYPE_CPU   ? "cpu"
                                 : type & CL_DEVICE_TYPE_GPU ? "gpu"
                                                             : "other",
                         .units = count_of(id, CL_DEVICE_MAX_COMPUTE_UNITS),
                         .largest_group = (int)group,
                         .double_lanes = count_of(id, CL_DEVICE_NATIVE_VECTOR_WIDTH_DOUBLE),
                         .single_lanes = count_of(id, CL_DEVICE_NATIVE_VECTOR_WIDTH_FLOAT),
                         .memory = (double)long_of(id, CL_DEVICE_GLOBAL_MEM_SIZE),
                         .largest_buffer = (double)long_of(id, CL_DEVICE_MAX_MEM_ALLOC_SIZE),
                         .local_memory = (double)long_of(id, CL_DEVICE_LOCAL_MEM_SIZE),
                         .id = id};
  info.extensions = wr_driver_extensions(&info);
  return info;
}

json_t *wr_describe_device(const wr_device_info *info) {
  return json_pack("{sisosososssisfsbsisi}", "number", info->number, "name",
                   wr_json_text(info->name), "platform", wr_json_text(info->platform), "driver",
                   wr_json_text(info->driver), "type", info->type, "compute_units", info->units,
                   "memory_bytes", info->memory, "double", info->double_lanes > 0, "double_lanes",
                   info->double_lanes, "largest_group", info->largest_group);
}

weir_status wr_list_devices(wr_pool *pool, wr_device_info **list, int *count) {
  cl_platform_id platforms[MOST];
  cl_uint platform_count = 0;
  if (clGetPlatformIDs(MOST, platforms, &platform_count) != CL_SUCCESS) platform_count = 0;
  *list = WR_NEW(pool, wr_device_info, MOST);
  *count = 0;
  for (cl_uint p = 0; p < platform_count && p < MOST; p++) {
    cl_device_id ids[MOST];
    cl_uint found = 0;
    if (clGetDeviceIDs(platforms[p], CL_DEVICE_TYPE_ALL, MOST, ids, &found) != CL_SUCCESS) continue;
    for (cl_uint d = 0; d < found && *count < MOST; d++, ++*count) {
      (*list)[*count] = describe(pool, platforms[p], ids[d]);
      (*list)[*count].number = *count;
    }
  }
  if (*count) return WEIR_OK;
  if (platform_count)
    return WR_BAD_INPUT("OpenCL offers no device; check the driver with clinfo, or for POCL that "
                        "POCL_CACHE_DIR names a folder you can write to");
  return WR_BAD_INPUT("no OpenCL platform was found; install POCL to run on the CPU (on Debian: "
                      "apt install pocl-opencl-icd) or your GPU vendor's OpenCL driver");
}

weir_status wr_device_of_queue(wr_pool *pool, void *queue, wr_device_info *info) {
  cl_device_id id = NULL;
  cl_platform_id platform = NULL;
  cl_command_queue_properties properties = 0;
  if (clGetCommandQueueInfo(queue, CL_QUEUE_DEVICE, sizeof(cl_device_id), &id, NULL) ||
      clGetCommandQueueInfo(queue, CL_QUEUE_PROPERTIES, sizeof properties, &properties, NULL) ||
      clGetDeviceInfo(id, CL_DEVICE_PLATFORM, sizeof(cl_platform_id), &platform, NULL) ||
      properties & CL_QUEUE_OUT_OF_ORDER_EXEC_MODE_ENABLE)
    return WR_BAD_INPUT("the queue must be a valid, in-order OpenCL command queue");
  *info = describe(pool, platform, id);
  info->queue = queue;
  return info->double_lanes ? WEIR_OK : WR_BAD_INPUT("%s has no double precision", info->name);
}

static bool matches(const wr_device_info *info, const char *choice) {
  char *end = NULL;
  const long number = strtol(choice, &end, 10);
  if (end != choice && !*end) return number == info->number;
  return strcasestr(info->name, choice) || strcasestr(info->platform, choice) ||
         strcasecmp(info->type, choice) == 0;
}

weir_status wr_choose_device(wr_pool *pool, const char *choice, bool single, int turn,
                             wr_device_info *chosen) {
  wr_device_info *list = NULL;
  int count = 0, best = -1, equal[MOST] = {0}, equals = 0;
  WR_TRY(wr_list_devices(pool, &list, &count));
  const char *names = "";
  for (int i = 0; i < count; i++) {
    names = wr_format(pool, "%s%s%d: %s", names, i ? ", " : "", i, list[i].name);
    const int merit = 2 * (single || list[i].double_lanes) + (strcmp(list[i].type, "gpu") == 0);
    if (merit < best || (choice && !matches(&list[i], choice))) continue;
    if (merit > best) equals = 0;
    best = merit;
    /* Two platforms may offer one device twice. */
    if (!equals || strcmp(list[i].platform, list[equal[0]].platform) == 0) equal[equals++] = i;
  }
  if (!equals) return WR_BAD_INPUT("--device %s: there is no such device (%s)", choice, names);
  *chosen = list[equal[turn % equals]];
  if (best < 2)
    return WR_BAD_INPUT("%s has no double precision; set precision = \"single\" in the case, or "
                        "pass --set precision=single",
                        chosen->name);
  return WEIR_OK;
}
