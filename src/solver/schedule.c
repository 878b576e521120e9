/* How the work is mapped on the device. */
#include <math.h>
#include <string.h>

#include "solver/layout.h"

/* OpenCL 1.2 guarantees 32 KB of local memory. Some of it goes to a work-group's reductions. */
enum { LOCAL_BYTES = 32768 - 4608, GROUP = 128 };
/* What a work-item of the cpu schedule may keep of its stack, and of the second cache, for fluxes.
 */
enum { HANDOVER_BYTES = 160 << 10 };

static int local_bytes(const wr_recipe *recipe, const wr_element *element) {
  int points = element->nodes + 3;
  for (int face = 0; face < element->shape->faces; face++) points += element->face_nodes[face];
  return points * recipe->model->variables * (recipe->method.single ? 4 : 8) + 32;
}

int wr_choose_lanes(const wr_method *method, const wr_device_info *device) {
  if (strcmp(strcmp(method->schedule, "auto") == 0 ? device->type : method->schedule, "gpu") == 0)
    return 1;
  const int native = method->single ? device->single_lanes : device->double_lanes;
  return native >= 16 ? 16 : native >= 8 ? 8 : native >= 4 ? 4 : 2;
}

weir_status wr_choose_schedule(wr_layout *layout) {
  wr_recipe *recipe = &layout->recipe;
  recipe->lanes = wr_choose_lanes(&recipe->method, &layout->device);
  recipe->gpu = recipe->lanes == 1;
  for (int s = 0; s < WR_SHAPES && recipe->gpu; s++) {
    const wr_element *element = layout->solution->element[s];
    if (element && local_bytes(recipe, element) > LOCAL_BYTES)
      return WR_BAD_INPUT("the gpu schedule needs %d bytes of local memory for one %s, and has %d; "
                          "lower the order, "
                          "or use precision = \"single\" or a CPU device",
                          local_bytes(recipe, element), element->shape->noun, LOCAL_BYTES);
  }
  return WEIR_OK;
}

/* Goes by the measurement of this shape at the nearest order below, if the mesh is not much
 * smaller. */
static bool clblast_pays(const wr_layout *layout, const wr_element *element, int cells) {
  json_t *record = wr_read_record(&layout->device);
  /* With none: on a GPU, a library can pay for its trips through memory only if all is large. */
  bool pays = !record && strcmp(layout->device.type, "gpu") == 0 &&
              element->factor[0].nodes >= 56 && cells >= 10000;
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
  return pays;
}

wr_kind wr_choose_kind(const wr_layout *layout, const wr_element *element, bool curved, int cells) {
  const wr_recipe *recipe = &layout->recipe;
  wr_kind kind = {.element = element, .curved = curved, .team = 1, .crew = 1};
  kind.clblast =
      element->factor[0].dimension > 1 && !recipe->method.limit_only &&
      (strcmp(recipe->method.operators, "clblast") == 0 ||
       (strcmp(recipe->method.operators, "auto") == 0 && clblast_pays(layout, element, cells)));
  if (!recipe->gpu) {
    int widest = 0;
    for (int face = 0; face < element->shape->faces; face++)
      widest = element->face_nodes[face] > widest ? element->face_nodes[face] : widest;
    const int bytes = widest * recipe->model->variables * recipe->lanes * (int)sizeof(double);
    kind.handovers = (int)fmin(WR_MOST_HANDOVERS, 2 + (double)HANDOVER_BYTES / bytes);
    return kind;
  }
  const int group = layout->device.largest_group < GROUP ? layout->device.largest_group : GROUP;
  const int turns = (element->nodes + group - 1) / group,
            fitting = LOCAL_BYTES / local_bytes(recipe, element);
  kind.team = (element->nodes + turns - 1) / turns;
  kind.crew = group / kind.team < fitting ? group / kind.team : fitting;
  return kind;
}

/* Enough to even out the units' loads, but none with too little to do. On the cpu schedule, fewer
 * and longer runs of blocks hand over more of their faces' fluxes. */
int wr_work_groups(const wr_layout *layout, const wr_batch *batch) {
  enum { LEAST_VALUES = 4096 };
  const wr_recipe *recipe = &layout->recipe;
  const double values =
      (double)batch->blocks * recipe->lanes * batch->kind.element->nodes * recipe->model->variables;
  if (recipe->gpu)
    return (int)fmin(ceil((double)batch->blocks / batch->kind.crew), 8 * layout->device.units);
  /* The runs decide which side finds a face's flux, and so its last bits. A process alone keeps
   * them the same for up to four threads. Ranks cannot match it anyway. */
  const int units = layout->device.units;
  const double share = (double)batch->blocks * recipe->lanes / layout->slots;
  const double runs =
      layout->solution->mesh->team ? units + 16 * (units - 1) * share : 4 * fmax(units, 4);
  return (int)fmin(fmin(ceil(values / LEAST_VALUES), fmax(runs, batch->blocks / 512.0)),
                   batch->blocks);
}

wr_workspace wr_workspace_of(const wr_layout *layout, const wr_batch *batch) {
  const wr_element *element = batch->kind.element;
  const int64_t cell = (int64_t)element->nodes * layout->recipe.model->variables;
  const int64_t products = batch->kind.clblast ? cell * batch->blocks * layout->recipe.lanes : 0;
  const bool searching =
      layout->recipe.gpu && strcmp(layout->recipe.method.limiter, "certified") == 0;
  return (wr_workspace){
      .stacks =
          searching ? cell * wr_search_depth(element->shape) * wr_work_groups(layout, batch) : 0,
      .operands = products / element->factor[0].nodes * wr_divergence_columns(element->factor),
      .products = products};
}
