/* One OpenCL device with its queue. Closing it frees any buffers and kernels that remain.
 *
 * Errors stick: after one, calls do nothing, and wr_device_wait reports it. */
#ifndef WR_DEVICE_H
#define WR_DEVICE_H

#include <stdbool.h>

#include "base/json.h"
#include "base/pool.h"

typedef struct wr_device_info {
  const char *name, *platform, *driver;
  const char *type; /* "cpu", "gpu" or "other" */
  /* How far beyond plain OpenCL C the driver is known to work: "none", "attributes", "builtins" or
   * "assembly". Each includes those before it. See templates/common/extensions.cl. */
  const char *extensions;
  int number, units, largest_group;
  int double_lanes, single_lanes; /* the native vector widths; no doubles if the first is 0 */
  double memory, largest_buffer, local_memory; /* bytes */
  struct _cl_device_id *id; /* NOLINT(bugprone-reserved-identifier): OpenCL's own name */
  void *queue;              /* a host program's own, to work on; else NULL */
} wr_device_info;

typedef struct wr_device wr_device;
typedef struct wr_buffer wr_buffer;
typedef struct wr_kernel wr_kernel;

/* Bad input, with advice, if there is no device at all. */
weir_status wr_list_devices(wr_pool *pool, wr_device_info **list, int *count);

/* `choice` is a number in that list, or part of a name. With NULL, the first GPU that can work in
 * the precision wins, and else the first device that can. Each later `turn` takes the next of its
 * equals, round and round. */
weir_status wr_choose_device(wr_pool *pool, const char *choice, bool single, int turn,
                             wr_device_info *chosen);

weir_status wr_device_of_queue(wr_pool *pool, void *queue, wr_device_info *info);

/* What has been measured on this model of device and driver, or NULL. The record of
 * WR_OPERATORS_TOPIC is what `weir bench operators` found: a list of { "shape", "order", "cells",
 * "generated", "clblast" }, the last two as times. */
#define WR_OPERATORS_TOPIC ""
json_t *wr_read_record(const wr_device_info *info, const char *topic);
weir_status wr_write_record(const wr_device_info *info, const char *topic, const json_t *record);

json_t *wr_describe_device(const wr_device_info *info); /* as `weir devices --json` lists it */

wr_device *wr_device_open(const wr_device_info *info);
void wr_device_close(wr_device *device); /* takes NULL */

/* Waits for everything queued. */
weir_status wr_device_wait(wr_device *device);

/* Waits too, and fails if any kernel has not run exactly as often as it was queued. */
weir_status wr_device_check_launches(wr_device *device);

/* Makes the device fail from now on, because of something that no sound driver does. */
void wr_device_distrust(wr_device *device, const char *evidence);

/* `content` may be NULL. */
wr_buffer *wr_buffer_new(wr_device *device, size_t bytes, const void *content);
/* One that is only ever copied whole to or from `twin`, which must outlive it. On a CPU the
 * two are the same memory, and those copies cost nothing. */
wr_buffer *wr_buffer_new_twin(wr_device *device, size_t bytes, void *twin);
/* Waits for the queue first. Takes NULL. */
void wr_buffer_free(wr_device *device, wr_buffer *buffer);
double wr_device_bytes(const wr_device *device); /* in all its buffers */
size_t wr_foreign_size(void *foreign); /* of a host program's cl_mem; 0 if it is no buffer */
void wr_buffer_read(wr_device *device, wr_buffer *buffer, size_t offset, size_t bytes, void *into);
/* Like a read, but queued: `into` is filled by the end of the next wait. */
void wr_buffer_ask(wr_device *device, wr_buffer *buffer, size_t offset, size_t bytes, void *into);
void wr_buffer_write(wr_device *device, wr_buffer *buffer, size_t offset, size_t bytes,
                     const void *from);
void wr_buffer_copy(wr_device *device, wr_buffer *from, wr_buffer *to, size_t bytes); /* queued */

/* Transfers that do not wait. The host's memory is in use until later work has been waited for. A
 * read follows the kernels that are queued before it, and a write precedes those queued after it.
 * Once the device has a queue for copies, they overlap all other kernels. */
void wr_device_open_copy_queue(wr_device *device);
void wr_buffer_begin_write(wr_device *device, wr_buffer *buffer, size_t bytes, const void *from);
void wr_buffer_begin_read(wr_device *device, wr_buffer *buffer, size_t bytes, void *into);
void wr_buffer_finish_read(wr_device *device); /* waits for that, but not for what came after */

/* Compiles the program that kernels come from, or takes it from the cache. It replaces any other.
 */
weir_status wr_device_build(wr_device *device, const char *source);
/* Adds the program to the cache, unless it came from there. */
void wr_device_keep_program(wr_device *device);
/* 0 if the driver allows every kernel of the program the work-group that it requires. Otherwise the
 * least that it allows one of those that ask for too much. */
int wr_device_group_limit(wr_device *device);

/* Its arguments are COUNTER_ARGUMENTS (kernels/control.cl), the buffers, and then the numbers that
 * each launch gives. */
wr_kernel *wr_kernel_new(wr_device *device, const char *name, wr_buffer *const *buffers, int count);
void wr_kernel_free(wr_kernel *kernel); /* takes NULL */
/* Sets a buffer argument to a host program's cl_mem, or to `own` if that is NULL. */
void wr_kernel_point(wr_device *device, wr_kernel *kernel, int index, void *foreign,
                     wr_buffer *own);
/* The size of work-group that the kernel requires, or else the nearest to `wanted` that it allows.
 */
int wr_kernel_group_size(const wr_device *device, const wr_kernel *kernel, int wanted);
void wr_kernel_launch(wr_device *device, wr_kernel *kernel, size_t groups, size_t group_size,
                      const int *numbers, int count);

/* The product c[rows][columns] = a[rows][inner] b[inner][columns]. */
typedef struct wr_product {
  bool single;
  size_t rows, inner, columns;
} wr_product;

/* The bytes of workspace that CLBlast needs for it; 0 if there is no CLBlast. */
size_t wr_product_workspace(wr_device *device, wr_product product);

/* Queues it, by CLBlast. Without a `workspace`, CLBlast allocates one for the call. */
void wr_device_multiply(wr_device *device, wr_product product, wr_buffer *a, wr_buffer *b,
                        wr_buffer *c, wr_buffer *workspace);

bool wr_has_clblast(void);

/* Fails unless CLBlast gets such a product right on this device, which some versions do not. */
weir_status wr_device_check_products(wr_device *device, bool single, size_t rows, size_t inner);

#endif
