#include "layout/footprint.h"

#include <math.h>
#include <string.h>

#include "base/system.h"

size_t wr_field_bytes(const wr_layout *layout, const wr_batch *batch, const wr_field *field) {
  const size_t lanes = (size_t)layout->recipe.lanes;
  const size_t bytes = (size_t)field->width * wr_real_size(&layout->recipe);
  switch (field->place) {
  case WR_AT_NODES:
    return (size_t)layout->nodes * lanes * bytes;
  case WR_IN_CELLS:
  case WR_IN_BATCH:
    return (size_t)batch->blocks * lanes * bytes;
  case WR_ON_FACES:
    return (size_t)batch->blocks * (size_t)batch->kind.element->shape->faces * sizeof(wr_face_link);
  case WR_IN_LIST:
    return (WR_LIST_START + (size_t)batch->blocks) * sizeof(int);
  case WR_ON_MORTARS:
    return (size_t)wr_first_mortar_point(layout, layout->solution->mesh->hanging_faces, 0) * bytes;
  case WR_IN_GROUPS:
    return (size_t)wr_work_groups(layout, batch) * bytes;
  default:
    return 0;
  }
}

bool wr_spans_batches(const wr_field *field) {
  return field->place == WR_AT_NODES || field->place == WR_ON_MORTARS;
}

size_t wr_register_bytes(const wr_layout *layout) {
  const wr_field state = {.place = WR_AT_NODES, .width = layout->recipe.model->variables};
  return wr_field_bytes(layout, layout->batch, &state);
}

/* The solution, the mesh and the layout's own lists. */
static double host_bytes(const wr_shape *shape, int order, int variables) {
  return 8 * wr_lattice_size(shape, order) * variables + 24 +
         shape->vertices * (8 * shape->dimension + 4) + shape->faces * (double)sizeof(wr_link);
}

/* A GPU's driver may reserve it for every work-item that can be resident. `./dev gpu-report` holds
 * Euler's five variables to the budget. */
static double private_bytes(const wr_layout *layout) {
  enum { BUDGET = 512, RESIDENT_IN_UNIT = 2048 };
  const double each = ceil(BUDGET * fmax(layout->recipe.model->variables / 5.0, 1));
  return layout->recipe.gpu ? each * RESIDENT_IN_UNIT * layout->device.units : 0;
}

static void add_workspace(const wr_layout *layout, wr_footprint *footprint) {
  wr_device *device = NULL;
  for (const wr_batch *batch = layout->batch; batch < layout->batch + layout->batches; batch++) {
    if (!batch->kind.clblast || !layout->device.name) continue;
    if (!device) device = wr_device_open(&layout->device);
    const double bytes = (double)wr_product_workspace(device, wr_product_of(layout, batch));
    footprint->workspace += bytes;
    footprint->largest_buffer = fmax(footprint->largest_buffer, bytes);
  }
  wr_device_close(device);
}

wr_footprint wr_layout_footprint(const wr_layout *layout) {
  const wr_recipe *recipe = &layout->recipe;
  const double state = (double)wr_register_bytes(layout);
  wr_footprint footprint = {.device = layout->plan.registers * state, .largest_buffer = state};
  for (const wr_batch *batch = layout->batch; batch < layout->batch + layout->batches; batch++) {
    const wr_planned_kind *kind = &layout->plan.kind[batch->kind_number];
    for (const wr_field *field = kind->field; field < kind->field + kind->fields; field++) {
      const double bytes = (double)wr_field_bytes(layout, batch, field);
      if (!wr_spans_batches(field) || batch == layout->batch) footprint.device += bytes;
      if (field->place == WR_IN_GROUPS) footprint.in_groups += bytes;
      footprint.largest_buffer = fmax(footprint.largest_buffer, bytes);
    }
    footprint.host +=
        (double)batch->blocks * recipe->lanes *
        host_bytes(batch->kind.element->shape, recipe->method.order, recipe->model->variables);
  }
  footprint.private_memory = private_bytes(layout);
  add_workspace(layout, &footprint);
  footprint.device += footprint.private_memory + footprint.workspace;
  return footprint;
}

/* Three states, and an affine cell's metric and Jacobian. */
void wr_footprint_add_least(wr_footprint *footprint, const wr_shape *shape, double count,
                            int variables, const wr_method *method) {
  const double real = method->single ? sizeof(float) : sizeof(double);
  const double state = count * wr_lattice_size(shape, method->order) * variables * real;
  const double geometry = count * real * 2 * shape->dimension * shape->dimension;
  footprint->device += 3 * state + geometry;
  footprint->largest_buffer = fmax(footprint->largest_buffer + state, geometry);
  footprint->host += count * host_bytes(shape, method->order, variables);
}

static weir_status refuse(const char *place, double needed, const char *what, const char *owner,
                          double available) {
  return WR_BAD_INPUT(
      "%s: the case is too large: it needs %s %s, but %s has %s; use fewer cells or "
      "a lower order",
      place, wr_show_bytes(needed).text, what, owner, wr_show_bytes(available).text);
}

weir_status wr_footprint_check(wr_footprint footprint, int sharers, const wr_method *method,
                               const wr_device_info *device, const char *place) {
  if (device && footprint.device > device->memory)
    return refuse(place, footprint.device, "of device memory", device->name, device->memory);
  /* Kernels count a state's values in ints. */
  const double countable = (method->single ? 4.0 : 8.0) * INT32_MAX;
  const double largest = device ? fmin(device->largest_buffer, countable) : countable;
  if (footprint.largest_buffer > largest)
    return refuse(place, footprint.largest_buffer, "in one buffer", "the device's largest",
                  largest);
  const bool shared = !device || strcmp(device->type, "cpu") == 0;
  const double host = sharers * (footprint.host + (shared ? footprint.device : 0));
  if (host > wr_host_memory())
    return refuse(place, host, "of memory", "this machine", wr_host_memory());
  return WEIR_OK;
}
