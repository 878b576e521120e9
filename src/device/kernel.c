/* Kernels, their launches, and the check that each ran as often as it was queued. */
#include <stdio.h>

#include "device/opencl.h"
#include "shared.h"

/* COUNTER_ARGUMENTS in kernels/control.cl. */
enum { COUNTERS, NUMBER, LAUNCH, OWN_ARGUMENTS };

static size_t ask_size(const wr_device *device, cl_kernel kernel, cl_kernel_work_group_info what) {
  size_t sizes[3] = {0};
  const size_t bytes = what == CL_KERNEL_COMPILE_WORK_GROUP_SIZE ? sizeof sizes : sizeof *sizes;
  clGetKernelWorkGroupInfo(kernel, device->info.id, what, bytes, sizes, NULL);
  return sizes[0];
}

int wr_device_group_limit(wr_device *device) {
  cl_kernel kernels[WR_MAX_KERNELS];
  cl_uint count = 0;
  size_t least = 0;
  if (device->error ||
      !wr_device_note(device,
                      clCreateKernelsInProgram(device->program, WR_MAX_KERNELS, kernels, &count),
                      "listing the kernels"))
    return 0;
  for (cl_uint k = 0; k < count; k++) {
    const size_t limit = ask_size(device, kernels[k], CL_KERNEL_WORK_GROUP_SIZE);
    if (ask_size(device, kernels[k], CL_KERNEL_COMPILE_WORK_GROUP_SIZE) > limit &&
        (!least || limit < least))
      least = limit;
    clReleaseKernel(kernels[k]);
  }
  return (int)least;
}

wr_kernel *wr_kernel_new(wr_device *device, const char *name, wr_buffer *const *buffers,
                         int count) {
  int number = 0;
  while (number < WR_MAX_KERNELS && device->kernel[number].kernel) number++;
  wr_kernel *kernel = &device->kernel[number];
  if (number == WR_MAX_KERNELS) wr_device_note(device, CL_OUT_OF_RESOURCES, "preparing a kernel");
  if (!device->counters)
    device->counters = wr_buffer_new(device, WR_MAX_KERNELS * sizeof(wr_counter), NULL);
  if (device->error) return kernel;
  cl_int error = CL_SUCCESS;
  *kernel = (wr_kernel){.kernel = clCreateKernel(device->program, name, &error), .buffers = count};
  snprintf(kernel->name, sizeof kernel->name, "%s", name);
  if (!wr_device_note(device, error, "preparing a kernel")) return kernel;
  if (number >= device->kernels) device->kernels = number + 1;
  wr_buffer_write(device, device->counters, (size_t)number * sizeof(wr_counter), sizeof(wr_counter),
                  &(wr_counter){0});
  error = clSetKernelArg(kernel->kernel, COUNTERS, sizeof(cl_mem), &device->counters->memory);
  if (error == CL_SUCCESS) error = clSetKernelArg(kernel->kernel, NUMBER, sizeof number, &number);
  wr_device_note(device, error, "preparing a kernel");
  for (int i = 0; i < count; i++) wr_kernel_point(device, kernel, i, NULL, buffers[i]);
  return kernel;
}

void wr_kernel_free(wr_kernel *kernel) {
  if (!kernel || !kernel->kernel) return;
  clReleaseKernel(kernel->kernel);
  *kernel = (wr_kernel){0};
}

int wr_kernel_group_size(const wr_device *device, const wr_kernel *kernel, int wanted) {
  if (device->error) return 1;
  const size_t required = ask_size(device, kernel->kernel, CL_KERNEL_COMPILE_WORK_GROUP_SIZE);
  const size_t limit = ask_size(device, kernel->kernel, CL_KERNEL_WORK_GROUP_SIZE);
  return required ? (int)required : limit < (size_t)wanted && limit ? (int)limit : wanted;
}

void wr_kernel_point(wr_device *device, wr_kernel *kernel, int index, void *foreign,
                     wr_buffer *own) {
  if (device->error) return;
  cl_mem memory = foreign ? foreign : own->memory;
  wr_device_note(
      device,
      clSetKernelArg(kernel->kernel, (cl_uint)(OWN_ARGUMENTS + index), sizeof(cl_mem), &memory),
      "taking a buffer");
}

void wr_kernel_launch(wr_device *device, wr_kernel *kernel, size_t groups, size_t group_size,
                      const int *numbers, int count) {
  if (device->error) return;
  cl_int error = clSetKernelArg(kernel->kernel, LAUNCH, sizeof kernel->queued, &kernel->queued);
  for (int i = 0; i < count && error == CL_SUCCESS; i++)
    error = clSetKernelArg(kernel->kernel, (cl_uint)(OWN_ARGUMENTS + kernel->buffers + i),
                           sizeof(int), &numbers[i]);
  const size_t items = groups * group_size;
  if (error == CL_SUCCESS)
    error = clEnqueueNDRangeKernel(device->queue, kernel->kernel, 1, NULL, &items, &group_size, 0,
                                   NULL, NULL);
  kernel->queued++;
  wr_device_note(device, error, "launching a kernel");
}

weir_status wr_device_check_launches(wr_device *device) {
  wr_counter counters[WR_MAX_KERNELS];
  wr_buffer_read(device, device->counters, 0, (size_t)device->kernels * sizeof *counters, counters);
  for (int k = 0; k < device->kernels && !device->error; k++) {
    const wr_kernel *kernel = &device->kernel[k];
    if (kernel->kernel && counters[k].launches != kernel->queued)
      wr_device_distrust(device, wr_format(&device->pool,
                                           "the kernel '%s' ran %u times, but was queued %u times",
                                           kernel->name, counters[k].launches, kernel->queued));
  }
  return wr_device_wait(device);
}
