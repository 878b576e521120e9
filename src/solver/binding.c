#include "solver/binding.h"

#include <string.h>

#include "layout/footprint.h"

static int widest_sent(const wr_layout *layout) {
  int widest = layout->recipe.model->variables;
  for (int p = 0; p < layout->plan.phases; p++)
    for (int f = 0; f < layout->plan.phase[p].fields; f++)
      if (layout->plan.phase[p].sent[f].width > widest)
        widest = layout->plan.phase[p].sent[f].width;
  return widest;
}

void wr_binding_allocate(wr_binding *binding, wr_device *device, const wr_layout *layout) {
  *binding = (wr_binding){.layout = layout,
                          .device = device,
                          .fields = {.device = device, .real = wr_real_size(&layout->recipe)}};
  for (int r = 0; r < layout->plan.registers; r++)
    binding->state[r] =
        wr_fields_add(&binding->fields, "a register", NULL, wr_register_bytes(layout), NULL);
  wr_fields_allocate(&binding->fields, layout);
  int reports = 0;
  for (int b = 0; b < layout->batches; b++) {
    binding->batch[b] = (wr_bound_batch){.groups = wr_work_groups(layout, &layout->batch[b]),
                                         .first_report = reports};
    reports += binding->batch[b].groups;
  }
  wr_control_init(&binding->control, &binding->fields, reports, layout->recipe.model->variables,
                  layout->solution ? layout->solution->mesh->team : NULL);
  wr_halo_init(&binding->halo, layout, &binding->fields, widest_sent(layout));
}

/* The arguments are in the order of templates/schedule/kernel.cl. */
static weir_status make_kernel(wr_binding *binding, const wr_batch *batch, wr_bound_batch *bound,
                               int k) {
  const wr_planned_kernel *planned = &binding->layout->plan.kind[batch->kind_number].kernel[k];
  const wr_control *control = &binding->control;
  wr_buffer **buffers = WR_NEW(&binding->pool, wr_buffer *, 4 + WR_MAX_REGISTERS + planned->fields);
  wr_buffer **next = buffers;
  *next++ = control->clock_buffer;
  *next++ = control->tally_buffer;
  *next++ = control->report_buffer;
  *next++ = control->real_buffer;
  for (int r = 0; r < binding->layout->plan.registers; r++) *next++ = binding->state[r];
  for (int f = 0; f < planned->fields; f++, next++) {
    *next = wr_fields_find(&binding->fields, planned->field[f].name, batch);
    if (!*next)
      return WR_FAILED("the kernel '%s' takes the table '%s', which the host does not fill",
                       planned->name, planned->field[f].name);
  }
  bound->kernel[k] = wr_kernel_new(binding->device, planned->name, buffers, (int)(next - buffers));
  bound->group_size[k] = wr_kernel_group_size(binding->device, bound->kernel[k], 1);
  return WEIR_OK;
}

static weir_status bind_batch(wr_binding *binding, const wr_batch *batch, wr_bound_batch *bound) {
  const wr_planned_kind *kind = &binding->layout->plan.kind[batch->kind_number];
  bound->kernel = WR_NEW(&binding->pool, wr_kernel *, kind->kernels);
  bound->group_size = WR_NEW(&binding->pool, int, kind->kernels);
  for (int k = 0; k < kind->kernels; k++) {
    if (kind->kernel[k].observer) continue; /* which is made when it is first wanted */
    if (kind->kernel[k].library) {
      const wr_factor *factor = batch->kind.element->factor;
      wr_fields_add_reals(&binding->fields, "dense operator", batch,
                          (int64_t)factor->nodes * wr_divergence_columns(factor),
                          factor->divergence);
      wr_fields_add(&binding->fields, "CLBlast's workspace", batch,
                    wr_product_workspace(binding->device, wr_product_of(binding->layout, batch)),
                    NULL);
      continue;
    }
    WR_TRY(make_kernel(binding, batch, bound, k));
    if (!kind->kernel[k].listed) binding->visits += batch->blocks;
  }
  return WEIR_OK;
}

weir_status wr_binding_complete(wr_binding *binding) {
  for (int b = 0; b < binding->layout->batches; b++)
    WR_TRY(bind_batch(binding, &binding->layout->batch[b], &binding->batch[b]));
  wr_mortars_bind(&binding->mortars, &binding->fields, &binding->control, binding->state);
  return wr_device_wait(binding->device);
}

void wr_binding_free(wr_binding *binding) {
  const wr_layout *layout = binding->layout;
  if (!layout) return;
  for (int b = 0; b < layout->batches; b++)
    for (int k = 0;
         binding->batch[b].kernel && k < layout->plan.kind[layout->batch[b].kind_number].kernels;
         k++)
      wr_kernel_free(binding->batch[b].kernel[k]);
  wr_kernel_free(binding->gather);
  wr_mortars_free(&binding->mortars);
  wr_halo_free(&binding->halo);
  wr_control_free(&binding->control);
  wr_fields_free(&binding->fields);
  wr_pool_free(&binding->pool);
  *binding = (wr_binding){0};
}

/* As buffer_of in templates/terms/runge_kutta.cl. */
wr_buffer *wr_register(const wr_binding *binding, int reg) {
  return binding->state[reg < 2 ? reg ^ binding->control.tally.parity : reg];
}

static void queue_product(wr_binding *binding, const wr_batch *batch,
                          const wr_planned_kernel *planned) {
  const wr_fields *fields = &binding->fields;
  wr_device_multiply(binding->device, wr_product_of(binding->layout, batch),
                     wr_fields_find(fields, "dense operator", batch),
                     wr_fields_find(fields, planned->field[0].name, batch),
                     wr_fields_find(fields, planned->field[1].name, batch),
                     wr_fields_find(fields, "CLBlast's workspace", batch));
}

static void launch(wr_binding *binding, int number, int k, int stage) {
  const wr_batch *batch = &binding->layout->batch[number];
  const wr_bound_batch *bound = &binding->batch[number];
  const int numbers[] = {(int)batch->first_node, batch->first_slot, bound->first_report,
                         batch->blocks, stage};
  wr_kernel_launch(binding->device, bound->kernel[k], (size_t)bound->groups,
                   (size_t)bound->group_size[k], numbers, sizeof numbers / sizeof *numbers);
}

void wr_queue_batch(wr_binding *binding, int number, int stage, int phase) {
  const wr_batch *batch = &binding->layout->batch[number];
  const wr_planned_kind *kind = &binding->layout->plan.kind[batch->kind_number];
  for (int k = 0; k < kind->kernels; k++) {
    if (kind->kernel[k].observer || kind->kernel[k].phase != phase) continue;
    if (!kind->kernel[k].library)
      launch(binding, number, k, stage);
    else if (stage > 0)
      queue_product(binding, batch, &kind->kernel[k]);
  }
}

/* Stage 0's registers are those that an observer calls `state` and `previous`. */
weir_status wr_queue_observer(wr_binding *binding, int number, const char *name) {
  const wr_batch *batch = &binding->layout->batch[number];
  const wr_planned_kind *kind = &binding->layout->plan.kind[batch->kind_number];
  wr_bound_batch *bound = &binding->batch[number];
  for (int k = 0; k < kind->kernels; k++) {
    if (!kind->kernel[k].observer || strcmp(kind->kernel[k].observer, name) != 0) continue;
    if (!bound->kernel[k]) WR_TRY(make_kernel(binding, batch, bound, k));
    launch(binding, number, k, 0);
  }
  return WEIR_OK;
}

void wr_prepare_observer(wr_binding *binding, const char *name) {
  const wr_planned_kind *planned = &binding->layout->plan.mortars;
  for (int k = 0; k < planned->kernels; k++)
    if (planned->kernel[k].observer && strcmp(planned->kernel[k].observer, name) == 0)
      wr_queue_mortars(&binding->mortars, k, 0);
}

static void queue_batches(wr_binding *binding, int stage, int phase, bool border) {
  for (int b = 0; b < binding->layout->batches; b++)
    if (binding->layout->batch[b].border == border) wr_queue_batch(binding, b, stage, phase);
}

void wr_queue_stage(wr_binding *binding, int stage) {
  const wr_plan *plan = &binding->layout->plan;
  for (int p = 0; p < plan->phases; p++) {
    for (int k = 0; k < plan->mortars.kernels; k++)
      if (plan->mortars.kernel[k].phase == p) wr_queue_mortars(&binding->mortars, k, stage);
    queue_batches(binding, stage, p, true);
    for (int f = 0; f < plan->phase[p].fields; f++) {
      const wr_field *sent = &plan->phase[p].sent[f];
      wr_buffer *buffer = sent->is_state ? wr_register(binding, plan->stage[stage].to)
                                         : wr_fields_find(&binding->fields, sent->name, NULL);
      wr_halo_begin(&binding->halo, buffer, sent->width);
      /* The interior's work hides the first exchange, which every phase has. */
      if (f == 0) queue_batches(binding, stage, p, false);
      wr_halo_finish(&binding->halo, buffer, sent->width);
    }
  }
}

wr_traffic wr_binding_traffic(const wr_binding *binding) {
  const wr_plan *plan = &binding->layout->plan;
  const wr_halo *halo = &binding->halo;
  wr_traffic traffic = {0};
  for (int p = 0; p < plan->phases; p++)
    for (int f = 0; f < plan->phase[p].fields; f++) {
      traffic.messages += plan->stages * halo->peers;
      traffic.bytes +=
          (double)plan->stages * halo->points * plan->phase[p].sent[f].width * (double)halo->real;
    }
  return traffic;
}
