/* Traced programs as OpenCL C. */
#ifndef WR_EXPRESSION_H
#define WR_EXPRESSION_H

#include "base/text.h"
#include "expr/program.h"

/* Appends `void name(const type *parameter, .., type *out)`, for a scalar or a vector `type`. */
void wr_emit_program(const wr_program *program, const char *name, const char *type, bool single,
                     wr_text *output);

/* Simplifies a program for the case that one entry of one of its parameters is 0. */
void wr_fold_zero(wr_program *program, const char *parameter, int entry);

#endif
