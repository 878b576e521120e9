/* A traced function as straight-line code. Its JSON form, which the Lua front end writes and a
 * state file keeps, is
 *
 *   { "parameters": [ { "name": "q", "labels": ["rho", ..] }, .. ],
 *     "operations": [ ["input", 0], ["constant", 0.5], ["mul", 0, 1], .. ],
 *     "results": [2, ..] }
 *
 * An operand is the position of an earlier operation. Inputs count through all the parameters.
 *
 * A loop is the one way back. Each point leaves it on its own, so no point's result depends on
 * another's:
 *
 *   ["iterand", start]                  for each value that the loop carries
 *   ["loop", most passes, a constant]
 *   ["next", iterand, value, previous]  for each iterand; the previous "next", or else the "loop"
 *   ["until", done, last "next", loop]  assigns them all, and goes back unless it is done
 *   ["result", iterand, until]          the last value, or NaN if the passes ran out */
#ifndef WR_PROGRAM_H
#define WR_PROGRAM_H

#include "base/json.h"
#include "base/pool.h"

/* X(code, name, operands, value on the host in terms of a, b and c) */
#define WR_OPERATORS(X)                                                                            \
  X(ADD, "add", 2, (a + b))                                                                        \
  X(SUB, "sub", 2, (a - b))                                                                        \
  X(MUL, "mul", 2, (a * b))                                                                        \
  X(DIV, "div", 2, (a / b))                                                                        \
  X(NEG, "neg", 1, -a)                                                                             \
  X(MIN, "min", 2, a < b ? a : b)                                                                  \
  X(MAX, "max", 2, a > b ? a : b)                                                                  \
  X(ABS, "abs", 1, fabs(a))                                                                        \
  X(SQRT, "sqrt", 1, sqrt(a))                                                                      \
  X(EXP, "exp", 1, exp(a))                                                                         \
  X(LOG, "log", 1, log(a))                                                                         \
  X(POW, "pow", 2, pow(a, b))                                                                      \
  X(SIN, "sin", 1, sin(a))                                                                         \
  X(COS, "cos", 1, cos(a))                                                                         \
  X(TAN, "tan", 1, tan(a))                                                                         \
  X(ASIN, "asin", 1, asin(a))                                                                      \
  X(ACOS, "acos", 1, acos(a))                                                                      \
  X(ATAN2, "atan2", 2, atan2(a, b))                                                                \
  X(SINH, "sinh", 1, sinh(a))                                                                      \
  X(COSH, "cosh", 1, cosh(a))                                                                      \
  X(TANH, "tanh", 1, tanh(a))                                                                      \
  X(FLOOR, "floor", 1, floor(a))                                                                   \
  X(LT, "lt", 2, a < b)                                                                            \
  X(LE, "le", 2, a <= b)                                                                           \
  X(EQ, "eq", 2, a == b)                                                                           \
  X(BOTH, "both", 2, a != 0 && b != 0)                                                             \
  X(EITHER, "either", 2, a != 0 || b != 0)                                                         \
  X(NEGATE, "negate", 1, a == 0)                                                                   \
  X(WHERE, "where", 3, a != 0 ? b : c)                                                             \
  X(ITERAND, "iterand", 1, a)                                                                      \
  X(LOOP, "loop", 1, a)                                                                            \
  X(NEXT, "next", 3, b)                                                                            \
  X(UNTIL, "until", 3, c < 0)                                                                      \
  X(RESULT, "result", 2, b != 0 ? a : (double)NAN)

#define WR_OPERATOR_CODE(code, name, operands, value) WR_OP_##code,
typedef enum { WR_OPERATORS(WR_OPERATOR_CODE) WR_OP_INPUT, WR_OP_CONSTANT } wr_operator;

typedef struct wr_operation {
  wr_operator code;
  int operands, operand[3];
  int input;       /* of WR_OP_INPUT */
  double constant; /* of WR_OP_CONSTANT */
} wr_operation;

typedef struct wr_program {
  const json_t *parameters; /* borrowed */
  int inputs, operations, results;
  wr_operation *operation;
  int *result;
  double *registers; /* scratch, so a program serves one thread at a time */
} wr_program;

const char *wr_operator_name(wr_operator code);

/* False if `source` is not a well-formed program. `source` must outlive the program. */
bool wr_program_parse(wr_pool *pool, const json_t *source, wr_program *program);

/* Evaluates at `count` points: reads inputs[input][point] and writes results[result][point]. */
void wr_program_run(const wr_program *program, int count, const double *inputs, double *results);

#endif
