/* Preloaded, this makes a sound OpenCL driver misbehave as FAULTY_DRIVER says:
 *
 *   miscompute         large reads from the device come back with some values a little wrong
 *   crash, abort       the driver has a segmentation fault, or aborts, as it compiles
 *   crash-outside      the program has a segmentation fault just before that, outside the driver
 *   hang               compiling says "hanging" on standard error, and never ends
 *   stop               the process gets SIGSTOP once the compiler has run
 *   twice:KERNEL       each launch of that kernel is queued twice
 *   never:KERNEL       its launches succeed, and nothing runs
 *   limit:KERNEL:SIZE  its work-groups may have at most SIZE items, and larger ones are refused
 *
 * KERNEL is a shell pattern, such as control or *_stage. */
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <fnmatch.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "preload.h"

/* What follows the fault's name, or NULL if another is planted. */
static const char *planted(const char *fault) {
  const char *text = getenv("FAULTY_DRIVER");
  const size_t length = strlen(fault);
  if (!text || strncmp(text, fault, length) != 0) return NULL;
  return text[length] == ':' ? text + length + 1 : text[length] ? NULL : "";
}

static bool afflicts(const char *fault, cl_kernel kernel) {
  const char *rest = planted(fault);
  if (!rest) return false;
  char pattern[256], name[256] = "";
  snprintf(pattern, sizeof pattern, "%.*s", (int)strcspn(rest, ":"), rest);
  clGetKernelInfo(kernel, CL_KERNEL_FUNCTION_NAME, sizeof name, name, NULL);
  return fnmatch(pattern, name, 0) == 0;
}

static size_t group_limit(cl_kernel kernel) {
  const char *rest = planted("limit"), *size = rest ? strchr(rest, ':') : NULL;
  return size && afflicts("limit", kernel) ? strtoul(size + 1, NULL, 10) : SIZE_MAX;
}

/* A compiler takes a while to come to a failed assertion. */
static void CL_CALLBACK abort_build(cl_program program, void *unused) {
  (void)program, (void)unused;
  nanosleep(&(struct timespec){.tv_nsec = 500000000}, NULL);
  abort();
}

/* Crashes are made to happen beneath the real driver's frames, as true ones do. */
cl_int clBuildProgram(cl_program program, cl_uint num_devices, const cl_device_id *device_list,
                      const char *options, void(CL_CALLBACK *pfn_notify)(cl_program, void *),
                      void *user_data) {
  if (planted("hang")) fputs("hanging\n", stderr);
  while (planted("hang")) pause();
  if (planted("crash-outside")) raise(SIGSEGV);
  if (planted("crash")) options = (const char *)8; /* NOLINT(performance-no-int-to-ptr) */
  if (planted("abort")) pfn_notify = abort_build;
  const cl_int error =
      REAL(clBuildProgram)(program, num_devices, device_list, options, pfn_notify, user_data);
  if (planted("stop")) raise(SIGSTOP);
  return error;
}

cl_int clGetKernelWorkGroupInfo(cl_kernel kernel, cl_device_id device,
                                cl_kernel_work_group_info param_name, size_t param_value_size,
                                void *param_value, size_t *param_value_size_ret) {
  const cl_int error = REAL(clGetKernelWorkGroupInfo)(kernel, device, param_name, param_value_size,
                                                      param_value, param_value_size_ret);
  size_t *size = param_value;
  if (!error && size && param_name == CL_KERNEL_WORK_GROUP_SIZE && *size > group_limit(kernel))
    *size = group_limit(kernel);
  return error;
}

cl_int clEnqueueNDRangeKernel(cl_command_queue command_queue, cl_kernel kernel, cl_uint work_dim,
                              const size_t *global_work_offset, const size_t *global_work_size,
                              const size_t *local_work_size, cl_uint num_events_in_wait_list,
                              const cl_event *event_wait_list, cl_event *event) {
  size_t items = 1;
  for (cl_uint d = 0; local_work_size && d < work_dim; d++) items *= local_work_size[d];
  if (items > group_limit(kernel)) return CL_INVALID_WORK_GROUP_SIZE;
  if (afflicts("never", kernel))
    return clEnqueueMarkerWithWaitList(command_queue, num_events_in_wait_list, event_wait_list,
                                       event);
  cl_int error = CL_SUCCESS;
  for (int left = afflicts("twice", kernel) ? 2 : 1; left > 0 && !error; left--)
    error = REAL(clEnqueueNDRangeKernel)(command_queue, kernel, work_dim, global_work_offset,
                                         global_work_size, local_work_size, num_events_in_wait_list,
                                         event_wait_list, left == 1 ? event : NULL);
  return error;
}

/* The bit is in the fraction of a double, and of a float, so the values stay finite. Small reads
 * are spared, since they steer the run. */
cl_int clEnqueueReadBuffer(cl_command_queue command_queue, cl_mem buffer, cl_bool blocking_read,
                           size_t offset, size_t size, void *ptr, cl_uint num_events_in_wait_list,
                           const cl_event *event_wait_list, cl_event *event) {
  const bool corrupt = planted("miscompute") && size >= 2048;
  const cl_int error =
      REAL(clEnqueueReadBuffer)(command_queue, buffer, blocking_read || corrupt, offset, size, ptr,
                                num_events_in_wait_list, event_wait_list, event);
  for (size_t at = 0; corrupt && !error && at + sizeof(uint64_t) <= size / 2;
       at += sizeof(uint64_t)) {
    uint64_t word = 0;
    memcpy(&word, (char *)ptr + at, sizeof word);
    word ^= UINT64_C(1) << 50;
    memcpy((char *)ptr + at, &word, sizeof word);
  }
  return error;
}
