#include "expr/program.h"

#include <math.h>
#include <string.h>

enum { BATCH = 128, MOST_PASSES = 100000 /* as in lua/weir/limits.lua */ };

#define DESCRIBE(code, name, operands, value) {name, operands},
static const struct {
  const char *name;
  int operands;
} operators[] = {WR_OPERATORS(DESCRIBE)};

const char *wr_operator_name(wr_operator code) {
  return operators[code].name;
}

static bool read_index(const json_t *value, int limit, int *index) {
  if (!json_is_integer(value) || json_integer_value(value) < 0 ||
      json_integer_value(value) >= limit)
    return false;
  *index = (int)json_integer_value(value);
  return true;
}

static bool parse_operation(const json_t *source, int position, int inputs, wr_operation *op) {
  const char *name = json_string_value(json_array_get(source, 0));
  const json_t *first = json_array_get(source, 1);
  if (!name) return false;
  if (strcmp(name, "input") == 0) {
    op->code = WR_OP_INPUT;
    return read_index(first, inputs, &op->input);
  }
  if (strcmp(name, "constant") == 0 || strcmp(name, "infinity") == 0) {
    op->code = WR_OP_CONSTANT;
    op->constant = json_number_value(first) * (name[0] == 'i' ? HUGE_VAL : 1);
    return json_is_number(first);
  }
  for (int code = 0; code < WR_OP_INPUT; code++) {
    if (strcmp(name, operators[code].name) != 0) continue;
    op->code = (wr_operator)code;
    op->operands = operators[code].operands;
    for (int k = 0; k < op->operands; k++)
      if (!read_index(json_array_get(source, (size_t)k + 1), position, &op->operand[k]))
        return false;
    return true;
  }
  return false;
}

/* Whether the loops nest and end, and assign only to iterands. */
static bool has_sound_loops(wr_pool *pool, const wr_program *program) {
  const wr_operation *all = program->operation;
  struct {
    int loop, last;
    double passes;
  } *open = wr_alloc(pool, (size_t)program->operations + 1, sizeof *open);
  int depth = 0;
  open->passes = 1;
  for (int i = 0; i < program->operations; i++) {
    const int *operand = all[i].operand;
    if (all[i].code == WR_OP_LOOP) {
      const double most = all[operand[0]].constant, passes = most * open[depth++].passes;
      if (!(most >= 1 && most == floor(most) && passes <= MOST_PASSES)) return false;
      open[depth].loop = open[depth].last = i;
      open[depth].passes = passes;
    } else if (all[i].code == WR_OP_NEXT) {
      if (!depth || all[operand[0]].code != WR_OP_ITERAND || operand[2] != open[depth].last)
        return false;
      open[depth].last = i;
    } else if (all[i].code == WR_OP_UNTIL) {
      if (!depth || operand[1] != open[depth].last || operand[2] != open[depth].loop) return false;
      depth--;
    }
  }
  return depth == 0;
}

bool wr_program_parse(wr_pool *pool, const json_t *source, wr_program *program) {
  const json_t *operations = json_object_get(source, "operations");
  const json_t *results = json_object_get(source, "results");
  *program = (wr_program){.parameters = json_object_get(source, "parameters"),
                          .operations = (int)json_array_size(operations),
                          .results = (int)json_array_size(results)};
  if (!json_is_array(program->parameters)) return false;
  for (size_t p = 0; p < json_array_size(program->parameters); p++)
    program->inputs +=
        (int)json_array_size(json_object_get(json_array_get(program->parameters, p), "labels"));
  program->operation = WR_NEW(pool, wr_operation, program->operations);
  program->result = WR_NEW(pool, int, program->results);
  program->registers = wr_alloc(pool, (size_t)program->operations, sizeof(double[BATCH]));
  for (int i = 0; i < program->operations; i++)
    if (!parse_operation(json_array_get(operations, (size_t)i), i, program->inputs,
                         &program->operation[i]))
      return false;
  for (int i = 0; i < program->results; i++)
    if (!read_index(json_array_get(results, (size_t)i), program->operations, &program->result[i]))
      return false;
  return has_sound_loops(pool, program);
}

#define EVALUATE(code, name, operands, value)                                                      \
  case WR_OP_##code:                                                                               \
    for (int i = 0; i < count; i++) {                                                              \
      const double a = first[i], b = second[i], c = third[i];                                      \
      (void)a, (void)b, (void)c;                                                                   \
      out[i] = (value);                                                                            \
    }                                                                                              \
    break;

static void evaluate(const wr_operation *op, const double *registers, int count,
                     double *restrict out) {
  const double *first = registers + op->operand[0] * BATCH;
  const double *second = registers + op->operand[1] * BATCH;
  const double *third = registers + op->operand[2] * BATCH;
  switch (op->code) {
    WR_OPERATORS(EVALUATE)
  default:
    for (int i = 0; i < count; i++) out[i] = op->constant;
  }
}

/* Ends a pass of a loop, whose register holds each point's passes left, or -1 once it is done.
 * Returns whether any point needs another. */
static bool end_pass(const wr_program *program, const wr_operation *until, int count) {
  const double *done = program->registers + until->operand[0] * BATCH;
  double *left = program->registers + until->operand[2] * BATCH;
  bool again = false;
  for (int i = 0; i < count; i++) {
    if (left[i] <= 0) continue;
    left[i] = done[i] != 0 ? -1 : left[i] - 1;
    again = again || left[i] > 0;
    for (int k = until->operand[1]; k != until->operand[2]; k = program->operation[k].operand[2])
      program->registers[program->operation[k].operand[0] * BATCH + i] =
          program->registers[k * BATCH + i];
  }
  return again;
}

void wr_program_run(const wr_program *program, int count, const double *inputs, double *results) {
  for (int first = 0; first < count; first += BATCH) {
    const int size = count - first < BATCH ? count - first : BATCH;
    const size_t bytes = (size_t)size * sizeof *inputs;
    for (int i = 0; i < program->operations; i++) {
      const wr_operation *op = &program->operation[i];
      double *out = program->registers + i * BATCH;
      if (op->code == WR_OP_INPUT)
        memcpy(out, inputs + op->input * count + first, bytes);
      else if (op->code == WR_OP_UNTIL && end_pass(program, op, size))
        i = op->operand[2];
      else
        evaluate(op, program->registers, size, out);
    }
    for (int r = 0; r < program->results; r++)
      memcpy(results + r * count + first, program->registers + program->result[r] * BATCH, bytes);
  }
}
