/* Limits another solver's cells, a solver's worth at a time. See templates/exchange.cl. */
#include "solver/internal.h"

static void launch_nodes(wr_solver *solver, wr_kernel *kernel, int first, int count, int last) {
  const wr_layout *layout = solver->layout;
  const int group = layout->device.largest_group < 64 ? layout->device.largest_group : 64;
  const int items = layout->slots * layout->batch[0].kind.element->nodes;
  wr_kernel_launch(solver->device, kernel, (size_t)((items + group - 1) / group), (size_t)group,
                   (int[]){first, count, last}, 3);
}

void wr_solver_prepare_exchange(wr_solver *solver, const double *change) {
  const size_t nodes = (size_t)solver->layout->batch[0].kind.element->nodes,
               slots = (size_t)solver->layout->slots;
  wr_device *device = solver->device;
  wr_buffer *matrices = wr_buffer_new(device, 2 * nodes * nodes * sizeof *change, change);
  solver->staged_alphas = wr_buffer_new(device, slots * sizeof(double), NULL);
  solver->take = wr_kernel_new(device, "take_cells",
                               (wr_buffer *[]){solver->state[2], solver->state[0], matrices}, 3);
  solver->give = wr_kernel_new(device, "return_cells",
                               (wr_buffer *[]){solver->state[2], solver->state[1], matrices,
                                               solver->launch[0].marks, solver->staged_alphas},
                               5);
}

/* `first` counts in the kernels' buffer, and `number` in the caller's cells. */
static weir_status limit_run(wr_solver *solver, int first, size_t number, int count,
                             bool with_alphas) {
  launch_nodes(solver, solver->take, first, count, solver->layout->slots);
  WR_TRY(wr_limit_state(solver, &(wr_pace){.caution = 1}, true));
  const int fault = (int)solver->tally[WR_FAULT];
  const size_t cell = number + (size_t)solver->tally[WR_FAULT_SLOT];
  if (fault >= WR_OUT_OF_BOUNDS)
    return WR_BAD_INPUT(
        "the mean of cell %zu is outside the bounds of '%s', so no limiting can help", cell,
        solver->layout->recipe.model->constraint[fault - WR_OUT_OF_BOUNDS].name);
  if (fault) return WR_BAD_INPUT("cell %zu holds a value that is not finite", cell);
  launch_nodes(solver, solver->give, first, count, with_alphas);
  return WEIR_OK;
}

weir_status wr_solver_limit_cells(wr_solver *solver, size_t cells, bool on_device, void *u,
                                  void *alphas) {
  const wr_layout *layout = solver->layout;
  const size_t slots = (size_t)layout->slots;
  const size_t size =
      (size_t)(layout->batch[0].kind.element->nodes * layout->recipe.model->variables) *
      sizeof(double);
  if (on_device && (cells > INT32_MAX || wr_foreign_size(u) < cells * size ||
                    (alphas && wr_foreign_size(alphas) < cells * sizeof(double))))
    return WR_BAD_INPUT("an OpenCL buffer is not valid, or is too small for %zu cells", cells);
  wr_kernel_point(solver->device, solver->take, 0, on_device ? u : NULL, solver->state[2]);
  wr_kernel_point(solver->device, solver->give, 0, on_device ? u : NULL, solver->state[2]);
  wr_kernel_point(solver->device, solver->give, 4, on_device ? alphas : NULL,
                  solver->staged_alphas);
  for (size_t first = 0; first < cells; first += slots) {
    const size_t count = cells - first < slots ? cells - first : slots;
    if (!on_device)
      wr_buffer_write(solver->device, solver->state[2], 0, count * size, (char *)u + first * size);
    WR_TRY(limit_run(solver, on_device ? (int)first : 0, first, (int)count, alphas != NULL));
    if (on_device) continue;
    wr_buffer_read(solver->device, solver->state[2], 0, count * size, (char *)u + first * size);
    if (alphas)
      wr_buffer_read(solver->device, solver->staged_alphas, 0, count * sizeof(double),
                     (double *)alphas + first);
  }
  return wr_device_wait(solver->device);
}
