#include "run/measures.h"

#include <math.h>
#include <string.h>

#include "mesh/vector.h"

static const char *const part_names[WR_FORCE_PARTS] = {"total", "pressure", "viscous", "moment",
                                                       "cl",    "cd",       "cm"};

static const json_t *of_model(const wr_measures *self, const char *key) {
  return json_object_get(self->script->model.source, key);
}

/* In 2D a moment is about z alone, and in 1D there is none. */
static int moments_in(int dimension) {
  return dimension * (dimension - 1) / 2;
}

static int components_of(const wr_measures *self, wr_force_part part) {
  const int dimension = self->script->model.dimension;
  if (part >= WR_CL && !of_model(self, "reference")) return 0;
  if (part == WR_CENTRED_MOMENT || part == WR_CM) return moments_in(dimension);
  return part == WR_CL ? dimension > 1 : part == WR_CD ? 1 : dimension;
}

static bool is_number(const wr_measures *self, wr_force_part part) {
  return part >= WR_CL && components_of(self, part) == 1;
}

static void name_force_columns(wr_measures *self) {
  for (wr_force_part part = 0; part < WR_FORCE_PARTS; part++) {
    const int first = self->first_column[part], count = components_of(self, part);
    const char *axes = part == WR_CENTRED_MOMENT && count == 1 ? "z" : "xyz";
    for (int c = 0; c < count; c++)
      self->force_column[first + c] =
          is_number(self, part) ? part_names[part]
                                : wr_format(&self->pool, "%s_%c", part_names[part], axes[c]);
    self->first_column[part + 1] = first + count;
  }
}

void wr_measures_init(wr_measures *self, const wr_case *script) {
  *self = (wr_measures){.script = script, .step = WR_NONE};
  const json_t *integrals = of_model(self, "integrals");
  self->integral_column = WR_NEW(&self->pool, const char *, 3 * json_array_size(integrals));
  for (size_t k = 0; k < json_array_size(integrals); k++) {
    const json_t *columns = json_object_get(json_array_get(integrals, k), "columns");
    for (size_t c = 0; c < json_array_size(columns); c++)
      self->integral_column[self->integrals++] = json_string_value(json_array_get(columns, c));
  }
  self->integral = WR_NEW(&self->pool, double, self->integrals);
  self->load = wr_alloc(&self->pool, (size_t)script->forces, sizeof *self->load);
  name_force_columns(self);
}

void wr_measures_free(wr_measures *self) {
  wr_pool_free(&self->pool);
}

weir_status wr_measures_take(wr_measures *self, wr_observers *observers, int64_t step,
                             double clock) {
  if (self->step == step) return WEIR_OK;
  WR_TRY(wr_observe(observers, self->integral, self->load));
  self->step = step;
  for (int k = 0; k < self->integrals && !self->undefined; k++)
    if (!isfinite(self->integral[k]))
      self->undefined = self->integral_column[k], self->undefined_at = clock;
  return WEIR_OK;
}

static double along(const json_t *reference, const char *axis, const double *force) {
  double direction[3];
  wr_json_read_numbers(json_object_get(reference, axis), 3, direction);
  return wr_dot(force, direction);
}

void wr_force_row(const wr_measures *self, int group, double *row) {
  const json_t *reference = of_model(self, "reference");
  const double *force = self->load[group] + WR_FORCE, *about_origin = self->load[group] + WR_MOMENT;
  double centre[3], of_centre[3], value[WR_FORCE_PARTS][3] = {{0}};
  wr_json_read_numbers(json_object_get(reference, "centre"), 3, centre);
  wr_cross(centre, force, of_centre);
  const double speed = wr_json_get_number(reference, "speed", 1);
  const double unit = wr_json_get_number(reference, "rho", 1) * speed * speed / 2 *
                      wr_json_get_number(reference, "area", 1);
  const int moments = moments_in(self->script->model.dimension);
  for (int c = 0; c < 3; c++) {
    value[WR_TOTAL][c] = force[c];
    value[WR_VISCOUS][c] = self->load[group][WR_VISCOUS_FORCE + c];
    value[WR_PRESSURE][c] = force[c] - value[WR_VISCOUS][c];
  }
  for (int c = 0; c < moments; c++) {
    const int axis = 3 - moments + c;
    value[WR_CENTRED_MOMENT][c] = about_origin[axis] - of_centre[axis];
    value[WR_CM][c] =
        value[WR_CENTRED_MOMENT][c] / (unit * wr_json_get_number(reference, "length", 1));
  }
  value[WR_CL][0] = along(reference, "lift", force) / unit;
  value[WR_CD][0] = along(reference, "direction", force) / unit;
  for (wr_force_part part = 0; part < WR_FORCE_PARTS; part++)
    memcpy(row + self->first_column[part], value[part],
           (size_t)components_of(self, part) * sizeof *row);
}

static json_t *describe_integrals(const wr_measures *self) {
  const json_t *integrals = of_model(self, "integrals");
  json_t *result = json_object();
  const double *value = self->integral;
  for (size_t k = 0; k < json_array_size(integrals); k++) {
    const json_t *entry = json_array_get(integrals, k);
    const int count = (int)json_array_size(json_object_get(entry, "columns"));
    json_object_set_new(result, wr_json_get_text(entry, "name", ""),
                        wr_json_get_flag(entry, "vector") ? wr_json_numbers(value, count)
                                                          : wr_json_number(*value));
    value += count;
  }
  return result;
}

static json_t *describe_force(const wr_measures *self, int group) {
  json_t *result = json_object();
  double row[WR_MOST_FORCE_COLUMNS];
  wr_force_row(self, group, row);
  for (wr_force_part part = 0; part < WR_FORCE_PARTS; part++) {
    const double *value = row + self->first_column[part];
    if (is_number(self, part))
      json_object_set_new(result, part_names[part], wr_json_number(*value));
    else if (part < WR_CL || components_of(self, part))
      json_object_set_new(result, part_names[part],
                          wr_json_numbers(value, components_of(self, part)));
  }
  return result;
}

void wr_measures_describe(const wr_measures *self, json_t *summary) {
  if (self->integrals) json_object_set_new(summary, "integrals", describe_integrals(self));
  if (!self->script->forces) return;
  json_t *forces = json_object();
  for (int g = 0; g < self->script->forces; g++)
    json_object_set_new(forces, self->script->force[g].name, describe_force(self, g));
  json_object_set_new(summary, "forces", forces);
}
