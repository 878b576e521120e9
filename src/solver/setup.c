/* Compiles a layout's kernels and gives them their buffers. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "solver/internal.h"
#include "solver/metrics.h"

static wr_buffer *new_reals(wr_solver *solver, int64_t count, const double *values) {
  wr_buffer *buffer = wr_buffer_new(solver->device, (size_t)count * solver->real, NULL);
  if (values) wr_send_reals(solver, buffer, 0, count, values);
  return buffer;
}

static wr_buffer *new_ints(wr_solver *solver, const wr_text *array) {
  return wr_buffer_new(solver->device, array->length, array->data);
}

/* The value in the device's precision, rounded toward `inside` if it must be rounded. */
static double round_inward(const wr_solver *solver, double value, float inside) {
  const float rounded = (float)value;
  if (solver->real == sizeof(double)) return value;
  return (inside > 0 ? rounded < value : rounded > value) ? nextafterf(rounded, inside) : rounded;
}

static wr_buffer *send_levels(wr_solver *solver, const wr_text *matrices) {
  const wr_model *model = solver->layout->recipe.model;
  const double epsilon = solver->real == sizeof(float) ? FLT_EPSILON : DBL_EPSILON;
  const int count = model->constraints * WR_LEVELS + WR_MORE_LEVELS;
  double *levels = WR_NEW(&solver->pool, double, count);
  for (int c = 0; c < model->constraints; c++) {
    const wr_constraint *constraint = &model->constraint[c];
    const double slack = wr_constraint_slack(constraint, epsilon);
    double *level = levels + c * WR_LEVELS;
    level[WR_LOWER_LIMIT] = round_inward(solver, constraint->min + constraint->floor, INFINITY);
    level[WR_UPPER_LIMIT] = round_inward(solver, constraint->max - constraint->floor, -INFINITY);
    level[WR_LOWER_BOUND] = constraint->min - slack;
    level[WR_UPPER_BOUND] = constraint->max + slack;
  }
  levels[model->constraints * WR_LEVELS + WR_INDICATOR_SCALE] =
      wr_json_get_number(model->source, "indicator_scale", 0);
  const int64_t more = (int64_t)(matrices->length / sizeof(double));
  wr_buffer *buffer = new_reals(solver, count + more, NULL);
  wr_send_reals(solver, buffer, 0, count, levels);
  wr_send_reals(solver, buffer, count, more, (const void *)matrices->data);
  return buffer;
}

static void divide_work(wr_solver *solver) {
  const wr_layout *layout = solver->layout;
  for (int k = 0; k < layout->batches; k++) {
    const wr_batch *batch = &layout->batch[k];
    solver->launch[k] = (wr_launch){.groups = wr_work_groups(layout, batch),
                                    .group_size = batch->kind.team * batch->kind.crew,
                                    .first_report = solver->reports};
    solver->reports += solver->launch[k].groups;
  }
  solver->reports += solver->team != NULL;
  solver->report = wr_alloc(&solver->pool, (size_t)solver->reports, sizeof *solver->report);
  solver->rate = WR_NEW(&solver->pool, double, solver->reports);
}

static weir_status prepare_product(wr_solver *solver, const wr_batch *batch, wr_launch *launch) {
  const wr_factor *factor = batch->kind.element->factor;
  launch->matrix =
      new_reals(solver, (int64_t)factor->nodes * wr_divergence_columns(factor), factor->divergence);
  return wr_device_check_products(solver->device, solver->layout->recipe.method.single,
                                  (size_t)factor->nodes, (size_t)wr_divergence_columns(factor));
}

static void make_kernels(wr_solver *solver, const wr_text *matrices) {
  const wr_layout *layout = solver->layout;
  const wr_mesh *mesh = layout->solution->mesh;
  wr_device *device = solver->device;
  const int lanes = layout->recipe.lanes;
  wr_pool scratch = {0};
  wr_wiring wiring;
  wr_wiring_init(&wiring, layout);
  double *excess[WR_SHAPES] = {0};
  wr_find_excess(&scratch, layout, excess);
  for (int i = 0; i < 3; i++) solver->state[i] = new_reals(solver, layout->values * lanes, NULL);
  solver->clock_buffer = new_reals(solver, WR_CLOCK_SIZE, NULL);
  solver->tally_buffer = wr_buffer_new(device, sizeof solver->tally, NULL);
  wr_buffer *records = new_ints(solver, &wiring.records);
  wr_buffer *node_lists = new_ints(solver, &wiring.node_lists);
  wr_buffer *turns = new_reals(solver, 9L * mesh->rotations, (const double *)mesh->rotation);
  wr_buffer *levels = solver->level_buffer = send_levels(solver, matrices),
            *rates = solver->rate_buffer = new_reals(solver, solver->reports, NULL);
  wr_buffer *reports = solver->report_buffer =
      wr_buffer_new(device, (size_t)solver->reports * WR_REPORT_SIZE * sizeof(int), NULL);
  for (int k = 0; k < layout->batches; k++) {
    const wr_batch *batch = &layout->batch[k];
    wr_launch *launch = &solver->launch[k];
    launch->marks = new_reals(solver, 2L * batch->blocks * lanes, NULL);
    wr_buffer *geometry = wr_send_geometry(solver, batch, excess[batch->cells->shape->id]);
    wr_buffer *links = new_ints(solver, &wiring.links[k]);
    const wr_workspace space = wr_workspace_of(layout, batch);
    wr_buffer *stacks = new_reals(solver, space.stacks, NULL);
    launch->operands = new_reals(solver, space.operands, NULL);
    launch->products = new_reals(solver, space.products, NULL);
    wr_buffer *const buffers[] = {solver->state[0],
                                  solver->state[1],
                                  solver->state[2],
                                  geometry,
                                  links,
                                  records,
                                  node_lists,
                                  turns,
                                  levels,
                                  solver->clock_buffer,
                                  solver->tally_buffer,
                                  reports,
                                  rates,
                                  launch->marks,
                                  stacks,
                                  launch->operands,
                                  launch->products,
                                  wr_buffer_new(device, sizeof(int[2]), (int[2]){0})};
    const wr_recipe *recipe = &layout->recipe;
    const char *const names[] = {
        "stage", recipe->gpu ? "bound" : NULL,
        recipe->gpu && strcmp(recipe->method.shock_capturing, "none") != 0 ? "subcells" : NULL};
    wr_kernel **kernels[] = {&launch->stage, &launch->bound, &launch->subcells};
    for (int i = 0; i < 3 && names[i]; i++)
      *kernels[i] = wr_kernel_new(
          device, wr_format(&scratch, "%s%s", wr_kind_prefix(batch->kind).text, names[i]), buffers,
          sizeof buffers / sizeof(wr_buffer *));
  }
  solver->control =
      wr_kernel_new(device, "control",
                    (wr_buffer *[]){solver->clock_buffer, solver->tally_buffer, reports, rates}, 4);
  wr_halo_init(solver);
  wr_wiring_free(&wiring);
  wr_pool_free(&scratch);
}

static void set_step_rule(wr_solver *solver, double cfl, double dt) {
  const wr_recipe *recipe = &solver->layout->recipe;
  const double p = recipe->method.order;
  /* The narrowest subcell shrinks with the square of the order. */
  const bool subcells = strcmp(recipe->method.shock_capturing, "none") != 0;
  solver->clock[WR_COURANT] = cfl / fmax(2 * p + 1, subcells ? 0.4 * p * (p + 1) : 0);
  solver->clock[WR_FIXED_DT] = dt;
  /* A source or an unsteady boundary can make waves that the state before the step gave no sign of.
   */
  const json_t *model = recipe->model->source;
  if (wr_json_get_flag(model, "unsteady") ||
      json_object_get(json_object_get(model, "programs"), "source"))
    solver->clock[WR_GROWTH] = 2 * solver->clock[WR_COURANT];
}

weir_status wr_solver_new(const wr_layout *layout, double cfl, double dt, wr_solver **solver) {
  wr_pool pool = {0};
  wr_solver *self = *solver = WR_NEW(&pool, wr_solver, 1);
  *self = (wr_solver){.pool = pool,
                      .layout = layout,
                      .team = layout->solution->mesh->team,
                      .device = wr_device_open(&layout->device),
                      .real = layout->recipe.method.single ? sizeof(float) : sizeof(double)};
  wr_text source = {0}, matrices = {0};
  weir_status status = wr_generate(&layout->recipe, &source, &matrices);
  if (status == WEIR_OK) status = wr_device_build(self->device, source.data);
  divide_work(self);
  if (status == WEIR_OK) make_kernels(self, &matrices);
  wr_text_free(&source);
  wr_text_free(&matrices);
  WR_TRY(status);
  for (int k = 0; k < layout->batches; k++)
    if (layout->batch[k].kind.clblast)
      WR_TRY(prepare_product(self, &layout->batch[k], &self->launch[k]));
  set_step_rule(self, cfl, dt);
  return wr_device_wait(self->device);
}

void wr_solver_free(wr_solver *solver) {
  if (!solver) return;
  wr_device_close(solver->device);
  wr_pool pool = solver->pool;
  wr_pool_free(&pool);
}
