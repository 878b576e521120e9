#include "codegen/generate.h"

#include "codegen/describe.h"
#include "codegen/expression.h"
#include "codegen/template.h"
#include "script/interpreter.h"

/* traced(program, name, type) and directed(program, name): see lua/weir/scheme/inputs.lua. */
static int emit_traced(lua_State *lua) {
  const wr_recipe *recipe = lua_touserdata(lua, lua_upvalueindex(1));
  const bool directed = lua_toboolean(lua, lua_upvalueindex(2)), single = recipe->method.single;
  const char *key = luaL_checkstring(lua, 1), *name = luaL_checkstring(lua, 2);
  const char *type = luaL_optstring(lua, 3, "vreal");
  int axes = 0;
  for (int k = 0; k < recipe->kinds; k++)
    if (recipe->kind[k].aligned) axes = recipe->model->dimension;
  wr_pool pool = {0};
  wr_text text = {0};
  wr_program program;
  const bool found = wr_model_program(recipe->model, &pool, key, &program);
  if (found && directed) wr_emit_directed(&program, name, axes, single, &text);
  if (found && !directed) wr_emit_program(&program, name, type, single, &text);
  lua_pushstring(lua, text.data);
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
    for (int directed = 0; directed < 2; directed++) {
      lua_pushlightuserdata(lua, recipe);
      lua_pushboolean(lua, directed);
      lua_pushcclosure(lua, emit_traced, 2);
    }
    if (lua_pcall(lua, 3, 1, 0) == LUA_OK) return WEIR_OK;
  }
  return WR_FAILED("the stage cannot be composed: %s", lua_tostring(lua, -1));
}

weir_status wr_generate(const wr_recipe *recipe, wr_text *source, wr_text *matrices) {
  wr_recipe copy = *recipe;
  lua_State *lua = wr_lua_new();
  weir_status status = push_inputs(lua, &copy);
  if (status == WEIR_OK)
    status = wr_render(lua, "templates/program.cl", recipe->method.single, source);
  if (status == WEIR_OK && matrices) {
    lua_getfield(lua, -1, "matrices");
    for (lua_Integer i = 1; lua_geti(lua, -1, i) == LUA_TNUMBER; i++, lua_pop(lua, 1))
      wr_text_append(matrices, &(double){lua_tonumber(lua, -1)}, sizeof(double));
  }
  lua_close(lua);
  return status;
}
