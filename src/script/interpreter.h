/* A Lua state that can require the embedded modules, and JSON as the way data gets in and out. */
#ifndef WR_INTERPRETER_H
#define WR_INTERPRETER_H

#include <lauxlib.h>

#include "base/json.h"

lua_State *wr_lua_new(void);
void wr_lua_push_json(lua_State *lua, json_t *value);
/* A table becomes an object if it has a key that is a string, and an array otherwise. */
json_t *wr_lua_to_json(lua_State *lua, int index);

#endif
