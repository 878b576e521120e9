/* The template engine. A template is text, but for three things:
 *
 *   % code       a line of Lua, which loops, branches or calls include(path, variables)
 *   ${value}     a hole: a string, an integer, a boolean, a real literal, a list of names, or a
 *                table of numbers as a C initialiser. An empty string takes the next space away.
 *   @name        the variable `prefix`, then the name
 *
 * An included template sees the variables it is given and those of its includer, but not the
 * includer's locals. Reading any other name is an error, and so is assigning to one. */
#ifndef WR_TEMPLATE_H
#define WR_TEMPLATE_H

#include <lauxlib.h>

#include "base/text.h"

/* Appends the embedded template `path` to `output`, with the table on top of the stack as its
 * variables. Real literals are in single precision if `single`. */
weir_status wr_render(lua_State *lua, const char *path, bool single, wr_text *output);

/* A real number as OpenCL C reads it back exactly. */
wr_phrase wr_literal(double value, bool single);

#endif
