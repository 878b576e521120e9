#include <math.h>
#include <string.h>

#include "base/system.h"
#include "solver/layout.h"

void wr_footprint_add(wr_footprint *footprint, const wr_shape *shape, int geometry_values,
                      double count, int variables, const wr_method *method) {
  const double real = method->single ? sizeof(float) : sizeof(double);
  const int nodes = wr_lattice_size(shape, method->order), d = shape->dimension;
  const double state = count * nodes * variables * real, geometry = count * real * geometry_values;
  footprint->device += 3 * state + geometry + count * 2 * real;
  footprint->largest_buffer = fmax(footprint->largest_buffer + state, geometry);
  footprint->host += count * (8 * nodes * variables + 24 + shape->vertices * (8 * d + 4) +
                              shape->faces * (double)sizeof(wr_link));
}

wr_footprint wr_layout_footprint(const wr_layout *layout) {
  wr_footprint footprint = {0};
  const wr_recipe *recipe = &layout->recipe;
  for (const wr_batch *batch = layout->batch; batch < layout->batch + layout->batches; batch++) {
    const wr_shape *shape = batch->cells->shape;
    wr_footprint_add(&footprint, shape, wr_geometry_layout_of(recipe, batch->kind).size,
                     (double)batch->blocks * recipe->lanes, recipe->model->variables,
                     &recipe->method);
    footprint.device += (double)batch->blocks * shape->faces * sizeof(int[4]);
    const wr_workspace space = wr_workspace_of(layout, batch);
    const double real = recipe->method.single ? sizeof(float) : sizeof(double);
    footprint.device += real * (double)(space.stacks + space.operands + space.products);
    footprint.largest_buffer = fmax(footprint.largest_buffer, real * (double)space.operands);
  }
  return footprint;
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
