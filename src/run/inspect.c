/* The entry points that look at a case or the machine and run nothing. */
#include <math.h>
#include <stdlib.h>

#include "codegen/generate.h"
#include "layout/footprint.h"
#include "run/simulation.h"
#include "run/warnings.h"

const char *weir_version(void) {
  return WR_VERSION;
}

const char *weir_message(void) {
  return wr_message();
}

void weir_free(void *text) {
  free(text);
}

typedef struct inspection {
  const char *path;
  const weir_options *options;
  wr_simulation simulation;
  char **result;
} inspection;

static weir_status inspect(weir_status (*body)(void *), const char *path,
                           const weir_options *options, char **result) {
  inspection self = {.path = path, .options = options, .result = result};
  *result = NULL;
  const weir_status status = wr_guarded(body, &self);
  wr_simulation_free(&self.simulation);
  return status;
}

static weir_status hand_over(inspection *self, json_t *report) {
  *self->result = wr_json_dump(report);
  json_decref(report);
  return WEIR_OK;
}

static void add_count(json_t *counts, const char *key) {
  json_object_set_new(counts, key,
                      json_integer(json_integer_value(json_object_get(counts, key)) + 1));
}

/* For each group, how many of its faces have which condition. */
static json_t *describe_groups(const wr_simulation *simulation) {
  const wr_mesh *mesh = &simulation->mesh;
  const json_t *boundaries = json_object_get(simulation->script.model.source, "boundaries");
  json_t *groups = json_array();
  for (int g = 0; g <= mesh->groups; g++) {
    const wr_group *group = g < mesh->groups ? &mesh->group[g] : &(wr_group){.name = "(no group)"};
    json_array_append_new(
        groups, json_pack("{soso*s{}}", "name", wr_json_text(wr_show_group(group).text), "number",
                          group->numbered ? json_integer(group->number) : NULL, "faces"));
  }
  for (const wr_cells *cells = mesh->cells; cells < mesh->cells + WR_SHAPES; cells++)
    for (int64_t i = 0; cells->count && i < (int64_t)cells->count * cells->shape->faces; i++) {
      const wr_link *link = &cells->link[i];
      if (link->label == WR_NONE && link->condition == WR_NONE && !link->periodic) continue;
      const char *condition =
          link->condition != WR_NONE
              ? wr_json_get_text(json_array_get(boundaries, (size_t)link->condition), "kind", "")
          : link->periodic ? "periodic"
                           : "interior";
      const wr_label *label =
          link->label != WR_NONE ? &mesh->label[link->label] : &(wr_label){1, &(int){mesh->groups}};
      for (int k = 0; k < label->groups; k++)
        add_count(json_object_get(json_array_get(groups, (size_t)label->group[k]), "faces"),
                  condition);
    }
  if (!json_object_size(json_object_get(json_array_get(groups, (size_t)mesh->groups), "faces")))
    json_array_remove(groups, (size_t)mesh->groups);
  return groups;
}

static void describe_mesh(const wr_simulation *simulation, json_t *report) {
  const wr_mesh *mesh = &simulation->mesh;
  const wr_quality quality = wr_mesh_quality(mesh);
  json_t *shapes = json_object();
  int geometry_order = 1;
  for (const wr_cells *cells = mesh->cells; cells < mesh->cells + WR_SHAPES; cells++) {
    if (cells->count) json_object_set_new(shapes, cells->shape->name, json_integer(cells->count));
    if (cells->order > geometry_order) geometry_order = cells->order;
  }
  json_object_update_new(
      report,
      json_pack("{sisIsosisIsfsfsssfssso}", "dimension", mesh->dimension, "cells",
                (json_int_t)wr_mesh_cell_count(mesh), "shapes", shapes, "geometry_order",
                geometry_order, "dofs", (json_int_t)wr_solution_nodes(&simulation->solution),
                "volume", quality.volume, "smallest_cell", quality.smallest, "smallest_cell_at",
                quality.smallest_at.text, "worst_jacobian", quality.worst, "worst_jacobian_at",
                quality.worst_at.text, "groups", describe_groups(simulation)));
  json_object_set_new(report, "warnings", wr_case_warnings(simulation));
}

static weir_status check_case(void *context) {
  inspection *self = context;
  wr_simulation *simulation = &self->simulation;
  WR_TRY(wr_simulation_load(simulation, self->path, self->options, false));
  const wr_model *model = &simulation->script.model;
  const wr_method *method = &simulation->script.method;
  const wr_footprint footprint = wr_layout_footprint(&simulation->layout);
  json_t *constraints = json_object();
  for (const wr_constraint *c = model->constraint; c < model->constraint + model->constraints; c++)
    json_object_set_new(constraints, c->name,
                        json_pack("{sososf}", "min", wr_json_number(c->min), "max",
                                  wr_json_number(c->max), "floor", c->floor));
  json_t *variables = json_array();
  for (int v = 0; v < model->conserved; v++)
    json_array_append_new(variables, wr_json_text(model->field[v]));
  json_t *report =
      json_pack("{sosososissssso?s{sfsfsfsf}}", "case", wr_json_text(simulation->script.name),
                "variables", variables, "constraints", constraints, "order", method->order,
                "limiter", method->limiter, "shock_capturing", method->shock_capturing, "device",
                simulation->device.name ? wr_json_text(simulation->device.name) : NULL, "memory",
                "device_bytes", footprint.device, "host_bytes", footprint.host, "private_bytes",
                footprint.private_memory, "clblast_bytes", footprint.workspace);
  describe_mesh(simulation, report);
  return hand_over(self, report);
}

weir_status weir_check(const char *case_path, const weir_options *options, char **report) {
  return inspect(check_case, case_path, options, report);
}

static weir_status generate_kernels(void *context) {
  inspection *self = context;
  WR_TRY(wr_simulation_load(&self->simulation, self->path, self->options, false));
  wr_text source = {0};
  const weir_status status = wr_generate(&self->simulation.layout.recipe, &source, NULL);
  if (status == WEIR_OK)
    *self->result = source.data;
  else
    wr_text_free(&source);
  return status;
}

weir_status weir_kernels(const char *case_path, const weir_options *options, char **source) {
  return inspect(generate_kernels, case_path, options, source);
}

/* Marks the devices that the ranks on a machine would take in turn. */
static weir_status mark_chosen(wr_pool *pool, const char *choice, int count, bool *chosen) {
  for (int turn = 0; turn < count; turn++) {
    wr_device_info info;
    WR_TRY(wr_choose_device(pool, choice, true, turn, &info));
    chosen[info.number] = true;
  }
  return WEIR_OK;
}

static weir_status list_devices(void *context) {
  inspection *self = context;
  wr_pool *pool = &self->simulation.pool;
  const char *choice = self->options->device;
  wr_device_info *list = NULL;
  int count = 0;
  WR_TRY(wr_list_devices(pool, &list, &count));
  bool *chosen = WR_NEW(pool, bool, count);
  if (choice) WR_TRY(mark_chosen(pool, choice, count, chosen));
  json_t *report = json_array();
  for (const wr_device_info *info = list; info < list + count; info++) {
    if (choice && !chosen[info->number]) continue;
    json_array_append_new(report, wr_describe_device(info));
  }
  return hand_over(self, report);
}

weir_status weir_find_devices(const char *device, char **report) {
  return inspect(list_devices, NULL, &(weir_options){.device = device}, report);
}

weir_status weir_devices(char **report) {
  return weir_find_devices(NULL, report);
}
