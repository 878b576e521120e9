/* Dense products by CLBlast. It is loaded on first use, so a run that does not ask for it pays
 * nothing, and Weir builds without it. */
#include <dlfcn.h>
#include <string.h>

#include "device/opencl.h"

enum { ROW_MAJOR = 101, AS_IT_IS = 111 };

#define GEMM(name, real)                                                                           \
  int (*(name))(int, int, int, size_t, size_t, size_t, real, cl_mem, size_t, size_t, cl_mem,       \
                size_t, size_t, real, cl_mem, size_t, size_t, cl_command_queue *, cl_event *,      \
                cl_mem) = NULL

static void *find(const char *name) {
  void *library = dlopen("libclblast.so.1", RTLD_NOW | RTLD_NODELETE);
  void *function = library ? dlsym(library, name) : NULL;
  if (library) dlclose(library);
  return function;
}

static void *find_gemm(bool single) {
  return find(single ? "CLBlastSgemmWithTempBuffer" : "CLBlastDgemmWithTempBuffer");
}

bool wr_has_clblast(void) {
  return find_gemm(true) && find_gemm(false);
}

size_t wr_product_workspace(wr_device *device, wr_product p) {
  int (*ask)(int, int, int, size_t, size_t, size_t, size_t, size_t, size_t, size_t, size_t, size_t,
             cl_command_queue *, size_t *) = NULL;
  void *function = find(p.single ? "CLBlastSGemmTempBufferSize" : "CLBlastDGemmTempBufferSize");
  memcpy((void *)&ask, &function, sizeof function);
  size_t bytes = 0;
  if (ask && !device->error)
    wr_device_note(device,
                   ask(ROW_MAJOR, AS_IT_IS, AS_IT_IS, p.rows, p.columns, p.inner, 0, p.inner, 0,
                       p.columns, 0, p.columns, &device->queue, &bytes),
                   "sizing CLBlast's workspace");
  return bytes;
}

void wr_device_multiply(wr_device *device, wr_product p, wr_buffer *a, wr_buffer *b, wr_buffer *c,
                        wr_buffer *workspace) {
  if (device->error) return;
  GEMM(narrow, float);
  GEMM(wide, double);
  memcpy(p.single ? (void *)&narrow : &wide, &device->gemm, sizeof device->gemm);
  cl_mem spare = workspace && workspace->bytes ? workspace->memory : NULL;
#define CALL(gemm)                                                                                 \
  gemm(ROW_MAJOR, AS_IT_IS, AS_IT_IS, p.rows, p.columns, p.inner, 1, a->memory, 0, p.inner,        \
       b->memory, 0, p.columns, 0, c->memory, 0, p.columns, &device->queue, NULL, spare)
  const int status = narrow ? CALL(narrow) : wide ? CALL(wide) : CL_INVALID_OPERATION;
#undef CALL
  wr_device_note(device, status, "multiplying by CLBlast");
}

/* Small whole numbers, whose products are exact in either precision. */
static double entry(size_t index) {
  return (double)(index * 7 % 11) - 5;
}

static wr_buffer *new_matrix(wr_device *device, wr_pool *pool, bool single, size_t count) {
  void *values = wr_alloc(pool, count, sizeof(double));
  for (size_t k = 0; k < count; k++) {
    if (single)
      ((float *)values)[k] = (float)entry(k);
    else
      ((double *)values)[k] = entry(k);
  }
  return wr_buffer_new(device, count * (single ? sizeof(float) : sizeof(double)), values);
}

weir_status wr_device_check_products(wr_device *device, bool single, size_t rows, size_t inner) {
  enum { COLUMNS = 37 };
  device->gemm = find_gemm(single);
  if (!device->gemm)
    return WR_BAD_INPUT("CLBlast was not found; install it (on Debian: apt install libclblast1), "
                        "or set operators = \"generated\"");
  wr_pool pool = {0};
  wr_buffer *a = new_matrix(device, &pool, single, rows * inner),
            *b = new_matrix(device, &pool, single, inner * COLUMNS);
  wr_buffer *c = new_matrix(device, &pool, single, rows * COLUMNS);
  void *found = wr_alloc(&pool, rows * COLUMNS, sizeof(double));
  wr_device_multiply(device, (wr_product){single, rows, inner, COLUMNS}, a, b, c, NULL);
  wr_buffer_read(device, c, 0, rows * COLUMNS * (single ? sizeof(float) : sizeof(double)), found);
  bool right = true;
  for (size_t k = 0; k < rows * COLUMNS; k++) {
    double sum = 0;
    for (size_t j = 0; j < inner; j++)
      sum += entry(k / COLUMNS * inner + j) * entry(j * COLUMNS + k % COLUMNS);
    right = right && sum == (single ? ((float *)found)[k] : ((double *)found)[k]);
  }
  wr_pool_free(&pool);
  wr_buffer_free(device, a);
  wr_buffer_free(device, b);
  wr_buffer_free(device, c);
  WR_TRY(wr_device_wait(device));
  return right ? WEIR_OK
               : WR_FAILED("%s: CLBlast gives wrong products here; set operators = \"generated\"",
                           device->info.name);
}
