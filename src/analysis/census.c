#include "analysis/census.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/hash.h"

void wr_census_init(wr_census *census, wr_case *script, wr_team *team) {
  const wr_model *model = &script->model;
  *census = (wr_census){.script = script, .team = team};
  wr_model_program(model, &census->pool, "flux", &census->flux);
  wr_model_program(model, &census->pool, "wavespeed", &census->speed);
  wr_model_program(model, &census->pool, "indicator", &census->indicator);
  if (json_object_get(model->source, "diffusion")) {
    wr_model_program(model, &census->pool, "diffusivity", &census->diffusivity);
    wr_model_program(model, &census->pool, "mean_diffusivity", &census->mean_diffusivity);
  }
  census->least = WR_NEW(&census->pool, wr_witness, model->constraints);
  census->greatest = WR_NEW(&census->pool, wr_witness, model->constraints);
  for (int c = 0; c < model->constraints; c++) {
    census->least[c].value = HUGE_VAL;
    census->greatest[c].value = -HUGE_VAL;
  }
}

void wr_census_free(wr_census *census) {
  wr_pool_free(&census->pool);
}

static void testify(wr_witness *witness, wr_witness source, double value, int dimension, int points,
                    const double *x) {
  *witness = source;
  witness->value = value;
  for (int d = 0; d < dimension; d++) witness->x[d] = x[d * points];
}

/* The states are in the census's inputs already. */
static void judge_diffusion(wr_census *census, wr_witness source, int points, const double *x) {
  const wr_model *model = &census->script->model;
  double *after_states = census->inputs + model->variables * points;
  double *stated = census->results, *found = census->results + points;
  memcpy(after_states, x, (size_t)(model->dimension * points) * sizeof *x);
  memset(after_states + model->dimension * points, 0, (size_t)points * sizeof *x);
  wr_program_run(&census->diffusivity, points, census->inputs, stated);
  wr_program_run(&census->mean_diffusivity, points, census->inputs, found);
  for (int i = 0; i < points && !census->diffusion_fault; i++) {
    if (!(stated[i] >= 0 && isfinite(stated[i])))
      census->diffusion_fault = wr_format(
          &census->pool,
          "has a diffusivity of %g; a viscosity or diffusivity must be finite, and not negative",
          stated[i]);
    else if (found[i] < -1e-6 * stated[i])
      census->diffusion_fault = "has a 'diffusive_flux' that would sharpen it; that flux goes up "
                                "the gradient, as in k * weir.dot(gradient.u, n)";
    else if (found[i] > 1.01 * stated[i])
      census->diffusion_fault =
          wr_format(&census->pool,
                    "has a 'diffusivity' of %g, but that of its 'diffusive_flux' is at least %g",
                    stated[i], found[i]);
    if (census->diffusion_fault)
      testify(&census->ill_diffusing, source, stated[i], model->dimension, points, x + i);
  }
}

void wr_census_add(wr_census *census, int points, const double *q, const double *x,
                   const char *place, const char *what) {
  const wr_model *model = &census->script->model;
  const int variables = model->variables, dimension = model->dimension;
  const wr_witness source = {.place = place, .what = what};
  if (points > census->room) {
    census->room = points;
    census->inputs = WR_NEW(&census->pool, double, (variables + 2 * dimension) * points);
    census->results = WR_NEW(&census->pool, double, (variables + model->constraints + 1) * points);
  }
  double *results = census->results;
  wr_program_run(&model->to_constraints, points, q, results);
  for (int c = 0; c < model->constraints; c++)
    for (int i = 0; i < points; i++) {
      const double value = results[c * points + i];
      if (!(value >= census->least[c].value) && !isnan(census->least[c].value))
        testify(&census->least[c], source, value, dimension, points, x + i);
      if (value > census->greatest[c].value)
        testify(&census->greatest[c], source, value, dimension, points, x + i);
    }

  memcpy(census->inputs, q, (size_t)(variables * points) * sizeof *q);
  for (int k = 0; k < dimension * points; k++) {
    census->inputs[variables * points + k] = 1 / sqrt(dimension);
    census->inputs[(variables + dimension) * points + k] = x[k];
  }
  wr_program_run(&census->flux, points, census->inputs, results);
  wr_program_run(&census->speed, points, census->inputs, results + variables * points);
  for (int k = 0; k < (variables + 1) * points && !census->undefined.place; k++)
    if (!isfinite(results[k]))
      testify(&census->undefined, source, results[k], dimension, points, x + k % points);

  if (census->diffusivity.results) judge_diffusion(census, source, points, x);

  wr_program_run(&census->indicator, points, q, results);
  for (int i = 0; i < points; i++)
    if (fabs(results[i]) > census->largest_indicator) census->largest_indicator = fabs(results[i]);
  const int64_t turn = census->seen++;
  const int64_t kept =
      turn < WR_CENSUS_EXAMPLES ? turn : (int64_t)(wr_random(&census->seed) * (double)census->seen);
  for (int v = 0; v < variables; v++) {
    for (int i = 0; i < points; i++)
      if (fabs(q[v * points + i]) > census->size[v]) census->size[v] = fabs(q[v * points + i]);
    if (kept < WR_CENSUS_EXAMPLES) census->example[kept][v] = q[v * points];
  }
}

static double saved_number(const wr_model *saved, int constraint, const char *key) {
  const json_t *constraints = json_object_get(saved->source, "constraints");
  return wr_json_get_number(json_array_get(constraints, (size_t)constraint), key, 0);
}

static weir_status judge(const wr_model *model, int c, const wr_witness *witness) {
  const wr_constraint *constraint = &model->constraint[c];
  const double value = witness->value;
  if (!witness->place) return WEIR_OK;
  if (isfinite(value) &&
      wr_constraint_holds(constraint, value, wr_constraint_slack(constraint, DBL_EPSILON)))
    return WEIR_OK;
  const bool low = value <= constraint->min, strict = constraint->strict;
  const char *advice = wr_json_get_text(model->source, "primitives_advice", NULL);
  if (!isfinite(value))
    wr_set_message("finite%s%s", advice ? ": " : "", advice ? advice : "");
  else if (low && strict && constraint->min == 0)
    wr_set_message("positive");
  else
    wr_set_message("%s %s", low ? (strict ? "above" : "at least") : (strict ? "below" : "at most"),
                   wr_show_exactly(low ? constraint->min : constraint->max, false).text);
  const bool near = fabs(value - (low ? constraint->min : constraint->max)) < 1e-5 * fabs(value);
  return WR_BAD_INPUT("%s: %s %s is %.*g at %s; it must be %s", witness->place, witness->what,
                      constraint->name, near ? 17 : 6, value,
                      wr_show_point(witness->x, model->dimension).text, wr_message());
}

/* `saved` is the model of a run that this one goes on from, or NULL. */
static weir_status settle_levels(wr_census *census, const wr_model *saved) {
  wr_model *model = &census->script->model;
  if (census->unmet) return WR_BAD_INPUT("%s", census->unmet);
  for (int c = 0; c < model->constraints; c++) {
    const wr_witness *least = &census->least[c], *greatest = &census->greatest[c];
    double range[] = {isnan(least->value) ? HUGE_VAL : -least->value, greatest->value};
    if (saved) {
      range[0] = fmax(range[0], -saved_number(saved, c, "least"));
      range[1] = fmax(range[1], saved_number(saved, c, "greatest"));
    }
    wr_team_max(census->team, range, 2);
    if (isfinite(range[0]) && isfinite(range[1]))
      WR_TRY(wr_case_set_levels(census->script, c, -range[0], range[1]));
    WR_TRY(judge(model, c, least));
    WR_TRY(judge(model, c, greatest));
  }
  wr_team_max(census->team, &census->largest_indicator, 1);
  const wr_witness *undefined = &census->undefined;
  if (undefined->place)
    return WR_BAD_INPUT(
        "%s: %s state at %s gives a flux or a wave speed of %g; both must be finite",
        undefined->place, undefined->what, wr_show_point(undefined->x, model->dimension).text,
        undefined->value);
  const wr_witness *ill = &census->ill_diffusing;
  if (ill->place)
    return WR_BAD_INPUT("%s: %s state at %s %s", ill->place, ill->what,
                        wr_show_point(ill->x, model->dimension).text, census->diffusion_fault);
  /* A system's own indicator is positive and is judged cell by cell. The first variable, which
   * stands in for it, may pass through zero, so wiggles far below its size do not count. */
  if (!wr_json_get_flag(model->source, "own_indicator"))
    json_object_set_new(
        model->source, "indicator_scale",
        wr_json_number(fmax(0.1 * census->largest_indicator,
                            wr_json_get_number(model->source, "indicator_scale", 0))));
  return WEIR_OK;
}

weir_status wr_census_conclude(wr_census *census) {
  WR_TRY(settle_levels(census, NULL));
  WR_TRY(wr_check_primitives(census));
  return wr_case_check_settings(census->script, census->team, false);
}

weir_status wr_resume_levels(wr_case *script, const wr_solution *solution, const wr_model *saved) {
  WR_TRY(wr_case_check_span(script, solution->time));
  WR_TRY(wr_case_check_settings(script, solution->mesh->team, true));
  wr_census census;
  wr_census_init(&census, script, solution->mesh->team);
  /* A run that only goes on to its planned stop keeps its levels, so its present state is no data.
   */
  if (saved->constraints && wr_case_last_time(script) > saved_number(saved, 0, "until"))
    census.solution = solution;
  wr_census_add_boundaries(&census, solution->mesh, solution->time);
  const weir_status status = settle_levels(&census, saved);
  wr_census_free(&census);
  return status;
}

weir_status wr_widen_levels(wr_case *script, const wr_solution *solution) {
  const wr_model *model = &script->model;
  bool any = false;
  /* They are unset meanwhile, since the census passes over states that are out of bounds. */
  for (wr_constraint *c = model->constraint; c < model->constraint + model->constraints; c++) {
    any = any || wr_has_bound_from_data(c);
    if (c->min_from_data) c->min = -HUGE_VAL;
    if (c->max_from_data) c->max = HUGE_VAL;
  }
  if (!any) return WEIR_OK;
  wr_census census;
  wr_census_init(&census, script, solution->mesh->team);
  census.solution = solution, census.only_varying = true;
  wr_census_add_boundaries(&census, solution->mesh, solution->time);
  const weir_status status = settle_levels(&census, model);
  wr_census_free(&census);
  return status;
}
