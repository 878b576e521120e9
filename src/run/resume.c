#include "run/resume.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/auxiliary.h"
#include "analysis/census.h"
#include "base/hash.h"
#include "io/state.h"

/* A 1D exact solution as numbers, since a state file holds no code. NULL if there is none. */
static json_t *tabulate_exact(const wr_run_parts *parts) {
  enum { POINTS = 2000 };
  wr_case *script = parts->script;
  if (!script->has_exact || parts->solution->mesh->dimension > 1) return NULL;
  wr_pool pool = {0};
  double lower[3], upper[3], x[POINTS], *given = WR_NEW(&pool, double, POINTS *WR_MAX_VARIABLES);
  wr_mesh_extent(parts->solution->mesh, lower, upper);
  for (int i = 0; i < POINTS; i++) x[i] = lower[0] + (upper[0] - lower[0]) * (i + 0.5) / POINTS;
  json_t *fields = wr_case_sample(script, &parts->solution->time, POINTS, x, given) == WEIR_OK
                       ? json_object()
                       : NULL;
  for (int g = 0; fields && g < script->given; g++)
    json_object_set_new(fields, script->given_name[g], wr_json_numbers(given + g * POINTS, POINTS));
  wr_pool_free(&pool);
  return fields ? json_pack("{soso}", "x", wr_json_numbers(x, POINTS), "fields", fields) : NULL;
}

/* The order of a state file's `steps_set_by`. */
static const int stored_limits[WR_FIXED + 1] = {WR_WAVES, WR_SOURCE, WR_FIXED, WR_DIFFUSION};

static json_t *describe_pace(const wr_pace *pace) {
  json_t *set_by = json_array();
  for (int k = 0; k <= WR_FIXED; k++)
    json_array_append_new(set_by, json_integer(pace->steps_set_by[stored_limits[k]]));
  json_t *result = json_pack("{sfsfsososfsososo}", "time", pace->time, "time_rest", pace->time_rest,
                             "rate", wr_json_number(pace->rate[WR_WAVES]), "source_rate",
                             wr_json_number(pace->rate[WR_SOURCE]), "caution", pace->caution,
                             "overstep", wr_json_number(pace->overstep), "stable_dt",
                             wr_json_number(pace->stable_dt), "steps_set_by", set_by);
  json_object_set_new(result, "diffusion_rate", wr_json_number(pace->rate[WR_DIFFUSION]));
  json_object_update_new(result, json_pack("{sIsIsIsIsI}", "rejected", (json_int_t)pace->rejected,
                                           "limited", (json_int_t)pace->limited, "searched",
                                           (json_int_t)pace->searched, "exhausted",
                                           (json_int_t)pace->exhausted, "blended",
                                           (json_int_t)pace->blended));
  return result;
}

static json_t *describe_balance(const wr_run_parts *parts) {
  const int variables = parts->script->model.variables;
  return json_pack("{sososo}", "totals", wr_json_numbers(parts->counted_from->total, variables),
                   "boundaries",
                   wr_json_numbers(parts->pace->gain[WR_THROUGH_BOUNDARIES], variables), "sources",
                   wr_json_numbers(parts->pace->gain[WR_FROM_SOURCES], variables));
}

/* Differs between cases that may have different steady answers. */
static json_t *digest_equations(const wr_case *script) {
  const wr_method *method = &script->method;
  json_t *programs = json_copy(json_object_get(script->model.source, "programs"));
  json_object_del(programs, "integrands");
  json_t *all = json_pack("[ossbbb]", programs, method->limiter, method->shock_capturing,
                          method->overintegrate[0], method->overintegrate[1], method->single);
  const wr_refining *adapt = &script->refining;
  json_array_append_new(all, json_pack("[ifff]", adapt->levels, adapt->refine_above,
                                       adapt->coarsen_below, adapt->max_cells));
  if (adapt->indicator) {
    const json_t *derived = json_object_get(script->model.source, "derived");
    json_array_append(all, json_object_get(json_array_get(derived, (size_t)(adapt->indicator -
                                                                            script->model.derived)),
                                           "program"));
  }
  const json_t *boundaries = json_object_get(script->model.source, "boundaries");
  for (size_t k = 0; k < json_array_size(boundaries); k++)
    json_array_append(all, json_object_get(json_array_get(boundaries, k), "name"));
  char *text = json_dumps(all, JSON_COMPACT | JSON_SORT_KEYS);
  json_t *digest = json_sprintf(
      "%016llx", (unsigned long long)wr_hash(WR_HASH_START, text, text ? strlen(text) : 0));
  free(text);
  json_decref(all);
  return digest;
}

json_t *wr_describe_run(const wr_run_parts *parts, double epsilon) {
  const wr_model *model = &parts->script->model;
  const wr_method *method = &parts->script->method;
  json_t *run = json_pack("{sossssss}", "case", wr_json_text(parts->script->name), "precision",
                          method->single ? "single" : "double", "limiter", method->limiter,
                          "shock_capturing", method->shock_capturing);
  json_object_set_new(run, "pace", describe_pace(parts->pace));
  json_object_set_new(run, "balance", describe_balance(parts));
  json_object_set_new(run, "exact", tabulate_exact(parts));
  json_object_set_new(run, "start_totals", wr_json_numbers(parts->start->total, model->variables));
  json_object_set_new(run, "start_sizes", wr_json_numbers(parts->start->size, model->variables));
  json_object_set(run, "indicator_scale", json_object_get(model->source, "indicator_scale"));
  if (model->steady) json_object_set_new(run, "equations", digest_equations(parts->script));
  if (model->steady)
    json_object_set_new(run, "convergence",
                        wr_convergence_describe(parts->convergence, model->variables));
  if (parts->script->refining.levels)
    json_object_set_new(run, "adapt", wr_describe_adapt_record(parts->adapted));
  if (parts->script->audit_every_step)
    json_object_set_new(run, "bounds", wr_audit_describe(parts->audit, epsilon));
  return run;
}

static bool same_cells(const wr_cells *a, const wr_cells *b) {
  if (a->total != b->total || a->count != b->count || a->order != b->order) return false;
  const int64_t size = a->count ? (int64_t)a->count * a->nodes * a->shape->dimension : 0;
  double largest = 0, gap = 0;
  for (int64_t i = 0; i < size; i++) {
    largest = fmax(largest, fabs(a->x[i]));
    gap = fmax(gap, fabs(a->x[i] - b->x[i]));
  }
  return gap <= 1e-13 * largest;
}

/* Says how the state differs from the case, or returns NULL. */
static const char *mismatch(wr_pool *pool, const wr_run_parts *parts, const wr_state *state) {
  const wr_model *model = &parts->script->model;
  const wr_mesh *mesh = parts->solution->mesh;
  if (state->solution.order != parts->solution->order)
    return wr_format(pool, "its order is %d and the case's is %d", state->solution.order,
                     parts->solution->order);
  for (int s = 0; s < WR_SHAPES; s++)
    if (!same_cells(&state->mesh.cells[s], &mesh->cells[s]))
      return wr_format(pool, "its mesh (%lld cells) is not the case's (%lld cells)%s",
                       (long long)wr_mesh_cell_total(&state->mesh),
                       (long long)wr_mesh_cell_total(mesh),
                       json_object_get(state->run, "adapt") && !parts->script->refining.levels
                           ? ", and only a case with 'adapt' takes a mesh that has adapted"
                           : "");
  if (!json_equal(json_object_get(state->model.source, "fields"),
                  json_object_get(model->source, "fields")) ||
      state->model.variables != model->variables)
    return "its variables are not those of the case's system";
  const int changed = wr_auxiliary_mismatch(parts->solution, &state->solution);
  if (changed >= 0) return wr_format(pool, "its '%s' is not the case's", model->field[changed]);
  bool same = state->model.constraints == model->constraints;
  for (int c = 0; same && c < model->constraints; c++)
    same = strcmp(state->model.constraint[c].name, model->constraint[c].name) == 0;
  if (!same) return "its constraints are not those of the case's system";
  /* Values are compared, since a later version may trace the same function differently. */
  double theirs[2 * WR_MAX_VARIABLES], ours[2 * WR_MAX_VARIABLES];
  int shape = 0;
  while (!mesh->cells[shape].count) shape++;
  const double *q = state->solution.u[shape];
  wr_program_run(&state->model.to_fields, 1, q, theirs);
  wr_program_run(&model->to_fields, 1, q, ours);
  for (int f = 0; f < model->fields; f++)
    if (fabs(theirs[f] - ours[f]) > 1e-6 * fabs(ours[f]))
      return wr_format(pool, "its system defines '%s' differently", model->field[f]);
  return NULL;
}

static int64_t count_in(const json_t *pace, const char *key) {
  return json_integer_value(json_object_get(pace, key));
}

static wr_pace read_pace(const json_t *source, int64_t steps) {
  wr_pace pace = {.time = wr_json_get_number(source, "time", NAN),
                  .time_rest = wr_json_get_number(source, "time_rest", 0),
                  .rate = {[WR_WAVES] = wr_json_get_number(source, "rate", NAN),
                           [WR_SOURCE] = wr_json_get_number(source, "source_rate", 0),
                           [WR_DIFFUSION] = wr_json_get_number(source, "diffusion_rate", 0)},
                  .caution = wr_json_get_number(source, "caution", NAN),
                  .overstep = wr_json_get_number(source, "overstep", 0),
                  .stable_dt = wr_json_get_number(source, "stable_dt", 0),
                  .has_rates = true,
                  .steps = steps,
                  .rejected = count_in(source, "rejected"),
                  .limited = count_in(source, "limited"),
                  .searched = count_in(source, "searched"),
                  .exhausted = count_in(source, "exhausted"),
                  .blended = count_in(source, "blended")};
  for (size_t k = 0; k <= WR_FIXED; k++)
    pace.steps_set_by[stored_limits[k]] =
        json_integer_value(json_array_get(json_object_get(source, "steps_set_by"), k));
  return pace;
}

/* A state file with no balance starts one. */
static void read_balance(const wr_run_parts *parts, const json_t *balance) {
  const int variables = parts->script->model.variables;
  *parts->counted_from = balance ? *parts->start : wr_integrate(parts->solution);
  if (!balance) return;
  wr_json_read_numbers(json_object_get(balance, "totals"), variables, parts->counted_from->total);
  wr_json_read_numbers(json_object_get(balance, "boundaries"), variables,
                       parts->pace->gain[WR_THROUGH_BOUNDARIES]);
  wr_json_read_numbers(json_object_get(balance, "sources"), variables,
                       parts->pace->gain[WR_FROM_SOURCES]);
}

/* As with the variables, values are compared: at one of the states, with any numbers for the rest.
 */
static bool averages_same_functions(const wr_solution *solution, const wr_model *saved) {
  wr_pool pool = {0};
  wr_program ours, theirs;
  double differs = !wr_model_program(solution->model, &pool, "averaged", &ours) ||
                   !wr_model_program(saved, &pool, "averaged", &theirs) ||
                   ours.inputs != theirs.inputs || ours.results != theirs.results;
  if (differs == 0) {
    int shape = 0;
    while (!solution->mesh->cells[shape].count) shape++;
    double *inputs = WR_NEW(&pool, double, ours.inputs),
           *value = WR_NEW(&pool, double, 2 * ours.results);
    for (int k = 0; k < ours.inputs; k++)
      inputs[k] = k < saved->variables ? solution->u[shape][k] : 1 / sqrt(k + 2);
    wr_program_run(&ours, 1, inputs, value);
    wr_program_run(&theirs, 1, inputs, value + ours.results);
    for (int r = 0; r < ours.results; r++)
      if (fabs(value[r] - value[ours.results + r]) > 1e-9 * fabs(value[r])) differs = 1;
  }
  wr_pool_free(&pool);
  wr_team_max(solution->mesh->team, &differs, 1);
  return differs == 0;
}

/* They go on if the state has the same ones. Else they must not have been due to begin. */
static weir_status resume_averages(const wr_run_parts *parts, const char *path,
                                   const wr_state *state) {
  wr_solution *solution = parts->solution;
  const wr_model *model = solution->model;
  const wr_solution *saved = &state->solution;
  const double from = parts->script->averages_from;
  if (!model->averages) return WEIR_OK;
  const bool same = json_equal(json_object_get(model->source, "averages"),
                               json_object_get(state->model.source, "averages")) &&
                    (isnan(from) || from == saved->averages_from) &&
                    (model->steady || averages_same_functions(solution, &state->model));
  *parts->averages_dropped =
      !same && !state->model.steady && state->model.averages && saved->averages_from < saved->time;
  solution->averages_from = same ? saved->averages_from : isnan(from) ? solution->time : from;
  for (int s = 0; s < WR_SHAPES && same; s++)
    if (solution->element[s])
      memcpy(solution->averages[s], saved->averages[s],
             (size_t)solution->mesh->cells[s].count *
                 (size_t)(solution->element[s]->nodes * model->averages) * sizeof(double));
  if (same || solution->averages_from >= solution->time) return WEIR_OK;
  return WR_BAD_INPUT("%s: the averages are to begin at t=%g, but %s is at t=%s and does not have "
                      "those; leave out 'from', or make it no earlier than that",
                      wr_case_output_place(parts->script, "averages"), from, path,
                      wr_show_exactly(solution->time, false).text);
}

/* The verdict stands only if the run had converged as far as it now must. */
static bool resume_convergence(const wr_run_parts *parts, const wr_state *state) {
  wr_convergence *convergence = parts->convergence;
  const wr_case *script = parts->script;
  const int64_t step = state->solution.step;
  if (!wr_convergence_read(convergence, json_object_get(state->run, "convergence"),
                           script->model.variables))
    return false;
  const bool met = convergence->verdict == WR_CONVERGED &&
                   wr_over_greatest(convergence, convergence->residual) <= script->goal;
  const bool same_order = convergence->order == script->method.order ||
                          (convergence->order == 1 && script->lower_orders != 0);
  if (!same_order || convergence->verdict == WR_STALLED)
    wr_convergence_restart(convergence, script->method.order, step);
  convergence->verdict = met                            ? WR_CONVERGED
                         : (double)step >= script->stop ? WR_OUT_OF_STEPS
                                                        : WR_UNSETTLED;
  parts->pace->has_rates = same_order && json_equal(json_object_get(script->model.source, "steady"),
                                                    json_object_get(state->model.source, "steady"));
  return true;
}

static weir_status go_on(const wr_run_parts *parts, const char *path, const wr_state *state) {
  const wr_model *model = &parts->script->model;
  const json_t *run = state->run;
  if (wr_solution_clock(&state->solution) > parts->script->stop)
    return WR_BAD_INPUT("%s: its %s %g is past the case's time.%s, %g", path,
                        model->steady ? "step" : "time", wr_solution_clock(&state->solution),
                        model->steady ? "steps" : "stop", parts->script->stop);
  *parts->pace = read_pace(json_object_get(run, "pace"), state->solution.step);
  if (!(isfinite(parts->pace->time) && parts->pace->rate[WR_WAVES] >= 0 &&
        parts->pace->caution > 0) ||
      (model->steady && !resume_convergence(parts, state)))
    return WR_BAD_INPUT("%s: the state file is damaged: it does not say how to go on", path);
  wr_json_read_numbers(json_object_get(run, "start_totals"), model->variables, parts->start->total);
  wr_json_read_numbers(json_object_get(run, "start_sizes"), model->variables, parts->start->size);
  if (parts->script->audit_every_step)
    wr_audit_resume(parts->audit, json_object_get(run, "bounds"));
  read_balance(parts, json_object_get(run, "balance"));
  wr_read_adapt_record(json_object_get(run, "adapt"), parts->adapted);
  return WEIR_OK;
}

/* Whether the run goes on from the state, and does not merely start from it. */
static bool is_same_run(const wr_case *script, const wr_state *state) {
  if (!script->model.steady || !state->model.steady)
    return script->model.steady == state->model.steady;
  json_t *digest = digest_equations(script);
  const bool same = json_equal(digest, json_object_get(state->run, "equations"));
  json_decref(digest);
  return same;
}

static weir_status take_over(const wr_run_parts *parts, const char *path, wr_state *state) {
  const char *difference = mismatch(&state->mesh.pool, parts, state);
  if (difference)
    return WR_BAD_INPUT("%s: cannot restart %s from this state: %s; to start from it anyway, use "
                        "initial = weir.from(..)",
                        path, parts->script->path, difference);
  wr_model *model = &parts->script->model;
  json_object_set(model->source, "indicator_scale", json_object_get(state->run, "indicator_scale"));
  /* Bounds may rest on these, and an adaptive run took them from its first mesh. */
  json_object_update(json_object_get(model->source, "auxiliary_ranges"),
                     json_object_get(state->model.source, "auxiliary_ranges"));
  wr_solution_copy(parts->solution, &state->solution);
  const bool going_on = is_same_run(parts->script, state);
  if (going_on) {
    WR_TRY(go_on(parts, path, state));
  } else {
    parts->solution->time = 0, parts->solution->step = 0;
    if (!wr_convergence_read(parts->convergence, json_object_get(state->run, "convergence"),
                             model->variables) ||
        !model->steady)
      *parts->convergence = (wr_convergence){0};
  }
  if (going_on || !model->steady) WR_TRY(resume_averages(parts, path, state));
  return wr_resume_levels(parts->script, parts->solution, &state->model);
}

weir_status wr_resume_run(const wr_run_parts *parts, const char *path, json_t **run) {
  wr_state state;
  weir_status status = wr_read_state_for(path, parts->solution->mesh, &state);
  if (status == WEIR_OK) status = take_over(parts, path, &state);
  if (status == WEIR_OK && is_same_run(parts->script, &state)) *run = json_incref(state.run);
  wr_state_free(&state);
  return status;
}
