#include "layout/schedule.h"

#include <math.h>
#include <string.h>

#include "codegen/tile.h"
#include "layout/layout.h"

/* What a work-item of the cpu schedule may take of its stack and second cache, to keep fluxes. */
enum { KEPT_FLUX_BYTES = 160 << 10 };

bool wr_chooses_gpu(const wr_method *method, const wr_device_info *device) {
  return strcmp(strcmp(method->schedule, "auto") == 0 ? device->type : method->schedule, "gpu") ==
         0;
}

/* A device with no vectors of its own gets none. Oclgrind 21.10 is one, and it gets the inverse of
 * a vector's mask wrong. */
int wr_choose_lanes(const wr_method *method, const wr_device_info *device) {
  if (wr_chooses_gpu(method, device)) return 1;
  const int native = method->single ? device->single_lanes : device->double_lanes;
  return native >= 16 ? 16 : native >= 8 ? 8 : native >= 4 ? 4 : native >= 2 ? 2 : 1;
}

/* Goes by the measurement of this shape at the nearest order below, if the mesh is not much
 * smaller. */
static bool clblast_pays(const wr_device_info *device, const wr_element *element, int cells) {
  json_t *record = wr_read_record(device, WR_OPERATORS_TOPIC);
  /* With none: on a GPU, a library can pay for its trips through memory only if all is large. */
  bool pays = !record && strcmp(device->type, "gpu") == 0 && element->factor[0].nodes >= 56 &&
              cells >= 10000;
  int nearest = 0;
  for (size_t i = 0; i < json_array_size(record); i++) {
    const json_t *entry = json_array_get(record, i);
    const int order = wr_json_get_int(entry, "order", 0);
    if (strcmp(wr_json_get_text(entry, "shape", ""), element->shape->name) != 0 ||
        order > element->order || order < nearest)
      continue;
    nearest = order;
    pays = wr_json_get_number(entry, "clblast", HUGE_VAL) <
               0.9 * wr_json_get_number(entry, "generated", 0) &&
           cells >= wr_json_get_number(entry, "cells", 0) / 2;
  }
  json_decref(record);
  return pays && wr_has_clblast();
}

bool wr_may_use_clblast(const wr_recipe *recipe, wr_kind kind) {
  return kind.element->factor[0].dimension > 1 && !recipe->method.limit_only;
}

weir_status wr_complete_kind(const wr_recipe *recipe, const wr_device_info *device, int cells,
                             wr_kind *kind) {
  const wr_element *element = kind->element;
  const char *operators = recipe->method.operators;
  kind->items_per_cell = kind->cells_per_group = 1;
  kind->group_size = wr_usual_group(element);
  kind->clblast = wr_may_use_clblast(recipe, *kind) &&
                  (strcmp(operators, "clblast") == 0 ||
                   (strcmp(operators, "auto") == 0 && clblast_pays(device, element, cells)));
  const int room = (int)fmin(fmax(device->local_memory, WR_LOCAL_BYTES), INT32_MAX);
  if (recipe->gpu && wr_local_bytes(recipe, *kind) > room)
    return WR_BAD_INPUT(
        "the gpu schedule needs %d bytes of local memory for one %s, and the device has %d; "
        "lower the order, or use %sschedule = \"cpu\" on a CPU",
        wr_local_bytes(recipe, *kind), element->shape->noun, room,
        recipe->method.single ? "" : "precision = \"single\", or ");
  int widest = 0;
  for (int face = 0; face < element->shape->faces; face++)
    widest = element->face_nodes[face] > widest ? element->face_nodes[face] : widest;
  const int bytes = widest * recipe->model->variables * recipe->lanes * (int)sizeof(double);
  if (!recipe->gpu)
    kind->kept_fluxes = (int)fmin(WR_MOST_KEPT_FLUXES, 2 + (double)KEPT_FLUX_BYTES / bytes);
  /* With such products, the two sides of a face have different fluxes. Entry 0 is never read. */
  if (!recipe->gpu && json_object_get(recipe->model->source, "nonconservative"))
    kind->kept_fluxes = 1;
  return WEIR_OK;
}

wr_product wr_product_of(const wr_layout *layout, const wr_batch *batch) {
  const wr_recipe *recipe = &layout->recipe;
  const wr_factor *factor = batch->kind.element->factor;
  const int slices = batch->kind.element->nodes / factor->nodes;
  return (wr_product){
      recipe->method.single, (size_t)factor->nodes, (size_t)wr_divergence_columns(factor),
      (size_t)batch->blocks * (size_t)(recipe->lanes * slices * recipe->model->variables)};
}

/* Enough to even out the units' loads, but none with too little to do. On the cpu schedule, fewer
 * and longer runs of blocks keep more of their faces' fluxes. */
int wr_work_groups(const wr_layout *layout, const wr_batch *batch) {
  enum { LEAST_VALUES = 4096 };
  const wr_recipe *recipe = &layout->recipe;
  const double values =
      (double)batch->blocks * recipe->lanes * batch->kind.element->nodes * recipe->model->variables;
  if (recipe->gpu)
    return (int)fmin(ceil((double)batch->blocks / batch->kind.cells_per_group),
                     8 * layout->device.units);
  /* The runs decide which side finds a face's flux, and so its last bits. A process alone keeps
   * them the same for up to four threads. Ranks cannot match it anyway. */
  const int units = layout->device.units;
  const double share = (double)batch->blocks * recipe->lanes / layout->slots;
  const double runs = layout->solution && layout->solution->mesh->team
                          ? units + 16 * (units - 1) * share
                          : 4 * fmax(units, 4);
  return (int)fmin(fmin(ceil(values / LEAST_VALUES), fmax(runs, batch->blocks / 512.0)),
                   batch->blocks);
}
