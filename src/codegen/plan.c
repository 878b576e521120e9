#include "codegen/plan.h"

#include <string.h>

#include "codegen/describe.h"
#include "script/interpreter.h"

static wr_field read_field(const json_t *source) {
  static const char *const places[WR_FIELD_PLACES] = {"node", "cell",  "face",   "batch",
                                                      "list", "group", "mortar", "table"};
  wr_field field = {.name = wr_json_get_text(source, "name", ""),
                    .width = wr_json_get_int(source, "width", 0),
                    .is_state = json_object_get(source, "register") != NULL};
  const char *place = wr_json_get_text(source, "place", "");
  while (field.place < WR_IN_TABLE && strcmp(places[field.place], place) != 0) field.place++;
  return field;
}

static wr_field *read_fields(wr_pool *pool, const json_t *list, int *count) {
  *count = (int)json_array_size(list);
  wr_field *fields = WR_NEW(pool, wr_field, *count);
  for (int f = 0; f < *count; f++) fields[f] = read_field(json_array_get(list, (size_t)f));
  return fields;
}

static void read_kind(wr_pool *pool, const json_t *source, wr_planned_kind *kind) {
  const json_t *kernels = json_object_get(source, "kernels");
  kind->field = read_fields(pool, json_object_get(source, "buffers"), &kind->fields);
  kind->kernels = (int)json_array_size(kernels);
  kind->kernel = WR_NEW(pool, wr_planned_kernel, kind->kernels);
  for (int k = 0; k < kind->kernels; k++) {
    const json_t *entry = json_array_get(kernels, (size_t)k);
    wr_planned_kernel *kernel = &kind->kernel[k];
    kernel->name = wr_json_get_text(entry, "name", "");
    kernel->phase = wr_json_get_int(entry, "phase", 0);
    kernel->library = wr_json_get_flag(entry, "library");
    kernel->listed = wr_json_get_flag(entry, "listed");
    kernel->observer = wr_json_get_text(entry, "observer", NULL);
    kernel->field = read_fields(pool, json_object_get(entry, "buffers"), &kernel->fields);
  }
}

static void read_phases(wr_plan *plan, const json_t *sent) {
  plan->phases = (int)json_array_size(sent);
  plan->phase = WR_NEW(&plan->pool, wr_phase, plan->phases);
  for (int p = 0; p < plan->phases; p++)
    plan->phase[p].sent =
        read_fields(&plan->pool, json_array_get(sent, (size_t)p), &plan->phase[p].fields);
}

static void read_method(wr_plan *plan) {
  const json_t *stages = json_object_get(plan->source, "stages");
  plan->stages = (int)json_array_size(stages) - 1;
  plan->stage = WR_NEW(&plan->pool, wr_planned_stage, plan->stages + 1);
  for (size_t s = 0; s < json_array_size(stages); s++) {
    const json_t *row = json_array_get(stages, s);
    plan->stage[s] =
        (wr_planned_stage){wr_json_get_int(row, "base", 0), wr_json_get_int(row, "from", 0),
                           wr_json_get_int(row, "to", 0), wr_json_get_number(row, "time", 0)};
    plan->evaluations += wr_json_get_number(row, "step", 0) > 0;
  }
  plan->registers = wr_json_get_int(plan->source, "registers", 0);
  for (size_t k = 0; k < WR_RATES; k++) {
    const json_t *limit = json_array_get(json_object_get(plan->source, "step_limits"), k);
    plan->step_limit[k] = (wr_step_limit){wr_json_get_number(limit, "scale", 0),
                                          wr_json_get_number(limit, "divisor", 0),
                                          wr_json_get_number(limit, "stable", 0)};
  }
  plan->rates_may_grow = wr_json_get_flag(plan->source, "rates_may_grow");
}

static weir_status compose(lua_State *lua, const wr_recipe *recipe, json_t **result) {
  if (luaL_dostring(lua, "return require('weir.scheme.plan').for_host") == LUA_OK) {
    json_t *description = wr_describe_recipe(recipe, false);
    wr_lua_push_json(lua, description);
    json_decref(description);
    if (lua_pcall(lua, 1, 1, 0) == LUA_OK) *result = wr_lua_to_json(lua, -1);
  }
  return *result ? WEIR_OK : WR_FAILED("the stage cannot be composed: %s", lua_tostring(lua, -1));
}

weir_status wr_plan_init(wr_plan *plan, const wr_recipe *recipe) {
  *plan = (wr_plan){0};
  lua_State *lua = wr_lua_new();
  const weir_status status = compose(lua, recipe, &plan->source);
  lua_close(lua);
  WR_TRY(status);
  read_method(plan);
  read_phases(plan, json_object_get(plan->source, "sent"));
  for (int k = 0; k < recipe->kinds; k++)
    read_kind(&plan->pool, json_array_get(json_object_get(plan->source, "kinds"), (size_t)k),
              &plan->kind[k]);
  read_kind(&plan->pool, json_object_get(plan->source, "mortars"), &plan->mortars);
  return plan->registers <= WR_MAX_REGISTERS
             ? WEIR_OK
             : WR_FAILED("the Runge-Kutta method needs more than %d registers", WR_MAX_REGISTERS);
}

void wr_plan_free(wr_plan *plan) {
  json_decref(plan->source);
  wr_pool_free(&plan->pool);
  *plan = (wr_plan){0};
}
