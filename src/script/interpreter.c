#include "script/interpreter.h"

#include <lualib.h>
#include <string.h>

#include "base/file.h"
#include "base/source_files.h"

/* Pushes a file of the source tree, or nothing if there is none. */
static bool push_source_file(lua_State *lua, const char *path) {
  wr_text text = {0};
  const bool found = wr_read_source_file(path, &text);
  if (found) lua_pushlstring(lua, text.data, text.length);
  wr_text_free(&text);
  return found;
}

static int search_embedded(lua_State *lua) {
  const char *name = luaL_gsub(lua, luaL_checkstring(lua, 1), ".", "/");
  const char *path = lua_pushfstring(lua, "@lua/%s.lua", name);
  if (!push_source_file(lua, path + 1)) {
    path = lua_pushfstring(lua, "@lua/%s/init.lua", name);
    if (!push_source_file(lua, path + 1)) return 0;
  }
  size_t length = 0;
  const char *text = lua_tolstring(lua, -1, &length);
  return luaL_loadbuffer(lua, text, length, path) == LUA_OK ? 1 : lua_error(lua);
}

static int list_source_files(lua_State *lua) {
  wr_text names = {0};
  wr_list_source_files(luaL_checkstring(lua, 1), &names);
  lua_pushstring(lua, names.data);
  wr_text_free(&names);
  return 1;
}

static int read_text(lua_State *lua) {
  const char *path = luaL_checkstring(lua, 1);
  wr_text text = {0};
  const bool read = wr_read_built_in(path, &text) || wr_read_text(path, &text) == WEIR_OK;
  if (read)
    lua_pushlstring(lua, text.data, text.length);
  else
    lua_pushstring(lua, wr_message());
  wr_text_free(&text);
  return read ? 1 : lua_error(lua);
}

static int call_either(lua_State *lua) {
  const int count = lua_gettop(lua);
  bool numbers = count > 0;
  for (int i = 1; i <= count; i++) numbers = numbers && lua_type(lua, i) == LUA_TNUMBER;
  const lua_CFunction direct = numbers ? lua_tocfunction(lua, lua_upvalueindex(1)) : NULL;
  if (direct) return direct(lua);
  lua_pushvalue(lua, lua_upvalueindex(numbers ? 1 : 2));
  lua_insert(lua, 1);
  lua_call(lua, count, 1);
  return 1;
}

/* overload(plain, other): a function that is `plain` on numbers, at no extra cost, since initial
 * data call it millions of times. If `plain` is written in C, it must have no upvalues. */
static int overload(lua_State *lua) {
  lua_settop(lua, 2);
  lua_pushcclosure(lua, call_either, 2);
  return 1;
}

static int open_native(lua_State *lua) {
  static const luaL_Reg functions[] = {{"read_text", read_text},
                                       {"list_source_files", list_source_files},
                                       {"overload", overload},
                                       {NULL, NULL}};
  lua_newtable(lua);
  luaL_setfuncs(lua, functions, 0);
  return 1;
}

lua_State *wr_lua_new(void) {
  lua_State *lua = luaL_newstate();
  if (!lua) wr_out_of_memory();
  lua_gc(lua, LUA_GCGEN, 0, 0); /* a case makes millions of tables that die at once */
  luaL_openlibs(lua);
  luaL_requiref(lua, "weir.native", open_native, 0);
  /* The embedded modules come second, after package.preload and ahead of anything on disk. */
  lua_getglobal(lua, "package");
  lua_getfield(lua, -1, "searchers");
  for (lua_Integer i = luaL_len(lua, -1); i >= 2; i--) {
    lua_geti(lua, -1, i);
    lua_seti(lua, -2, i + 1);
  }
  lua_pushcfunction(lua, search_embedded);
  lua_seti(lua, -2, 2);
  lua_settop(lua, 0);
  return lua;
}

void wr_lua_push_json(lua_State *lua, json_t *value) {
  if (!lua_checkstack(lua, 4)) wr_out_of_memory();
  if (json_is_object(value)) {
    lua_newtable(lua);
    for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at)) {
      wr_lua_push_json(lua, json_object_iter_value(at));
      lua_setfield(lua, -2, json_object_iter_key(at));
    }
  } else if (json_is_array(value)) {
    lua_createtable(lua, (int)json_array_size(value), 0);
    for (size_t i = 0; i < json_array_size(value); i++) {
      wr_lua_push_json(lua, json_array_get(value, i));
      lua_seti(lua, -2, (lua_Integer)i + 1);
    }
  } else if (json_is_integer(value)) {
    lua_pushinteger(lua, json_integer_value(value));
  } else if (json_is_real(value)) {
    lua_pushnumber(lua, json_real_value(value));
  } else if (json_is_string(value)) {
    lua_pushstring(lua, json_string_value(value));
  } else if (json_is_boolean(value)) {
    lua_pushboolean(lua, json_is_true(value));
  } else {
    lua_pushnil(lua);
  }
}

static json_t *table_to_json(lua_State *lua, int index) {
  if (!lua_checkstack(lua, 4)) wr_out_of_memory();
  json_t *object = json_object();
  for (lua_pushnil(lua); lua_next(lua, index); lua_pop(lua, 1))
    if (lua_type(lua, -2) == LUA_TSTRING)
      json_object_set_new(object, lua_tostring(lua, -2), wr_lua_to_json(lua, -1));
  if (json_object_size(object)) return object;
  json_decref(object);
  json_t *array = json_array();
  for (lua_Integer i = 1; lua_rawgeti(lua, index, i) != LUA_TNIL; i++, lua_pop(lua, 1))
    json_array_append_new(array, wr_lua_to_json(lua, -1));
  lua_pop(lua, 1);
  return array;
}

json_t *wr_lua_to_json(lua_State *lua, int index) {
  switch (lua_type(lua, index)) {
  case LUA_TTABLE:
    return table_to_json(lua, lua_absindex(lua, index));
  case LUA_TNUMBER:
    return lua_isinteger(lua, index) ? json_integer(lua_tointeger(lua, index))
                                     : wr_json_number(lua_tonumber(lua, index));
  case LUA_TSTRING:
    return wr_json_text(lua_tostring(lua, index));
  case LUA_TBOOLEAN:
    return json_boolean(lua_toboolean(lua, index));
  default:
    return json_null();
  }
}
