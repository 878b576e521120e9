#include "solver/foreign.h"

#include "solver/transfer.h"

/* Stage 0 limits the first register into the second. The third stages the host's cells. */
enum { TAKEN, LIMITED, STAGED };

weir_status wr_foreign_init(wr_foreign_limiter *self, const wr_compiled *compiled,
                            const wr_layout *layout, const double *change) {
  *self = (wr_foreign_limiter){0};
  wr_binding *binding = &self->binding;
  wr_binding_allocate(binding, compiled->device, layout);
  wr_send_constants(binding, compiled);
  wr_send_mesh(binding);
  wr_fields *fields = &binding->fields;
  const int64_t nodes = layout->batch[0].kind.element->nodes;
  wr_buffer *matrices =
      wr_fields_add_reals(fields, "change of nodes", NULL, 2 * nodes * nodes, change);
  wr_buffer *const *state = binding->state;
  self->staged_alphas = wr_fields_add_reals(fields, "staged alphas", NULL, layout->slots, NULL);
  self->staged_weights =
      wr_fields_add_reals(fields, "staged weights", NULL, layout->slots * nodes, NULL);
  self->take = wr_kernel_new(binding->device, "take_cells",
                             (wr_buffer *[]){state[STAGED], state[TAKEN], matrices,
                                             wr_fields_find(fields, "geometry", layout->batch),
                                             self->staged_weights},
                             5);
  self->give = wr_kernel_new(binding->device, "return_cells",
                             (wr_buffer *[]){state[STAGED], state[LIMITED], matrices,
                                             wr_fields_find(fields, "alpha", layout->batch),
                                             self->staged_alphas},
                             5);
  return wr_binding_complete(binding);
}

void wr_foreign_free(wr_foreign_limiter *self) {
  wr_kernel_free(self->take);
  wr_kernel_free(self->give);
  wr_binding_free(&self->binding);
}

/* The fifth buffer of each kernel is one that the caller need not give. */
static void launch_nodes(const wr_binding *binding, wr_kernel *kernel, int first, int count,
                         bool with_fifth) {
  const int group = wr_kernel_group_size(binding->device, kernel, 64);
  const int items = binding->layout->slots * binding->layout->batch[0].kind.element->nodes;
  wr_kernel_launch(binding->device, kernel, (size_t)((items + group - 1) / group), (size_t)group,
                   (int[]){first, count, binding->layout->slots, with_fifth}, 4);
}

/* `first` counts in the kernels' buffer, and `number` in the caller's cells. */
static weir_status limit_run(wr_foreign_limiter *self, const wr_foreign_cells *cells, int first,
                             size_t number, int count) {
  wr_binding *binding = &self->binding;
  wr_control *control = &binding->control;
  launch_nodes(binding, self->take, first, count, cells->weights);
  control->tally = (wr_tally){.progress = WR_STEPPING};
  wr_control_send(control);
  wr_queue_stage(binding, 0);
  WR_TRY(wr_control_queue(control, WR_BEGIN));
  WR_TRY(wr_control_look(control));
  wr_device_keep_program(binding->device);
  const wr_fault fault = control->tally.fault;
  const size_t cell = number + (size_t)fault.slot;
  if (fault.kind >= WR_OUT_OF_BOUNDS)
    return WR_BAD_INPUT(
        "the mean of cell %zu is outside the bounds of '%s', so no limiting can help", cell,
        binding->layout->recipe.model->constraint[fault.kind - WR_OUT_OF_BOUNDS].name);
  if (fault.kind)
    return WR_BAD_INPUT("cell %zu holds a value that is not finite%s", cell,
                        cells->weights ? ", or its weights do not have a positive sum" : "");
  launch_nodes(binding, self->give, first, count, cells->alphas);
  return WEIR_OK;
}

static bool holds(void *buffer, size_t bytes) {
  return !buffer || wr_foreign_size(buffer) >= bytes;
}

weir_status wr_foreign_limit(wr_foreign_limiter *self, const wr_foreign_cells *cells) {
  const wr_layout *layout = self->binding.layout;
  wr_device *device = self->binding.device;
  wr_buffer *staged = self->binding.state[STAGED];
  const bool on_device = cells->on_device;
  const size_t slots = (size_t)layout->slots, total = cells->count;
  /* Of one cell's alpha, weights and values, in bytes. */
  const size_t one = sizeof(double), weights = one * (size_t)layout->batch[0].kind.element->nodes,
               size = weights * (size_t)layout->recipe.model->variables;
  if (on_device && (total > INT32_MAX || wr_foreign_size(cells->u) < total * size ||
                    !holds(cells->weights, total * weights) || !holds(cells->alphas, total * one)))
    return WR_BAD_INPUT("an OpenCL buffer is not valid, or is too small for %zu cells", total);
  wr_kernel_point(device, self->take, 0, on_device ? cells->u : NULL, staged);
  wr_kernel_point(device, self->take, 4, on_device ? cells->weights : NULL, self->staged_weights);
  wr_kernel_point(device, self->give, 0, on_device ? cells->u : NULL, staged);
  wr_kernel_point(device, self->give, 4, on_device ? cells->alphas : NULL, self->staged_alphas);
  for (size_t first = 0; first < total; first += slots) {
    const size_t count = total - first < slots ? total - first : slots;
    if (on_device) {
      WR_TRY(limit_run(self, cells, (int)first, first, (int)count));
      continue;
    }
    char *u = (char *)cells->u + first * size;
    wr_buffer_write(device, staged, 0, count * size, u);
    if (cells->weights)
      wr_buffer_write(device, self->staged_weights, 0, count * weights,
                      (const char *)cells->weights + first * weights);
    WR_TRY(limit_run(self, cells, 0, first, (int)count));
    wr_buffer_read(device, staged, 0, count * size, u);
    if (cells->alphas)
      wr_buffer_read(device, self->staged_alphas, 0, count * one, (double *)cells->alphas + first);
  }
  return wr_device_check_launches(device);
}
