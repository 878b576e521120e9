/* Traced programs as OpenCL C. */
#ifndef WR_EXPRESSION_H
#define WR_EXPRESSION_H

#include "base/text.h"
#include "expr/program.h"

/* Appends `void name(const type *parameter, .., type *out)`, for a scalar or a vector `type`. */
void wr_emit_program(const wr_program *program, const char *name, const char *type, bool single,
                     wr_text *output);

/* The same for vreals, with a first parameter `constants`, and no number in the code. Each is
 * appended to the doubles in `numbers`, and read as NUMBER(first + its place there). */
void wr_emit_tunable(const wr_program *program, const char *name, int first, wr_text *numbers,
                     wr_text *output);

/* The same for vreals, with a first parameter `int axis`. If that is from 0 to `axes` - 1, the
 * other entries of the parameter `n` are taken to be 0. */
void wr_emit_directed(const wr_program *program, const char *name, int axes, bool single,
                      wr_text *output);

#endif
