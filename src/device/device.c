#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "device/opencl.h"

bool wr_device_note(wr_device *device, cl_int error, const char *doing) {
  if (device->error == CL_SUCCESS && error != CL_SUCCESS) {
    device->error = error;
    device->failed = doing;
  }
  return device->error == CL_SUCCESS;
}

wr_device *wr_device_open(const wr_device_info *info) {
  wr_pool pool = {0};
  wr_device *device = WR_NEW(&pool, wr_device, 1);
  *device = (wr_device){.pool = pool, .info = *info};
  wr_driver_prepare(info);
  cl_int error = CL_SUCCESS;
  if (info->queue) {
    clRetainCommandQueue(device->queue = info->queue);
    clGetCommandQueueInfo(device->queue, CL_QUEUE_CONTEXT, sizeof(cl_context), &device->context,
                          NULL);
    wr_device_note(device, clRetainContext(device->context), "taking the queue");
    return device;
  }
  device->context = clCreateContext(NULL, 1, &info->id, NULL, NULL, &error);
  if (error == CL_SUCCESS)
    device->queue = clCreateCommandQueue(device->context, info->id, 0, &error);
  wr_device_note(device, error, "opening the device");
  return device;
}

void wr_device_close(wr_device *device) {
  if (!device) return;
  if (device->queue) clFinish(device->queue);
  if (device->copies) {
    clFinish(device->copies);
    clReleaseCommandQueue(device->copies);
  }
  for (int k = 0; k < device->kernels; k++) wr_kernel_free(&device->kernel[k]);
  while (device->buffers) wr_buffer_free(device, device->buffers);
  if (device->program) clReleaseProgram(device->program);
  if (device->queue) clReleaseCommandQueue(device->queue);
  if (device->context) clReleaseContext(device->context);
  wr_pool pool = device->pool;
  wr_pool_free(&pool);
}

void wr_device_distrust(wr_device *device, const char *evidence) {
  if (device->error) return;
  device->error = CL_INVALID_OPERATION;
  device->evidence = wr_format(&device->pool, "%s", evidence);
}

weir_status wr_device_wait(wr_device *device) {
  if (device->error && device->asked) clFinish(device->queue);
  device->asked = false;
  if (!device->error && wr_device_note(device, clFinish(device->queue), "running kernels"))
    return WEIR_OK;
  if (device->evidence)
    return WR_FAILED("the OpenCL driver of %s (%s %s) cannot be trusted: %s. Run 'weir devices "
                     "--test', and try another --device, schedule or driver",
                     device->info.name, device->info.platform, device->info.driver,
                     device->evidence);
  const bool full = device->error == CL_MEM_OBJECT_ALLOCATION_FAILURE ||
                    device->error == CL_OUT_OF_RESOURCES || device->error == CL_OUT_OF_HOST_MEMORY;
  return WR_FAILED("%s: OpenCL error %d while %s%s", device->info.name, device->error,
                   device->failed, full ? "; the device may be out of memory" : "");
}

/* A large buffer on a CPU gets huge pages. Each starts a little further into its first one, so that
 * like places in two buffers do not compete for one set of a cache. */
static void *map_pages(wr_device *device, wr_buffer *buffer, size_t bytes) {
  enum { HUGE_PAGE = 2 << 20, STAGGER = 21 * 1024 + 256 };
  if (bytes < 2 * HUGE_PAGE) return NULL;
  const size_t shift = (size_t)(device->staggered++ % 4) * STAGGER;
  if (posix_memalign(&buffer->pages, HUGE_PAGE, bytes + shift) != 0) return buffer->pages = NULL;
#ifdef MADV_HUGEPAGE
  madvise(buffer->pages, (bytes + shift) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#endif
  return (char *)buffer->pages + shift;
}

static wr_buffer *new_buffer(wr_device *device, size_t bytes, void *twin) {
  wr_buffer *buffer = malloc(sizeof *buffer);
  if (!buffer) wr_out_of_memory();
  *buffer = (wr_buffer){.bytes = bytes, .next = device->buffers};
  device->buffers = buffer;
  if (device->error) return buffer;
  cl_int error = CL_SUCCESS;
  void *pages = NULL;
  if (strcmp(device->info.type, "cpu") == 0) pages = twin ? twin : map_pages(device, buffer, bytes);
  buffer->memory =
      clCreateBuffer(device->context, CL_MEM_READ_WRITE | (pages ? CL_MEM_USE_HOST_PTR : 0),
                     bytes ? bytes : 1, pages, &error);
  wr_device_note(device, error, "allocating memory");
  return buffer;
}

wr_buffer *wr_buffer_new(wr_device *device, size_t bytes, const void *content) {
  wr_buffer *buffer = new_buffer(device, bytes, NULL);
  if (content) wr_buffer_write(device, buffer, 0, bytes, content);
  return buffer;
}

wr_buffer *wr_buffer_new_twin(wr_device *device, size_t bytes, void *twin) {
  return new_buffer(device, bytes, twin);
}

void wr_buffer_free(wr_device *device, wr_buffer *buffer) {
  if (!buffer) return;
  wr_buffer **link = &device->buffers;
  while (*link != buffer) link = &(*link)->next;
  *link = buffer->next;
  if (buffer->memory) {
    clFinish(device->queue);
    clReleaseMemObject(buffer->memory);
  }
  free(buffer->pages);
  free(buffer);
}

double wr_device_bytes(const wr_device *device) {
  double bytes = 0;
  for (const wr_buffer *buffer = device->buffers; buffer; buffer = buffer->next)
    bytes += (double)buffer->bytes;
  return bytes;
}

void wr_buffer_read(wr_device *device, wr_buffer *buffer, size_t offset, size_t bytes, void *into) {
  if (device->error || !bytes) return;
  wr_device_note(device,
                 clEnqueueReadBuffer(device->queue, buffer->memory, CL_TRUE, offset, bytes, into, 0,
                                     NULL, NULL),
                 "reading results");
}

void wr_buffer_ask(wr_device *device, wr_buffer *buffer, size_t offset, size_t bytes, void *into) {
  if (device->error || !bytes) return;
  device->asked = true;
  wr_device_note(device,
                 clEnqueueReadBuffer(device->queue, buffer->memory, CL_FALSE, offset, bytes, into,
                                     0, NULL, NULL),
                 "reading results");
}

void wr_buffer_copy(wr_device *device, wr_buffer *from, wr_buffer *to, size_t bytes) {
  if (device->error) return;
  wr_device_note(
      device,
      clEnqueueCopyBuffer(device->queue, from->memory, to->memory, 0, 0, bytes, 0, NULL, NULL),
      "copying a buffer");
}

void wr_buffer_write(wr_device *device, wr_buffer *buffer, size_t offset, size_t bytes,
                     const void *from) {
  if (device->error || !bytes) return;
  wr_device_note(device,
                 clEnqueueWriteBuffer(device->queue, buffer->memory, CL_TRUE, offset, bytes, from,
                                      0, NULL, NULL),
                 "sending data");
}

void wr_device_open_copy_queue(wr_device *device) {
  if (device->error || device->copies) return;
  cl_int error = CL_SUCCESS;
  device->copies = clCreateCommandQueue(device->context, device->info.id, 0, &error);
  wr_device_note(device, error, "opening a queue for copies");
}

/* Has what is queued on `later` from now on wait for all that is on `earlier`. */
static void follow(wr_device *device, cl_command_queue later, cl_command_queue earlier) {
  if (device->error || later == earlier) return;
  cl_event done = NULL;
  cl_int error = clEnqueueMarkerWithWaitList(earlier, 0, NULL, &done);
  if (error == CL_SUCCESS) error = clFlush(earlier);
  if (error == CL_SUCCESS) error = clEnqueueBarrierWithWaitList(later, 1, &done, NULL);
  if (done) clReleaseEvent(done);
  wr_device_note(device, error, "ordering copies and kernels");
}

static cl_command_queue queue_of_copies(const wr_device *device) {
  return device->copies ? device->copies : device->queue;
}

void wr_buffer_begin_write(wr_device *device, wr_buffer *buffer, size_t bytes, const void *from) {
  if (device->error) return;
  cl_command_queue copies = queue_of_copies(device);
  wr_device_note(
      device, clEnqueueWriteBuffer(copies, buffer->memory, CL_FALSE, 0, bytes, from, 0, NULL, NULL),
      "sending data");
  follow(device, device->queue, copies);
}

void wr_buffer_begin_read(wr_device *device, wr_buffer *buffer, size_t bytes, void *into) {
  cl_command_queue copies = queue_of_copies(device);
  follow(device, copies, device->queue);
  if (device->error) return;
  wr_device_note(device,
                 clEnqueueReadBuffer(copies, buffer->memory, CL_FALSE, 0, bytes, into, 0, NULL,
                                     &device->reading),
                 "reading results");
  if (device->copies) clFlush(copies);
}

void wr_buffer_finish_read(wr_device *device) {
  if (!device->reading) return;
  clFlush(device->queue);
  wr_device_note(device, clWaitForEvents(1, &device->reading), "reading results");
  clReleaseEvent(device->reading);
  device->reading = NULL;
}

size_t wr_foreign_size(void *foreign) {
  size_t size = 0;
  return clGetMemObjectInfo(foreign, CL_MEM_SIZE, sizeof size, &size, NULL) == CL_SUCCESS ? size
                                                                                          : 0;
}
