#include "codegen/template.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/source_files.h"

enum { TABLE_WIDTH = 76, WIDTH = 120 }; /* columns */

typedef struct renderer {
  wr_text *output;
  bool single;
  int margin;        /* the indentation that includes have added */
  const char *part;  /* the path of the template in hand, macros aside */
  char heading[128]; /* the last such path that was written */
  bool drop_space;   /* the last hole was empty */
} renderer;

wr_phrase wr_literal(double value, bool single) {
  if (single) value = (double)(float)value;
  wr_phrase literal = wr_show_exactly(value, single);
  const size_t length = strlen(literal.text);
  if (isinf(value))
    snprintf(literal.text, sizeof literal.text, "%sINFINITY", value < 0 ? "-" : "");
  else
    snprintf(literal.text + length, sizeof literal.text - length, "%s%s",
             strpbrk(literal.text, ".e") ? "" : ".0", single ? "f" : "");
  return literal;
}

/* Turns one line of text into the arguments of a call. Returns false at an unclosed hole. */
static bool translate_text(const char *at, const char *end, wr_text *code) {
  wr_text_printf(code, "\"");
  for (; at < end; at++) {
    if (at[0] == '$' && at[1] == '{') {
      const char *start = at += 2;
      for (int depth = 1; at < end && (depth += (*at == '{') - (*at == '}')) > 0;) at++;
      if (at == end) return false;
      wr_text_printf(code, "\", (%.*s), \"", (int)(at - start), start);
    } else if (*at == '@') {
      wr_text_printf(code, "\", prefix, \"");
    } else {
      wr_text_printf(code, "%s%c", *at == '"' || *at == '\\' ? "\\" : "", *at);
    }
  }
  wr_text_printf(code, "\"");
  return true;
}

/* Pushes the template as a function of its variables. Its lines keep their numbers. */
static void compile(lua_State *lua, const char *path) {
  wr_text file = {0}, code = {0};
  if (!wr_read_source_file(path, &file)) luaL_error(lua, "there is no template %s", path);
  const char *text = file.data;
  wr_text_printf(&code, "local _ENV, _line, _include, _indent = ...; "
                        "local function include(p, v) _include(p, v or {}, _ENV, _indent) end ");
  while (text && *text) {
    const char *end = text + strcspn(text, "\n"), *first = text + strspn(text, " ");
    if (*first == '%') {
      if (strncmp(first, "% include(", 10) == 0)
        wr_text_printf(&code, "_indent = %d; ", (int)(first - text));
      wr_text_printf(&code, "%.*s\n", (int)(end - first - 1), first + 1);
    } else {
      wr_text_printf(&code, "_line(");
      wr_text_printf(&code, "%s\n", translate_text(text, end, &code) ? ")" : "");
    }
    text = end + (*end != '\0');
  }
  const int status =
      luaL_loadbuffer(lua, code.data, code.length, lua_pushfstring(lua, "@%s", path));
  wr_text_free(&file);
  wr_text_free(&code);
  if (status != LUA_OK) lua_error(lua);
}

static int column(const wr_text *output) {
  size_t start = output->length;
  while (start && output->data[start - 1] != '\n') start--;
  return (int)(output->length - start);
}

static void break_line(renderer *self, int indent) {
  wr_text_printf(self->output, "\n%*s", indent, "");
}

/* Of the table on top of the stack. */
static bool starts_with_real(lua_State *lua) {
  const bool real = lua_geti(lua, -1, 1) == LUA_TNUMBER && !lua_isinteger(lua, -1);
  lua_pop(lua, 1);
  return real;
}

/* Breaks the line in hand after commas until it fits, unless it is a macro or has a comment. */
static void wrap_line(renderer *self, int indent) {
  wr_text *output = self->output;
  while (column(output) > WIDTH) {
    char *line = output->data + output->length - column(output), *comma = line + WIDTH - 1;
    const bool continues = line - output->data >= 2 && line[-2] == '\\';
    if (continues || strpbrk(line, "#\\") || strstr(line, "//")) return;
    while (comma > line + indent && strncmp(comma, ", ", 2) != 0) comma--;
    if (comma == line + indent) return;
    wr_text rest = {0};
    wr_text_printf(&rest, "%s", comma + 2);
    output->length = (size_t)(comma + 1 - output->data);
    break_line(self, indent);
    wr_text_append(output, rest.data, rest.length);
    wr_text_free(&rest);
  }
}

static void put_value(renderer *self, lua_State *lua, int index, int indent) {
  if (lua_type(lua, index) == LUA_TNUMBER && !lua_isinteger(lua, index)) {
    wr_text_printf(self->output, "%s", wr_literal(lua_tonumber(lua, index), self->single).text);
  } else if (lua_istable(lua, index)) {
    const bool names = lua_geti(lua, index, 1) == LUA_TSTRING;
    lua_pop(lua, 1);
    wr_text_printf(self->output, "%s", names ? "" : "{");
    for (lua_Integer i = 1; lua_geti(lua, index, i) != LUA_TNIL; i++, lua_pop(lua, 1)) {
      const bool row = lua_istable(lua, -1) && (luaL_len(lua, -1) > 3 || starts_with_real(lua));
      if (i > 1) wr_text_printf(self->output, ",");
      if (row || (!names && column(self->output) > TABLE_WIDTH))
        break_line(self, indent + 2);
      else if (i > 1)
        wr_text_printf(self->output, " ");
      put_value(self, lua, lua_gettop(lua), indent + 2);
    }
    lua_pop(lua, 1);
    wr_text_printf(self->output, "%s", names ? "" : "}");
  } else if (lua_isboolean(lua, index)) {
    wr_text_printf(self->output, "%s", lua_toboolean(lua, index) ? "true" : "false");
  } else {
    if (!lua_isstring(lua, index)) luaL_error(lua, "a hole is %s", luaL_typename(lua, index));
    const char *c = lua_tostring(lua, index);
    if (self->drop_space && *c == ' ') c++;
    for (; *c; c++) {
      if (*c == '\n')
        break_line(self, indent);
      else
        wr_text_append(self->output, c, 1);
    }
  }
}

static bool ends_with(const wr_text *text, const char *end) {
  return text->length < strlen(end) || strcmp(text->data + text->length - strlen(end), end) == 0;
}

/* _line(text, hole, text, ..). Blank lines do not pile up. */
static int put_line(lua_State *lua) {
  renderer *self = lua_touserdata(lua, lua_upvalueindex(1));
  const char *first = lua_tostring(lua, 1);
  const int pieces = lua_gettop(lua), indent = (int)strspn(first, " ");
  const bool blank = pieces == 1 && !*first;
  if (blank && ends_with(self->output, "\n\n")) return 0;
  if (!blank && self->part && strcmp(self->part, self->heading) != 0) {
    snprintf(self->heading, sizeof self->heading, "%s", self->part);
    wr_text_printf(self->output, "%s// ---- %s\n", ends_with(self->output, "\n\n") ? "" : "\n",
                   self->part);
  }
  if (!blank) wr_text_printf(self->output, "%*s", self->margin, "");
  self->drop_space = false;
  for (int i = 1; i <= pieces; i++) {
    const bool spaced = ends_with(self->output, " ") || ends_with(self->output, "\n");
    put_value(self, lua, i, self->margin + indent);
    self->drop_space =
        i % 2 == 0 && spaced && lua_type(lua, i) == LUA_TSTRING && !*lua_tostring(lua, i);
  }
  wrap_line(self, self->margin + indent + 4);
  break_line(self, 0);
  return 0;
}

/* The __index of the outermost variables. Lua's own functions are the only other names. */
static int look_up(lua_State *lua) {
  const char *name = luaL_checkstring(lua, 2);
  return lua_getglobal(lua, name) != LUA_TNIL ? 1 : luaL_error(lua, "there is no input '%s'", name);
}

static int refuse_assignment(lua_State *lua) {
  return luaL_error(lua, "'%s' must be declared local", luaL_checkstring(lua, 2));
}

/* Has the table at `index` take what it lacks from the value on top of the stack, which it pops. */
static void chain(lua_State *lua, int index) {
  lua_newtable(lua);
  lua_insert(lua, -2);
  lua_setfield(lua, -2, "__index");
  lua_pushcfunction(lua, refuse_assignment);
  lua_setfield(lua, -2, "__newindex");
  lua_setmetatable(lua, index);
}

/* _include(path, variables, the includer's variables, indentation) */
static int include(lua_State *lua) {
  renderer *self = lua_touserdata(lua, lua_upvalueindex(1));
  const char *path = luaL_checkstring(lua, 1);
  const int indent = (int)luaL_optinteger(lua, 4, 0);
  lua_pushvalue(lua, 3);
  chain(lua, 2);
  compile(lua, path);
  lua_pushvalue(lua, 2);
  lua_pushlightuserdata(lua, self);
  lua_pushcclosure(lua, put_line, 1);
  lua_pushlightuserdata(lua, self);
  lua_pushcclosure(lua, include, 1);
  /* An include that is given variables is a macro. Any other is a part, and gets a heading. */
  lua_pushnil(lua);
  const bool macro = lua_next(lua, 2);
  if (macro) lua_pop(lua, 2);
  const char *outer = self->part;
  if (!macro && !indent) self->part = path;
  self->margin += indent;
  lua_call(lua, 3, 0);
  self->margin -= indent;
  self->part = outer;
  return 0;
}

weir_status wr_render(lua_State *lua, const char *path, bool single, wr_text *output) {
  renderer self = {.output = output, .single = single};
  const int inputs = lua_gettop(lua);
  lua_pushlightuserdata(lua, &self);
  lua_pushcclosure(lua, include, 1);
  lua_pushstring(lua, path);
  lua_pushvalue(lua, inputs);
  lua_pushcfunction(lua, look_up);
  if (lua_pcall(lua, 3, 0, 0) == LUA_OK) return WEIR_OK;
  return WR_FAILED("a kernel template failed: %s", lua_tostring(lua, -1));
}
