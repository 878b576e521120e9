#include "analysis/readout.h"

#include <math.h>
#include <string.h>

wr_readout wr_readout_new(wr_pool *pool, const wr_solution *solution, bool variables) {
  const wr_model *model = solution->model;
  wr_readout readout = {.solution = solution,
                        .variables = variables,
                        .columns = variables ? model->fields : 0,
                        .field = WR_NEW(pool, wr_derived *, model->derived_fields),
                        .column =
                            WR_NEW(pool, const char *, model->fields + 3 * model->derived_fields)};
  for (int f = 0; f < readout.columns; f++) readout.column[f] = model->field[f];
  return readout;
}

void wr_readout_add(wr_readout *readout, wr_derived *field) {
  for (int f = 0; f < readout->fields; f++)
    if (readout->field[f] == field) return;
  readout->field[readout->fields++] = field;
  for (int c = 0; c < field->components; c++)
    readout->column[readout->columns++] = field->column[c];
  readout->gradient = readout->gradient || field->gradient;
  readout->averaged = readout->averaged || field->averaged;
}

weir_status wr_readout_add_named(wr_readout *readout, const char *name) {
  const wr_model *model = readout->solution->model;
  if (wr_model_find_field(model, name) >= 0) return WEIR_OK;
  int component = 0;
  wr_derived *field = wr_model_find_derived(model, name, &component);
  if (field && field->only_on_surfaces)
    return WR_BAD_INPUT("the field '%s' exists only on surfaces; 'output.surfaces' writes it",
                        name);
  if (field) {
    wr_readout_add(readout, field);
    return WEIR_OK;
  }
  wr_set_message("there is no field '%s'; the fields are %s", name, model->field[0]);
  for (int f = 1; f < model->fields + model->derived_fields; f++)
    wr_set_message("%s, %s", wr_message(),
                   f < model->fields ? model->field[f] : model->derived[f - model->fields].name);
  return WEIR_BAD_INPUT;
}

wr_readout wr_chosen_readout(wr_pool *pool, const wr_solution *solution) {
  const wr_model *model = solution->model;
  wr_readout readout = wr_readout_new(pool, solution, true);
  for (int f = 0; f < model->derived_fields; f++)
    if (model->derived[f].chosen) wr_readout_add(&readout, &model->derived[f]);
  return readout;
}

int wr_readout_find(const wr_readout *readout, const char *column) {
  for (int c = 0; c < readout->columns; c++)
    if (strcmp(readout->column[c], column) == 0) return c;
  return WR_NONE;
}

static void note_lapse(const wr_solution *solution, wr_derived *field, int points,
                       const double *inputs, const double *values) {
  const wr_model *model = solution->model;
  for (int k = 0; k < field->components * points && !field->lapse.seen; k++) {
    if (isfinite(values[k])) continue;
    field->lapse = (wr_lapse){.seen = true, .time = wr_solution_clock(solution)};
    for (int d = 0; d < model->dimension; d++)
      field->lapse.x[d] = inputs[(model->input.x + d) * points + k % points];
  }
}

void wr_readout_run(const wr_readout *readout, int points, double *inputs, double *values) {
  const wr_solution *solution = readout->solution;
  const wr_model *model = solution->model;
  if (readout->variables) {
    wr_program_run(&model->to_fields, points, inputs, values);
    values += model->fields * points;
  }
  for (int i = 0; i < points; i++) inputs[model->input.t * points + i] = solution->time;
  for (int f = 0; f < readout->fields; f++) {
    wr_derived *field = readout->field[f];
    if (field->averaged && !wr_has_averaged(solution)) {
      for (int k = 0; k < field->components * points; k++) values[k] = NAN;
    } else {
      wr_program_run(&field->program, points, inputs, values);
      note_lapse(solution, field, points, inputs, values);
    }
    values += field->components * points;
  }
}

void wr_to_gradient(int dimension, double inverse_jacobian[3][3], double *slope, int stride) {
  double gradient[3] = {0};
  for (int r = 0; r < dimension; r++)
    for (int d = 0; d < dimension; d++) gradient[d] += slope[r * stride] * inverse_jacobian[r][d];
  for (int d = 0; d < dimension; d++) slope[d * stride] = gradient[d];
}

wr_cell_reader wr_cell_reader_new(wr_pool *pool, const wr_solution *solution,
                                  const wr_points *points) {
  const wr_basis *basis = &solution->element[points->shape->id]->basis;
  wr_cell_reader reader = {
      .mapping = wr_mapping_new(pool, &solution->mesh->cells[points->shape->id], points),
      .value = wr_interpolation(pool, basis, points, WR_VALUE),
      .inputs = WR_NEW(pool, double, solution->model->input.count * points->count)};
  for (int r = 0; r < points->shape->dimension; r++)
    reader.slope[r] = wr_interpolation(pool, basis, points, r);
  return reader;
}

static void read_gradient(wr_cell_reader *reader, const wr_model *model, const double *u,
                          int cell) {
  const int dimension = model->dimension, points = reader->mapping.points;
  double *gradient = reader->inputs + model->input.gradient * points;
  for (int k = 0; k < model->variables * dimension; k++)
    wr_map_apply(&reader->slope[k % dimension], u + k / dimension, model->variables,
                 gradient + k * points);
  wr_mapping_measure(&reader->mapping, cell);
  for (int i = 0; i < points; i++) {
    double jacobian[3][3] = {{0}}, inverse[3][3];
    wr_mapping_jacobian(&reader->mapping, i, jacobian);
    wr_invert_jacobian(dimension, jacobian, inverse);
    for (int v = 0; v < model->variables; v++)
      wr_to_gradient(dimension, inverse, gradient + v * dimension * points + i, points);
  }
}

void wr_read_cell(wr_cell_reader *reader, const wr_readout *readout, int cell, double *values) {
  const wr_solution *solution = readout->solution;
  const wr_model *model = solution->model;
  const int shape = (int)reader->mapping.cells->shape->id, points = reader->mapping.points;
  const double *u = wr_solution_cell(solution, shape, cell);
  for (int v = 0; v < model->variables; v++)
    wr_map_apply(&reader->value, u + v, model->variables, reader->inputs + v * points);
  if (readout->gradient) read_gradient(reader, model, u, cell);
  for (int k = 0; k < model->averages && readout->averaged; k++)
    wr_map_apply(&reader->value, wr_cell_averages(solution, shape, cell) + k, model->averages,
                 reader->inputs + (model->input.averages + k) * points);
  wr_mapping_place(&reader->mapping, cell);
  memcpy(reader->inputs + model->input.x * points, reader->mapping.x,
         (size_t)(model->dimension * points) * sizeof(double));
  wr_readout_run(readout, points, reader->inputs, values);
}
