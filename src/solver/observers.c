#include "solver/observers.h"

#include <math.h>

#include "element/renumbering.h"

static int integrands_of(const wr_model *model) {
  return wr_json_get_int(json_object_get(model->source, "integrands"), "count", 0);
}

static void prepare_sums(wr_observers *self, int widest) {
  enum { LEAST_BLOCKS = 32, PARTS_IN_UNIT = 16 };
  const wr_layout *layout = self->binding->layout;
  const int most = layout->device.units * (layout->recipe.gpu ? PARTS_IN_UNIT : 1);
  for (int b = 0; b < layout->batches; b++) {
    const int parts = layout->batch[b].blocks / LEAST_BLOCKS + 1;
    self->first_part[b + 1] = self->first_part[b] + (parts < most ? parts : most);
  }
  const int reals = 2 * self->first_part[layout->batches] * widest * layout->recipe.lanes;
  self->sums = WR_NEW(&self->pool, double, reals);
  self->sum_buffer = wr_fields_add_reals(&self->binding->fields, "cell sums", NULL, reals, NULL);
  /* The first argument is set at each launch. */
  self->sum = wr_kernel_new(self->binding->device, "sum_cells",
                            (wr_buffer *[]){self->sum_buffer, self->sum_buffer}, 2);
}

/* A face as the device has it. */
typedef struct placed_face {
  int batch, lane;
  int64_t number; /* its block times the faces of a cell, plus its own number */
} placed_face;

/* False if another rank has it. */
static bool place_face(const wr_layout *layout, wr_side side, placed_face *placed) {
  const wr_cells *cells = &layout->solution->mesh->cells[side.shape];
  const int cell = wr_cell_of_origin(cells, side.cell), lanes = layout->recipe.lanes;
  if (cell == WR_NONE) return false;
  const int slot = layout->slot[side.shape][cell];
  const wr_batch *batch = wr_batch_of_slot(layout, slot);
  const wr_renumberings ways = wr_renumberings_of(cells->shape);
  const int face = ways.way[layout->renumbering[side.shape][cell]].new_face[side.face];
  *placed =
      (placed_face){(int)(batch - layout->batch), slot % lanes,
                    (int64_t)((slot - batch->first_slot) / lanes) * cells->shape->faces + face};
  return true;
}

/* `entry` is [block][face] for the batch, and not zero for the faces that are wanted. Those get
 * their entries' numbers. */
static void list_entries(wr_observers *self, int b, int *entry) {
  const wr_batch *batch = &self->binding->layout->batch[b];
  const int faces = batch->cells->shape->faces;
  wr_text blocks = {0}, numbers = {0};
  int count = 0;
  wr_text_append(&blocks, (int[WR_LIST_START]){0}, WR_LIST_START * sizeof(int));
  for (int64_t k = 0; k < (int64_t)batch->blocks * faces; k++) {
    if (!entry[k]) continue;
    entry[k] = self->first_entry[b] + count++;
    wr_text_append(&blocks, &(int){(int)(k / faces)}, sizeof(int));
    wr_text_append(&numbers, &(int){(int)(k % faces)}, sizeof(int));
  }
  self->first_entry[b + 1] = self->first_entry[b] + count;
  *(int *)(void *)blocks.data = count;
  if (count) {
    wr_fields *fields = &self->binding->fields;
    wr_fields_add(fields, "force_blocks", batch, blocks.length, blocks.data);
    wr_fields_add(fields, "force_faces", batch, numbers.length, numbers.data);
    wr_fields_add_reals(fields, "face_forces", batch,
                        (int64_t)count * WR_LOAD_SIZE * self->binding->layout->recipe.lanes, NULL);
  }
  wr_text_free(&blocks);
  wr_text_free(&numbers);
}

static void prepare_forces(wr_observers *self, const wr_boundary *boundaries) {
  const wr_layout *layout = self->binding->layout;
  const int64_t width = (int64_t)WR_LOAD_SIZE * layout->recipe.lanes;
  wr_pool pool = {0};
  int *entry[WR_MAX_BATCHES] = {0};
  placed_face face;
  for (int b = 0; b < layout->batches; b++)
    entry[b] = WR_NEW(&pool, int, (int64_t)layout->batch[b].blocks *WR_MAX_FACES);
  for (int g = 0; g < self->boundaries; g++)
    for (int k = 0; k < boundaries[g].faces; k++)
      if (place_face(layout, boundaries[g].side[k], &face)) entry[face.batch][face.number] = 1;
  for (int b = 0; b < layout->batches; b++) list_entries(self, b, entry[b]);
  self->loads = WR_NEW(&self->pool, double, self->first_entry[layout->batches] * width);
  self->faces = WR_NEW(&self->pool, struct wr_face_places, self->boundaries);
  for (int g = 0; g < self->boundaries; g++) {
    struct wr_face_places *own = &self->faces[g];
    own->place = WR_NEW(&self->pool, int64_t, boundaries[g].faces);
    for (int k = 0; k < boundaries[g].faces; k++)
      if (place_face(layout, boundaries[g].side[k], &face))
        own->place[own->count++] = entry[face.batch][face.number] * width + face.lane;
  }
  wr_pool_free(&pool);
}

void wr_observers_init(wr_observers *self, wr_binding *binding, const wr_boundary *boundaries,
                       int count, const double *scales) {
  const wr_model *model = binding->layout->recipe.model;
  *self = (wr_observers){.binding = binding, .boundaries = count};
  const int widest =
      (int)fmax(integrands_of(model), model->steady ? model->variables + WR_OTHER_SUMS : 0);
  if (widest) prepare_sums(self, widest);
  if (count) prepare_forces(self, boundaries);
  if (!model->steady) return;
  double inverse[WR_MAX_VARIABLES];
  for (int v = 0; v < model->variables; v++) inverse[v] = 1 / scales[v];
  wr_fields_add_reals(&binding->fields, "inverse_scales", NULL, model->variables, inverse);
}

void wr_observers_free(wr_observers *self) {
  wr_kernel_free(self->sum);
  wr_pool_free(&self->pool);
  *self = (wr_observers){0};
}

static weir_status sum_over_ranks(const wr_observers *self, long double *sums, int count,
                                  double *results) {
  wr_team *team = self->binding->control.team;
  WR_TRY(wr_team_agree(team, wr_device_wait(self->binding->device)));
  wr_team_sum(team, sums, count);
  for (int k = 0; k < count; k++) results[k] = (double)sums[k];
  return wr_team_status(team);
}

/* Runs an observer, and adds up each of the `width` columns of the cell field that it writes. */
static weir_status sum_cells(wr_observers *self, const char *observer, const char *field, int width,
                             double *totals) {
  wr_binding *binding = self->binding;
  const wr_layout *layout = binding->layout;
  const int group = wr_kernel_group_size(binding->device, self->sum, layout->recipe.gpu ? 64 : 1);
  for (int b = 0; b < layout->batches; b++) {
    const int first = self->first_part[b], parts = self->first_part[b + 1] - first;
    WR_TRY(wr_queue_observer(binding, b, observer));
    wr_kernel_point(binding->device, self->sum, 0, NULL,
                    wr_fields_find(&binding->fields, field, &layout->batch[b]));
    wr_kernel_launch(binding->device, self->sum, (size_t)((parts * width + group - 1) / group),
                     (size_t)group, (int[]){layout->batch[b].blocks, width, parts, first}, 4);
  }
  const int each = 2 * layout->recipe.lanes,
            reals = self->first_part[layout->batches] * width * each;
  wr_receive_reals(&binding->fields, self->sum_buffer, 0, reals, self->sums);
  wr_pool pool = {0};
  long double *sums = WR_NEW(&pool, long double, width);
  for (int k = 0; k < reals; k++) sums[k / each % width] += self->sums[k];
  const weir_status status = sum_over_ranks(self, sums, width, totals);
  wr_pool_free(&pool);
  return status;
}

weir_status wr_observe_residuals(wr_observers *self, double *sums) {
  const int variables = self->binding->layout->recipe.model->variables;
  return sum_cells(self, "residual", "cell_residuals", variables + WR_OTHER_SUMS, sums);
}

static weir_status ask_for_loads(wr_observers *self) {
  wr_binding *binding = self->binding;
  const wr_layout *layout = binding->layout;
  const int64_t width = (int64_t)WR_LOAD_SIZE * layout->recipe.lanes;
  if (self->boundaries) wr_prepare_observer(binding, "diffusion");
  for (int b = 0; b < layout->batches; b++) {
    const int first = self->first_entry[b], entries = self->first_entry[b + 1] - first;
    if (!entries) continue;
    WR_TRY(wr_queue_observer(binding, b, "diffusion"));
    WR_TRY(wr_queue_observer(binding, b, "forces"));
    wr_ask_reals(&binding->fields,
                 wr_fields_find(&binding->fields, "face_forces", &layout->batch[b]),
                 entries * width, self->loads + first * width);
  }
  return WEIR_OK;
}

static weir_status sum_loads(const wr_observers *self, double (*loads)[WR_LOAD_SIZE]) {
  const int lanes = self->binding->layout->recipe.lanes;
  wr_pool pool = {0};
  long double *sums = WR_NEW(&pool, long double, self->boundaries *WR_LOAD_SIZE);
  for (int g = 0; g < self->boundaries; g++)
    for (int k = 0; k < self->faces[g].count; k++)
      for (int c = 0; c < WR_LOAD_SIZE; c++)
        sums[g * WR_LOAD_SIZE + c] += self->loads[self->faces[g].place[k] + c * lanes];
  const weir_status status =
      sum_over_ranks(self, sums, self->boundaries * WR_LOAD_SIZE, (double *)loads);
  wr_pool_free(&pool);
  return status;
}

weir_status wr_observe(wr_observers *self, double *integrals, double (*loads)[WR_LOAD_SIZE]) {
  const int count = integrands_of(self->binding->layout->recipe.model);
  weir_status status = ask_for_loads(self);
  if (status == WEIR_OK && count)
    status = sum_cells(self, "integrals", "cell_integrals", count, integrals);
  const weir_status arrived = wr_device_wait(self->binding->device);
  if (status == WEIR_OK && self->boundaries) status = sum_loads(self, loads);
  return status == WEIR_OK ? arrived : status;
}
