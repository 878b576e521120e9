/* Another solver's cells, on its own nodes, limited first in an array and then in an OpenCL buffer.
 *
 *   cc limit_my_cells.c $(pkg-config --cflags --libs weir OpenCL) && ./a.out */
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <stdio.h>
#include <weir.h>

enum { CELLS = 2, NODES = 3 };

/* Gauss points. The first cell is x^2 + 0.5, which is in bounds. The second is (x - 0.4)^2 - 0.1,
 * which is positive at every node and negative between two of them. */
static const double nodes[NODES] = {-0.7745966692414834, 0, 0.7745966692414834};

static void fill(double u[CELLS][NODES]) {
  for (int i = 0; i < NODES; i++) {
    u[0][i] = nodes[i] * nodes[i] + 0.5;
    u[1][i] = (nodes[i] - 0.4) * (nodes[i] - 0.4) - 0.1;
  }
}

static void show(const char *where, double u[CELLS][NODES]) {
  for (int cell = 0; cell < CELLS; cell++)
    printf("%s %.17g %.17g %.17g\n", where, u[cell][0], u[cell][1], u[cell][2]);
}

int main(void) {
  cl_platform_id platform = NULL;
  cl_device_id device = NULL;
  if (clGetPlatformIDs(1, &platform, NULL) ||
      clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, NULL))
    return fputs("no OpenCL device\n", stderr), WEIR_FAILED;
  cl_context context = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
  cl_command_queue queue = clCreateCommandQueue(context, device, 0, NULL);

  weir_limiter_options options = WEIR_LIMITER_OPTIONS;
  options.shape = "line";
  options.order = 2;
  options.node_count = NODES;
  options.nodes = nodes;
  options.constraints = "return { variables = { 'c' }, constraints = {"
                        "  { name = 'c', value = function(q) return q.c end, min = 0 } } }";
  options.queue = queue; /* needed only for buffers */
  weir_limiter *limiter = NULL;
  weir_status status = weir_limiter_new(&options, &limiter);

  double u[CELLS][NODES], alpha[CELLS];
  fill(u);
  cl_mem buffer = clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, sizeof u, u, NULL);
  if (status == WEIR_OK) status = weir_limit(limiter, CELLS, &u[0][0], alpha);
  if (status == WEIR_OK) printf("alpha %.17g %.17g\n", alpha[0], alpha[1]);
  show("array", u);
  if (status == WEIR_OK) status = weir_limit_buffer(limiter, CELLS, buffer, NULL);
  clEnqueueReadBuffer(queue, buffer, CL_TRUE, 0, sizeof u, u, 0, NULL, NULL);
  show("buffer", u);

  if (status != WEIR_OK) fprintf(stderr, "%s\n", weir_message());
  weir_limiter_free(limiter);
  clReleaseMemObject(buffer);
  clReleaseCommandQueue(queue);
  clReleaseContext(context);
  return (int)status;
}
