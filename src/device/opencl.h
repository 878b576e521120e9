/* What the files of this folder share. No other includes OpenCL. */
#ifndef WR_OPENCL_H
#define WR_OPENCL_H

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

#include "device/device.h"

struct wr_buffer {
  cl_mem memory;
  void *pages; /* that hold it, unless the driver does */
  size_t bytes;
  wr_buffer *next;
};

enum { WR_MAX_KERNELS = 512 };

struct wr_kernel {
  cl_kernel kernel; /* NULL in an entry that is free */
  char name[40];
  int buffers;
  unsigned queued;
};

struct wr_device {
  wr_pool pool;
  wr_device_info info;
  cl_context context;
  cl_command_queue queue;
  cl_command_queue copies; /* or NULL: see wr_device_open_copy_queue */
  cl_program program;
  cl_event reading;                   /* see wr_buffer_begin_read */
  const char *cache_path, *cache_key; /* of a program that the cache lacks; else NULL */
  void *gemm;                         /* CLBlast's function, once it is loaded */
  wr_buffer *buffers;
  int kernels; /* entries that have been used; the spare one at the end stands for a failure */
  wr_kernel kernel[WR_MAX_KERNELS + 1];
  wr_buffer *counters; /* [kernel]: see wr_counter */
  int staggered;       /* buffers with pages of their own */
  cl_int error;
  const char *failed;   /* what was being done */
  const char *evidence; /* see wr_device_distrust */
  bool asked;           /* whether a queued read may still write to the host */
};

/* Notes the first error. True if there has been none. */
bool wr_device_note(wr_device *device, cl_int error, const char *doing);

/* Whether the driver has a cache of its own, and would compile again to fill Weir's. */
bool wr_driver_keeps_programs(const wr_device_info *info);
/* Sets what the driver needs in the environment, before it compiles. */
void wr_driver_prepare(const wr_device_info *info);
const char *wr_driver_extensions(const wr_device_info *info);

const char *wr_cache_folder(wr_pool *pool); /* NULL if there is to be no cache */

#endif
