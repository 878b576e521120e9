#include "codegen/generate.h"

#include "codegen/describe.h"
#include "codegen/expression.h"
#include "codegen/template.h"
#include "script/interpreter.h"

typedef enum { TRACED, DIRECTED, TUNABLE, FORMS } form;

/* traced(program, name, type), directed(program, name) and tunable(program, name, numbers): see
 * lua/weir/scheme/inputs.lua. */
static int emit_traced(lua_State *lua) {
  const wr_recipe *recipe = lua_touserdata(lua, lua_upvalueindex(1));
  const form wanted = (form)lua_tointeger(lua, lua_upvalueindex(2));
  const bool single = recipe->method.single;
  const char *key = luaL_checkstring(lua, 1), *name = luaL_checkstring(lua, 2);
  const char *type = wanted == TRACED ? luaL_optstring(lua, 3, "vreal") : NULL;
  const int first = wanted == TUNABLE ? (int)luaL_len(lua, 3) : 0;
  int axes = 0;
  for (int k = 0; k < recipe->kinds; k++)
    if (recipe->kind[k].aligned) axes = recipe->model->dimension;
  wr_pool pool = {0};
  wr_text text = {0}, numbers = {0};
  wr_program program;
  const bool found = wr_model_program(recipe->model, &pool, key, &program);
  if (found && wanted == DIRECTED) wr_emit_directed(&program, name, axes, single, &text);
  if (found && wanted == TRACED) wr_emit_program(&program, name, type, single, &text);
  if (found && wanted == TUNABLE) wr_emit_tunable(&program, name, first, &numbers, &text);
  for (int k = 0; k < (int)(numbers.length / sizeof(double)); k++) {
    lua_pushnumber(lua, ((const double *)(const void *)numbers.data)[k]);
    lua_seti(lua, 3, first + k + 1);
  }
  lua_pushstring(lua, text.data);
  wr_text_free(&numbers);
  wr_text_free(&text);
  wr_pool_free(&pool);
  return found ? 1 : luaL_error(lua, "the model has no program '%s'", key);
}

/* Leaves the templates' inputs on the stack. */
static weir_status push_inputs(lua_State *lua, wr_recipe *recipe) {
  if (luaL_dostring(lua, "return (require 'weir.scheme.inputs')") == LUA_OK) {
    json_t *description = wr_describe_recipe(recipe, true);
    wr_lua_push_json(lua, description);
    json_decref(description);
    for (form each = TRACED; each < FORMS; each++) {
      lua_pushlightuserdata(lua, recipe);
      lua_pushinteger(lua, each);
      lua_pushcclosure(lua, emit_traced, 2);
    }
    if (lua_pcall(lua, 1 + FORMS, 1, 0) == LUA_OK) return WEIR_OK;
  }
  return WR_FAILED("the stage cannot be composed: %s", lua_tostring(lua, -1));
}

weir_status wr_generate(const wr_recipe *recipe, wr_text *source, wr_text *numbers) {
  wr_recipe copy = *recipe;
  lua_State *lua = wr_lua_new();
  weir_status status = push_inputs(lua, &copy);
  if (status == WEIR_OK)
    status = wr_render(lua, "templates/program.cl", recipe->method.single, source);
  if (status == WEIR_OK && numbers) {
    lua_getfield(lua, -1, "numbers");
    for (lua_Integer i = 1; lua_geti(lua, -1, i) == LUA_TNUMBER; i++, lua_pop(lua, 1))
      wr_text_append(numbers, &(double){lua_tonumber(lua, -1)}, sizeof(double));
  }
  lua_close(lua);
  return status;
}
