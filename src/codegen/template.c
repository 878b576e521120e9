#include "codegen/template.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/file.h"

enum { WIDTH = 100 };

typedef struct renderer {
  wr_text *output;
  bool single;
  int margin;     /* the indentation that includes have added */
  char path[128]; /* where the compiler takes the next line to come from */
  lua_Integer line;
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
  const char *text = wr_embedded(path);
  if (!text) luaL_error(lua, "there is no template %s", path);
  wr_text code = {0};
  wr_text_printf(&code, "local _ENV, _indent = ...; "
                        "local function include(p, v) _include(p, v or {}, _ENV, _indent) end ");
  for (int line = 1; text && *text; line++) {
    const char *end = text + strcspn(text, "\n"), *first = text + strspn(text, " ");
    if (*first == '%') {
      if (strncmp(first, "% include(", 10) == 0)
        wr_text_printf(&code, "_indent = %d; ", (int)(first - text));
      wr_text_printf(&code, "%.*s\n", (int)(end - first - 1), first + 1);
    } else {
      wr_text_printf(&code, "_line(\"%s\", %d, ", path, line);
      wr_text_printf(&code, "%s\n", translate_text(text, end, &code) ? ")" : "");
    }
    text = end + (*end != '\0');
  }
  const int status =
      luaL_loadbuffer(lua, code.data, code.length, lua_pushfstring(lua, "@%s", path));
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
  self->line++;
}

static void put_value(renderer *self, lua_State *lua, int index, int indent) {
  if (lua_type(lua, index) == LUA_TNUMBER && !lua_isinteger(lua, index)) {
    wr_text_printf(self->output, "%s", wr_literal(lua_tonumber(lua, index), self->single).text);
  } else if (lua_istable(lua, index)) {
    wr_text_printf(self->output, "{");
    for (lua_Integer i = 1; lua_geti(lua, index, i) != LUA_TNIL; i++, lua_pop(lua, 1)) {
      const bool row = lua_istable(lua, -1) && luaL_len(lua, -1) > 3;
      if (i > 1) wr_text_printf(self->output, ",");
      if (row || column(self->output) > WIDTH - 24)
        break_line(self, indent + 2);
      else if (i > 1)
        wr_text_printf(self->output, " ");
      put_value(self, lua, lua_gettop(lua), indent + 2);
    }
    lua_pop(lua, 1);
    wr_text_printf(self->output, "}");
  } else {
    if (!lua_isstring(lua, index)) luaL_error(lua, "a hole is %s", luaL_typename(lua, index));
    for (const char *c = lua_tostring(lua, index); c && *c; c++) {
      if (*c == '\n')
        break_line(self, indent);
      else
        wr_text_append(self->output, c, 1);
    }
  }
}

/* _line(path, number, text, hole, text, ..) */
static int put_line(lua_State *lua) {
  renderer *self = lua_touserdata(lua, lua_upvalueindex(1));
  const char *path = lua_tostring(lua, 1), *first = lua_tostring(lua, 3);
  const int pieces = lua_gettop(lua), indent = (int)strspn(first, " ");
  /* The compiler has nothing to say of a blank line, a comment or a lone brace. */
  const bool quiet = pieces == 3 && (!first[indent] || strcmp(first + indent, "}") == 0 ||
                                     strncmp(first + indent, "//", 2) == 0);
  if (!quiet && (self->line != lua_tointeger(lua, 2) || strcmp(self->path, path) != 0)) {
    self->line = lua_tointeger(lua, 2);
    wr_text_printf(self->output, "#line %d", (int)self->line);
    if (strcmp(self->path, path) != 0) wr_text_printf(self->output, " \"%s\"", path);
    wr_text_printf(self->output, "\n");
    snprintf(self->path, sizeof self->path, "%s", path);
  }
  if (pieces > 3 || *first) wr_text_printf(self->output, "%*s", self->margin, "");
  for (int i = 3; i <= pieces; i++) put_value(self, lua, i, self->margin + indent);
  break_line(self, 0);
  return 0;
}

/* _include(path, variables, the includer's variables, indentation) */
static int include(lua_State *lua) {
  renderer *self = lua_touserdata(lua, lua_upvalueindex(1));
  const int indent = (int)luaL_optinteger(lua, 4, 0);
  lua_newtable(lua);
  lua_pushvalue(lua, 3);
  lua_setfield(lua, -2, "__index");
  lua_setmetatable(lua, 2);
  compile(lua, luaL_checkstring(lua, 1));
  lua_pushvalue(lua, 2);
  self->margin += indent;
  lua_call(lua, 1, 0);
  self->margin -= indent;
  return 0;
}

weir_status wr_render(lua_State *lua, const char *path, bool single, wr_text *output) {
  static const luaL_Reg functions[] = {{"_line", put_line}, {"_include", include}, {NULL, NULL}};
  renderer self = {.output = output, .single = single};
  lua_pushglobaltable(lua);
  lua_pushlightuserdata(lua, &self);
  luaL_setfuncs(lua, functions, 1);
  lua_getfield(lua, -1, "_include");
  lua_pushstring(lua, path);
  lua_newtable(lua);
  lua_pushglobaltable(lua);
  if (lua_pcall(lua, 3, 0, 0) == LUA_OK) return WEIR_OK;
  return WR_FAILED("a kernel template failed: %s", lua_tostring(lua, -1));
}
