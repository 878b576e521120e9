#include "solver/transfer.h"

#include <float.h>
#include <math.h>
#include <stddef.h>
#include <string.h>

#include "element/renumbering.h"
#include "layout/excess.h"
#include "layout/links.h"
#include "layout/metrics.h"

enum { SLAB = 1 << 17 }; /* reals */

/* The value in the device's precision, rounded toward `inside` if it must be rounded. */
static double round_inward(bool single, double value, float inside) {
  const float rounded = (float)value;
  if (!single) return value;
  return (inside > 0 ? rounded < value : rounded > value) ? nextafterf(rounded, inside) : rounded;
}

void wr_send_constants(wr_binding *binding, const wr_compiled *compiled) {
  const wr_model *model = binding->layout->recipe.model;
  const bool single = binding->layout->recipe.method.single;
  wr_text reals = {0};
  const wr_settings settings = {.indicator_scale =
                                    wr_json_get_number(model->source, "indicator_scale", 0)};
  wr_text_append(&reals, &settings, sizeof settings);
  for (const wr_constraint *c = model->constraint; c < model->constraint + model->constraints;
       c++) {
    const double slack = wr_constraint_slack(c, single ? FLT_EPSILON : DBL_EPSILON);
    const wr_levels levels = {.limit = {round_inward(single, c->min + c->floor, INFINITY),
                                        round_inward(single, c->max - c->floor, -INFINITY)},
                              .bound = {c->min - slack, c->max + slack}};
    wr_text_append(&reals, &levels, sizeof levels);
  }
  wr_text_append(&reals, compiled->numbers.data, compiled->numbers.length);
  wr_fields_add_reals(&binding->fields, "constants", NULL, (int64_t)(reals.length / sizeof(double)),
                      (const void *)reals.data);
  wr_text_free(&reals);
}

void wr_send_clearance(wr_binding *binding, double clearance) {
  wr_send_reals(&binding->fields, wr_fields_find(&binding->fields, "constants", NULL),
                offsetof(wr_settings, clearance) / sizeof(double), 1, &clearance);
}

/* A run of a batch's blocks with `size` values a cell, held as the device holds them. */
typedef struct slab {
  wr_pool pool;
  const wr_binding *binding;
  const wr_batch *batch;
  wr_buffer *buffer;
  int64_t start; /* of the batch in the buffer, in reals */
  int lanes, size;
  int first, end; /* slots of the batch */
  double *values;
} slab;

static slab cell_slab(const wr_binding *binding, const wr_batch *batch, const char *name,
                      int size) {
  return (slab){.binding = binding,
                .batch = batch,
                .buffer = wr_fields_find(&binding->fields, name, batch),
                .lanes = binding->layout->recipe.lanes,
                .size = size};
}

static slab node_slab(const wr_binding *binding, const wr_batch *batch, wr_buffer *field,
                      int width) {
  const int lanes = binding->layout->recipe.lanes;
  return (slab){.binding = binding,
                .batch = batch,
                .buffer = field,
                .start = batch->first_node * width * lanes,
                .lanes = lanes,
                .size = batch->kind.element->nodes * width};
}

/* Moves to the next run. After the last it frees the slab and returns false. */
static bool next_slab(slab *self) {
  const int most = (SLAB / (self->size * self->lanes) + 1) * self->lanes;
  const int slots = self->batch->blocks * self->lanes;
  if (!self->values)
    self->values = WR_NEW(&self->pool, double, (most < slots ? most : slots) * self->size);
  self->first = self->end;
  self->end = slots - self->first < most ? slots : self->first + most;
  if (self->first == slots) wr_pool_free(&self->pool);
  return self->first < slots;
}

/* A slot's values are `lanes` apart from here on. */
static double *in_slab(const slab *self, int slot) {
  const int lane = slot % self->lanes;
  return self->values + (slot - self->first - lane) * self->size + lane;
}

static void send_slab(const slab *self) {
  wr_send_reals(&self->binding->fields, self->buffer,
                self->start + (int64_t)self->first * self->size,
                (int64_t)(self->end - self->first) * self->size, self->values);
}

static void receive_slab(const slab *self) {
  wr_receive_reals(&self->binding->fields, self->buffer,
                   self->start + (int64_t)self->first * self->size,
                   (int64_t)(self->end - self->first) * self->size, self->values);
}

/* `excess` is that of the batch's shape. It and the `sides` may be NULL. */
static void send_geometry(const wr_binding *binding, const wr_batch *batch, const double *excess,
                          wr_mortar_sides *sides) {
  wr_pool pool = {0};
  const wr_layout *layout = binding->layout;
  const wr_shape *shape = batch->cells->shape;
  wr_metrics metrics = wr_metrics_new(&pool, layout, batch);
  const wr_geometry_layout *at = &metrics.at;
  double *geometry = WR_NEW(&pool, double, at->size);
  for (slab part = cell_slab(binding, batch, "geometry", at->size); next_slab(&part);) {
    for (int slot = part.first; slot < part.end; slot++) {
      const int cell = batch->cell[slot];
      wr_find_metrics(&metrics, cell, geometry);
      geometry[at->live] = !wr_is_filler(layout, batch, slot);
      if (batch->kind.renumbered) geometry[at->renumbering] = layout->renumbering[shape->id][cell];
      for (int f = 0; excess && f < shape->faces; f++)
        geometry[at->excess + f] = excess[(int64_t)cell * shape->faces + f];
      if (sides) wr_measure_mortar_sides(sides, &metrics, cell, geometry, excess != NULL);
      for (int k = 0; k < at->size; k++) in_slab(&part, slot)[k * part.lanes] = geometry[k];
    }
    send_slab(&part);
  }
  wr_pool_free(&pool);
}

static void send_rule_geometry(const wr_binding *binding, const wr_batch *batch) {
  wr_pool pool = {0};
  wr_rule_metrics metrics = wr_rule_metrics_new(&pool, binding->layout, batch);
  const int size = batch->kind.rule.count * metrics.at.size;
  double *geometry = WR_NEW(&pool, double, size);
  for (slab part = cell_slab(binding, batch, "rule_geometry", size); next_slab(&part);) {
    for (int slot = part.first; slot < part.end; slot++) {
      wr_find_rule_metrics(&metrics, batch->cell[slot], geometry);
      for (int k = 0; k < size; k++) in_slab(&part, slot)[k * part.lanes] = geometry[k];
    }
    send_slab(&part);
  }
  wr_pool_free(&pool);
}

static void send_basins(const wr_binding *binding, const wr_batch *batch) {
  const wr_solution *solution = binding->layout->solution;
  const int shape = (int)batch->cells->shape->id, size = solution->basin_size[shape];
  for (slab part = cell_slab(binding, batch, "basin", size); next_slab(&part);) {
    for (int slot = part.first; slot < part.end; slot++)
      for (int k = 0; k < size; k++)
        in_slab(&part, slot)[k * part.lanes] =
            solution->basin[shape][(int64_t)batch->cell[slot] * size + k];
    send_slab(&part);
  }
}

static void send_loose_geometry(const wr_binding *binding, const wr_batch *batch) {
  const wr_geometry_layout at = wr_geometry_layout_of(&binding->layout->recipe, batch->kind);
  for (slab part = cell_slab(binding, batch, "geometry", at.size); next_slab(&part);) {
    for (int slot = part.first; slot < part.end; slot++)
      in_slab(&part, slot)[at.live * part.lanes] = 1;
    send_slab(&part);
  }
}

static void send_links(wr_binding *binding) {
  const wr_layout *layout = binding->layout;
  const wr_mesh *mesh = layout->solution->mesh;
  wr_fields *fields = &binding->fields;
  wr_links links;
  wr_links_init(&links, layout);
  for (int b = 0; b < layout->batches; b++) {
    const wr_batch *batch = &layout->batch[b];
    wr_buffer_write(binding->device, wr_fields_find(fields, "links", batch), 0,
                    (size_t)batch->blocks * (size_t)batch->cells->shape->faces *
                        sizeof(wr_face_link),
                    links.link[b]);
  }
  wr_fields_add(fields, "records", NULL, links.records.length, links.records.data);
  wr_fields_add(fields, "node_lists", NULL, links.node_lists.length, links.node_lists.data);
  wr_fields_add_reals(fields, "rotations", NULL, 9L * mesh->rotations,
                      (const double *)mesh->rotation);
  wr_links_free(&links);
}

void wr_send_mesh(wr_binding *binding) {
  const wr_layout *layout = binding->layout;
  if (!layout->solution) {
    send_loose_geometry(binding, layout->batch);
    return;
  }
  wr_pool pool = {0};
  double *excess[WR_SHAPES] = {0};
  wr_find_excess(&pool, layout, excess);
  wr_mortar_sides *sides =
      layout->recipe.method.hanging ? wr_mortar_sides_new(&pool, layout) : NULL;
  for (const wr_batch *batch = layout->batch; batch < layout->batch + layout->batches; batch++) {
    send_geometry(binding, batch, excess[batch->cells->shape->id], sides);
    if (batch->kind.curved && batch->kind.rule.count) send_rule_geometry(binding, batch);
    if (layout->solution->basin[batch->cells->shape->id]) send_basins(binding, batch);
  }
  if (sides) wr_mortars_init(&binding->mortars, &binding->fields, sides);
  wr_pool_free(&pool);
  if (!layout->recipe.method.limit_only) send_links(binding);
}

/* [renumbering][value]: where each of a cell's values on the device is on the host. */
static int *list_host_places(wr_pool *pool, const wr_element *element, int width) {
  const int *old = wr_renumber_lattice(pool, element->shape, element->order);
  const int count = wr_renumberings_of(element->shape).count * element->nodes * width;
  int *places = WR_NEW(pool, int, count);
  for (int k = 0; k < count; k++) places[k] = old[k / width] * width + k % width;
  return places;
}

/* `values` is [cell], or NULL for zeros. */
static void send_by_cell(slab part, const double *values) {
  while (next_slab(&part)) {
    for (int slot = part.first; slot < part.end; slot++)
      *in_slab(&part, slot) = values ? values[part.batch->cell[slot]] : 0;
    send_slab(&part);
  }
}

static void receive_by_cell(slab part, double *values) {
  while (next_slab(&part)) {
    receive_slab(&part);
    for (int slot = part.first; slot < part.end; slot++)
      if (!wr_is_filler(part.binding->layout, part.batch, slot))
        values[part.batch->cell[slot]] = *in_slab(&part, slot);
  }
}

/* The part of a value that a field holds: all, as nearly as it can, or what a single misses of it.
 */
typedef enum { VALUE, REST } portion;

/* `values` is [cell][node][value]. */
static void send_by_node(slab part, const double *values, portion which) {
  wr_pool pool = {0};
  const wr_element *element = part.batch->kind.element;
  const uint8_t *renumbering = part.binding->layout->renumbering[element->shape->id];
  const int *places = list_host_places(&pool, element, part.size / element->nodes);
  while (next_slab(&part)) {
    for (int slot = part.first; slot < part.end; slot++) {
      const double *u = values + (int64_t)part.batch->cell[slot] * part.size;
      const int *place = places + renumbering[part.batch->cell[slot]] * part.size;
      double *to = in_slab(&part, slot);
      for (int i = 0; i < part.size; i++)
        to[i * part.lanes] = which == REST ? u[place[i]] - (float)u[place[i]] : u[place[i]];
    }
    send_slab(&part);
  }
  wr_pool_free(&pool);
}

static void receive_by_node(slab part, double *values, portion which) {
  wr_pool pool = {0};
  const wr_element *element = part.batch->kind.element;
  const uint8_t *renumbering = part.binding->layout->renumbering[element->shape->id];
  const int *places = list_host_places(&pool, element, part.size / element->nodes);
  while (next_slab(&part)) {
    receive_slab(&part);
    for (int slot = part.first; slot < part.end; slot++) {
      if (wr_is_filler(part.binding->layout, part.batch, slot)) continue;
      double *u = values + (int64_t)part.batch->cell[slot] * part.size;
      const int *place = places + renumbering[part.batch->cell[slot]] * part.size;
      const double *from = in_slab(&part, slot);
      for (int i = 0; i < part.size; i++)
        u[place[i]] = which == REST ? u[place[i]] + from[i * part.lanes] : from[i * part.lanes];
    }
  }
  wr_pool_free(&pool);
}

static void move_averages(const wr_binding *binding, const wr_batch *batch,
                          const wr_solution *solution, bool sending) {
  for (portion which = VALUE; which <= REST; which++) {
    wr_buffer *field =
        wr_fields_find(&binding->fields, which == REST ? "average_rests" : "averages", NULL);
    if (!field) continue;
    const slab part = node_slab(binding, batch, field, solution->model->averages);
    double *values = solution->averages[batch->cells->shape->id];
    if (sending)
      send_by_node(part, values, which);
    else
      receive_by_node(part, values, which);
  }
}

void wr_send_solution(wr_binding *binding, const wr_solution *solution, wr_buffer *state) {
  const wr_layout *layout = binding->layout;
  const bool capturing = strcmp(layout->recipe.method.shock_capturing, "none") != 0;
  for (const wr_batch *batch = layout->batch; batch < layout->batch + layout->batches; batch++) {
    const int shape = (int)batch->cells->shape->id;
    send_by_node(node_slab(binding, batch, state, solution->model->variables), solution->u[shape],
                 VALUE);
    send_by_cell(cell_slab(binding, batch, "alpha", 1), solution->alpha[shape]);
    send_by_cell(cell_slab(binding, batch, "blend", 1), capturing ? solution->blend[shape] : NULL);
    move_averages(binding, batch, solution, true);
  }
}

void wr_receive_solution(wr_binding *binding, wr_buffer *state, wr_solution *solution) {
  const wr_layout *layout = binding->layout;
  for (const wr_batch *batch = layout->batch; batch < layout->batch + layout->batches; batch++) {
    const int shape = (int)batch->cells->shape->id;
    receive_by_node(node_slab(binding, batch, state, solution->model->variables),
                    solution->u[shape], VALUE);
    receive_by_cell(cell_slab(binding, batch, "alpha", 1), solution->alpha[shape]);
    receive_by_cell(cell_slab(binding, batch, "blend", 1), solution->blend[shape]);
    move_averages(binding, batch, solution, false);
  }
}
