#include "expr/model.h"

#include <float.h>
#include <math.h>
#include <string.h>

bool wr_model_program(const wr_model *model, wr_pool *pool, const char *name, wr_program *program) {
  return wr_program_parse(pool, json_object_get(json_object_get(model->source, "programs"), name),
                          program);
}

static bool parse_of_state(wr_model *model, const char *name, int results, wr_program *program) {
  return wr_model_program(model, &model->pool, name, program) &&
         program->inputs == model->variables && program->results == results;
}

static bool read_names(const json_t *list, const char **names) {
  for (size_t k = 0; k < json_array_size(list); k++) {
    names[k] = json_string_value(json_array_get(list, k));
    if (!names[k]) return false;
  }
  return true;
}

static bool parse_derived_field(wr_model *model, const json_t *entry, wr_derived *field) {
  const json_t *columns = json_object_get(entry, "columns");
  *field = (wr_derived){.name = wr_json_get_text(entry, "name", NULL),
                        .where = wr_json_get_text(entry, "where", ""),
                        .components = (int)json_array_size(columns),
                        .vector = wr_json_get_flag(entry, "vector"),
                        .chosen = wr_json_get_flag(entry, "chosen"),
                        .in_vtu = wr_json_get_flag(entry, "in_vtu"),
                        .on_surfaces = wr_json_get_flag(entry, "on_surfaces"),
                        .only_on_surfaces = wr_json_get_flag(entry, "only_on_surfaces"),
                        .gradient = wr_json_get_flag(entry, "gradient"),
                        .averaged = wr_json_get_flag(entry, "averaged")};
  return field->name && field->components >= 1 && field->components <= 3 &&
         read_names(columns, field->column) &&
         wr_program_parse(&model->pool, json_object_get(entry, "program"), &field->program) &&
         field->program.inputs == model->input.count && field->program.results == field->components;
}

static bool parse_derived(wr_model *model) {
  const json_t *derived = json_object_get(model->source, "derived");
  const json_t *averages = json_object_get(model->source, "averages");
  model->derived_fields = (int)json_array_size(derived);
  model->averages = (int)json_array_size(averages);
  model->derived = WR_NEW(&model->pool, wr_derived, model->derived_fields);
  model->average = WR_NEW(&model->pool, const char *, model->averages);
  wr_derived_inputs *input = &model->input;
  input->gradient = model->variables;
  input->averages = input->gradient + model->variables * model->dimension;
  input->x = input->averages + model->averages;
  input->t = input->x + model->dimension;
  input->normal = input->t + 1;
  input->count = input->normal + model->dimension;
  for (int f = 0; f < model->derived_fields; f++)
    if (!parse_derived_field(model, json_array_get(derived, (size_t)f), &model->derived[f]))
      return false;
  return read_names(averages, model->average);
}

bool wr_model_parse(json_t *source, wr_model *model) {
  const json_t *fields = json_object_get(source, "fields");
  const json_t *constraints = json_object_get(source, "constraints");
  *model = (wr_model){.source = json_incref(source),
                      .dimension = wr_json_get_int(source, "dimension", 0),
                      .variables = (int)json_array_size(json_object_get(source, "variables")),
                      .fields = (int)json_array_size(fields),
                      .constraints = (int)json_array_size(constraints),
                      .steady = json_object_get(source, "steady") != NULL};
  model->conserved = model->variables - wr_json_get_int(source, "auxiliary", 0);
  model->field = WR_NEW(&model->pool, const char *, model->fields);
  if (!read_names(fields, model->field)) return false;
  model->constraint = WR_NEW(&model->pool, wr_constraint, model->constraints);
  for (int c = 0; c < model->constraints; c++) {
    const json_t *entry = json_array_get(constraints, (size_t)c);
    model->constraint[c] =
        (wr_constraint){.name = wr_json_get_text(entry, "name", NULL),
                        .min = wr_json_get_number(entry, "min", -HUGE_VAL),
                        .max = wr_json_get_number(entry, "max", HUGE_VAL),
                        .floor = wr_json_get_number(entry, "floor", 0),
                        .scale = wr_json_get_number(entry, "scale", 0),
                        .strict = wr_json_get_flag(entry, "strict"),
                        .linear = json_object_get(entry, "gradient") != NULL,
                        .min_from_data = wr_json_get_flag(entry, "min_from_data"),
                        .max_from_data = wr_json_get_flag(entry, "max_from_data")};
    if (!model->constraint[c].name) return false;
  }
  return model->dimension >= 1 && model->dimension <= 3 && model->conserved >= 1 &&
         model->conserved <= model->variables && model->variables <= WR_MAX_VARIABLES &&
         model->fields >= model->variables && model->constraints <= WR_MAX_CONSTRAINTS &&
         parse_of_state(model, "fields", model->fields, &model->to_fields) &&
         parse_of_state(model, "constraints", model->constraints, &model->to_constraints) &&
         parse_derived(model);
}

void wr_model_free(wr_model *model) {
  json_decref(model->source);
  wr_pool_free(&model->pool);
  *model = (wr_model){0};
}

void wr_model_set_levels(wr_model *model, int constraint, double min, double max, double floor,
                         double scale) {
  wr_constraint *c = &model->constraint[constraint];
  json_t *entry = json_array_get(json_object_get(model->source, "constraints"), (size_t)constraint);
  json_object_set_new(entry, "min", wr_json_number(c->min = min));
  json_object_set_new(entry, "max", wr_json_number(c->max = max));
  json_object_set_new(entry, "floor", wr_json_number(c->floor = floor));
  json_object_set_new(entry, "scale", wr_json_number(c->scale = scale));
}

int wr_model_find_field(const wr_model *model, const char *name) {
  for (int f = 0; f < model->fields; f++)
    if (strcmp(model->field[f], name) == 0) return f;
  return -1;
}

wr_derived *wr_model_find_derived(const wr_model *model, const char *name, int *component) {
  wr_derived *const end = model->derived + model->derived_fields;
  *component = -1;
  for (wr_derived *field = model->derived; field < end; field++)
    if (strcmp(field->name, name) == 0) return field;
  for (wr_derived *field = model->derived; field < end; field++)
    for (*component = 0; *component < field->components; ++*component)
      if (strcmp(field->column[*component], name) == 0) return field;
  return NULL;
}

bool wr_model_is_component(const wr_model *model, int variable) {
  const json_t *vectors = json_object_get(model->source, "vectors");
  for (size_t k = 0; k < 3 * json_array_size(vectors); k++)
    if (json_integer_value(json_array_get(json_array_get(vectors, k / 3), k % 3)) == variable + 1)
      return true;
  return false;
}

int wr_model_breach(const wr_model *model, const double *q, double *value) {
  double values[WR_MAX_CONSTRAINTS];
  wr_program_run(&model->to_constraints, 1, q, values);
  for (int c = 0; c < model->constraints; c++) {
    const wr_constraint *constraint = &model->constraint[c];
    *value = values[c];
    if (!wr_constraint_holds(constraint, *value, wr_constraint_slack(constraint, DBL_EPSILON)))
      return c;
  }
  return -1;
}

const char *wr_model_show_state(wr_pool *pool, const wr_model *model, const double *q) {
  const char *text = "";
  for (int v = 0; v < model->variables; v++)
    text = wr_format(pool, "%s%s%s=%.9g", text, v ? ", " : "", model->field[v], q[v]);
  return text;
}

json_t *wr_model_describe(const wr_model *model) {
  static const char *const kept[] = {
      "dimension", "variables", "fields", "given",     "vectors",          "constraints",
      "derived",   "averages",  "steady", "auxiliary", "auxiliary_ranges", "bed_signature"};
  const json_t *programs = json_object_get(model->source, "programs");
  json_t *description =
      json_pack("{s{sOsO}}", "programs", "fields", json_object_get(programs, "fields"),
                "constraints", json_object_get(programs, "constraints"));
  json_object_set(json_object_get(description, "programs"), "averaged",
                  json_object_get(programs, "averaged"));
  for (size_t i = 0; i < sizeof kept / sizeof *kept; i++)
    json_object_set(description, kept[i], json_object_get(model->source, kept[i]));
  return description;
}

int wr_model_linear_terms(const wr_model *model) {
  int most = 0;
  for (size_t c = 0; c < (size_t)model->constraints; c++) {
    const json_t *entry = json_array_get(json_object_get(model->source, "constraints"), c);
    const json_t *gradient = json_object_get(entry, "gradient");
    int terms = 0;
    for (size_t v = 0; v < json_array_size(gradient); v++)
      terms += json_number_value(json_array_get(gradient, v)) != 0;
    if (terms > most && !json_object_get(entry, "variable")) most = terms;
  }
  return most;
}

bool wr_has_bound_from_data(const wr_constraint *constraint) {
  return constraint->min_from_data || constraint->max_from_data;
}

/* A floor says that the physics is undefined past the bound, so then there is no allowance. */
double wr_constraint_slack(const wr_constraint *constraint, double epsilon) {
  return constraint->strict || constraint->floor > 0 ? 0 : 32 * epsilon * constraint->scale;
}

bool wr_constraint_holds(const wr_constraint *constraint, double value, double slack) {
  if (constraint->strict) return value > constraint->min && value < constraint->max;
  return value >= constraint->min - slack && value <= constraint->max + slack;
}
