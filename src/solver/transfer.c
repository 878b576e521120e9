/* Between the host's order of cells and the device's blocks, a slab at a time. */
#include "element/turns.h"
#include "solver/internal.h"
#include "solver/metrics.h"

enum { SLAB = 1 << 17 }; /* reals */

void wr_send_reals(wr_solver *solver, wr_buffer *buffer, int64_t offset, int64_t count,
                   const double *values) {
  wr_pool pool = {0};
  float *narrow = solver->real == sizeof(float) ? WR_NEW(&pool, float, count) : NULL;
  for (int64_t i = 0; narrow && i < count; i++) narrow[i] = (float)values[i];
  wr_buffer_write(solver->device, buffer, (size_t)offset * solver->real,
                  (size_t)count * solver->real, narrow ? (const void *)narrow : values);
  wr_pool_free(&pool);
}

void wr_receive_reals(wr_solver *solver, wr_buffer *buffer, int64_t offset, int64_t count,
                      double *values) {
  wr_pool pool = {0};
  float *narrow = solver->real == sizeof(float) ? WR_NEW(&pool, float, count) : NULL;
  wr_buffer_read(solver->device, buffer, (size_t)offset * solver->real,
                 (size_t)count * solver->real, narrow ? (void *)narrow : values);
  for (int64_t i = 0; narrow && i < count; i++) values[i] = narrow[i];
  wr_pool_free(&pool);
}

/* A run of a batch's blocks with `size` values a cell, held as the device holds them. */
typedef struct slab {
  wr_pool pool;
  const wr_batch *batch;
  int lanes, size;
  int first, end; /* slots of the batch */
  double *values;
} slab;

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

static void send_slab(wr_solver *solver, const slab *self, wr_buffer *buffer, int64_t start) {
  wr_send_reals(solver, buffer, start + (int64_t)self->first * self->size,
                (int64_t)(self->end - self->first) * self->size, self->values);
}

static void receive_slab(wr_solver *solver, const slab *self, wr_buffer *buffer, int64_t start) {
  wr_receive_reals(solver, buffer, start + (int64_t)self->first * self->size,
                   (int64_t)(self->end - self->first) * self->size, self->values);
}

wr_buffer *wr_send_geometry(wr_solver *solver, const wr_batch *batch, const double *excess) {
  wr_pool pool = {0};
  const wr_layout *layout = solver->layout;
  const int lanes = layout->recipe.lanes, faces = batch->cells->shape->faces;
  wr_surveyor surveyor = wr_surveyor_new(&pool, layout, batch);
  const int size = surveyor.at.size;
  double *geometry = WR_NEW(&pool, double, size);
  wr_buffer *buffer = wr_buffer_new(
      solver->device, (size_t)batch->blocks * (size_t)(size * lanes) * solver->real, NULL);
  for (slab part = {.batch = batch, .lanes = lanes, .size = size}; next_slab(&part);) {
    for (int slot = part.first; slot < part.end; slot++) {
      wr_survey(&surveyor, batch->cell[slot], geometry);
      geometry[surveyor.at.live] = !wr_is_filler(layout, batch, slot);
      if (batch->kind.turnable)
        geometry[surveyor.at.turn] = layout->turn[WR_TRI][batch->cell[slot]];
      for (int f = 0; excess && f < faces; f++)
        geometry[surveyor.at.excess + f] = excess[(int64_t)batch->cell[slot] * faces + f];
      for (int k = 0; k < size; k++) in_slab(&part, slot)[k * lanes] = geometry[k];
    }
    send_slab(solver, &part, buffer, 0);
  }
  wr_pool_free(&pool);
  return buffer;
}

/* [turn][value]: where each of a cell's values on the device is on the host. */
static int *list_host_places(wr_pool *pool, const wr_element *element, int variables) {
  const int *old = wr_turn_lattice(pool, element->shape, element->order);
  const int count = wr_turns_of(element->shape).count * element->nodes * variables;
  int *places = WR_NEW(pool, int, count);
  for (int k = 0; k < count; k++) places[k] = old[k / variables] * variables + k % variables;
  return places;
}

void wr_send_state(wr_solver *solver, wr_buffer *state) {
  const wr_layout *layout = solver->layout;
  const wr_solution *solution = layout->solution;
  const int lanes = layout->recipe.lanes;
  wr_pool pool = {0};
  for (int k = 0; k < layout->batches; k++) {
    const wr_batch *batch = &layout->batch[k];
    const int shape = (int)batch->cells->shape->id;
    const int size = batch->kind.element->nodes * solution->model->variables;
    const int *places = list_host_places(&pool, batch->kind.element, solution->model->variables);
    for (slab part = {.batch = batch, .lanes = lanes, .size = size}; next_slab(&part);) {
      for (int slot = part.first; slot < part.end; slot++) {
        const double *u = wr_solution_cell(solution, shape, batch->cell[slot]);
        double *to = in_slab(&part, slot);
        const int *place = places + layout->turn[shape][batch->cell[slot]] * size;
        for (int i = 0; i < size; i++) to[i * lanes] = u[place[i]];
      }
      send_slab(solver, &part, state, batch->first_value * lanes);
    }
    for (slab part = {.batch = batch, .lanes = lanes, .size = 2}; next_slab(&part);) {
      for (int slot = part.first; slot < part.end; slot++) {
        in_slab(&part, slot)[0] = solution->alpha[shape][batch->cell[slot]];
        in_slab(&part, slot)[lanes] = solution->blend[shape][batch->cell[slot]];
      }
      send_slab(solver, &part, solver->launch[k].marks, 0);
    }
  }
  wr_pool_free(&pool);
}

weir_status wr_solver_fetch(wr_solver *solver, wr_solution *solution) {
  const wr_layout *layout = solver->layout;
  const int lanes = layout->recipe.lanes;
  wr_pool pool = {0};
  for (int k = 0; k < layout->batches; k++) {
    const wr_batch *batch = &layout->batch[k];
    const int shape = (int)batch->cells->shape->id;
    const int size = batch->kind.element->nodes * solution->model->variables;
    const int *places = list_host_places(&pool, batch->kind.element, solution->model->variables);
    for (slab part = {.batch = batch, .lanes = lanes, .size = size}; next_slab(&part);) {
      receive_slab(solver, &part, solver->state[solver->tally[WR_PARITY]],
                   batch->first_value * lanes);
      for (int slot = part.first; slot < part.end; slot++) {
        if (wr_is_filler(layout, batch, slot)) continue;
        double *u = wr_solution_cell(solution, shape, batch->cell[slot]);
        const double *from = in_slab(&part, slot);
        const int *place = places + layout->turn[shape][batch->cell[slot]] * size;
        for (int i = 0; i < size; i++) u[place[i]] = from[i * lanes];
      }
    }
    for (slab part = {.batch = batch, .lanes = lanes, .size = 2}; next_slab(&part);) {
      receive_slab(solver, &part, solver->launch[k].marks, 0);
      for (int slot = part.first; slot < part.end; slot++) {
        if (wr_is_filler(layout, batch, slot)) continue;
        solution->alpha[shape][batch->cell[slot]] = in_slab(&part, slot)[0];
        solution->blend[shape][batch->cell[slot]] = in_slab(&part, slot)[lanes];
      }
    }
  }
  wr_pool_free(&pool);
  solution->time = solver->pace.time + solver->pace.time_rest;
  solution->step = solver->pace.steps;
  return wr_device_wait(solver->device);
}
