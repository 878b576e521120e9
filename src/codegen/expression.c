#include "codegen/expression.h"

#include <ctype.h>
#include <string.h>

#include "codegen/template.h"

/* Operations that are used once are written inside their user, this many deep at most. That reads
 * better, and only within one expression may the compiler fuse a multiply and an add. */
enum { DEEPEST = 3, LONGEST_LABEL = 24 };

/* A digit stands for that operand. An operator with no form is the built-in of the same name. */
static const char *const forms[WR_OP_INPUT] = {
    [WR_OP_ADD] = "0 + 1",         [WR_OP_SUB] = "0 - 1",   [WR_OP_MUL] = "0 * 1",
    [WR_OP_DIV] = "0 / 1",         [WR_OP_NEG] = "-0",      [WR_OP_MIN] = "0 < 1 ? 0 : 1",
    [WR_OP_MAX] = "0 > 1 ? 0 : 1", [WR_OP_ABS] = "fabs(0)", [WR_OP_LT] = "0 < 1",
    [WR_OP_LE] = "0 <= 1",         [WR_OP_EQ] = "0 == 1",   [WR_OP_BOTH] = "0 && 1",
    [WR_OP_EITHER] = "0 || 1",     [WR_OP_NEGATE] = "!0",   [WR_OP_WHERE] = "0 ? 1 : 2",
    [WR_OP_ITERAND] = "0",         [WR_OP_NEXT] = "1",      [WR_OP_RESULT] = "1 ? 0 : 0 * NAN"};

typedef struct emitter {
  const wr_program *program;
  const char *type;
  bool single;
  const char **name; /* [operation]: NULL if it is written in place */
  wr_text *numbers;  /* NULL if constants are written out */
  int first_number;
  wr_text *output;
} emitter;

static bool is_condition(wr_operator code) {
  return code >= WR_OP_LT && code <= WR_OP_NEGATE;
}

static void put_operation(const emitter *self, int index);

static void put_operand(const emitter *self, int index, bool typed) {
  const wr_operation *op = &self->program->operation[index];
  if (op->code == WR_OP_CONSTANT && self->numbers) {
    /* Each use has its own, so that the code does not show which numbers are equal. */
    const size_t place = (size_t)self->first_number + self->numbers->length / sizeof op->constant;
    wr_text_printf(self->output, "%sNUMBER(%zu)", typed ? "(vreal)" : "", place);
    wr_text_append(self->numbers, &op->constant, sizeof op->constant);
  } else if (op->code == WR_OP_CONSTANT) {
    const wr_phrase literal = wr_literal(op->constant, self->single);
    if (typed)
      wr_text_printf(self->output, "(%s)(%s)", self->type, literal.text);
    else
      wr_text_printf(self->output, literal.text[0] == '-' ? "(%s)" : "%s", literal.text);
  } else if (self->name[index]) {
    wr_text_printf(self->output, "%s", self->name[index]);
  } else {
    wr_text_printf(self->output, "(");
    put_operation(self, index);
    wr_text_printf(self->output, ")");
  }
}

static void put_operation(const emitter *self, int index) {
  const wr_operation *op = &self->program->operation[index];
  const char *form = forms[op->code];
  if (!form) {
    wr_text_printf(self->output, "%s", wr_operator_name(op->code));
    form = op->operands == 1 ? "(0)" : "(0, 1)";
  }
  for (; *form; form++) {
    if (*form >= '0' && *form <= '2')
      put_operand(self, op->operand[*form - '0'], op->code > WR_OP_NEG);
    else
      wr_text_append(self->output, form, 1);
  }
}

/* Names an input. The user's label only ever contributes letters, digits and underscores. */
static const char *declare_input(const emitter *self, wr_pool *pool, int input) {
  const json_t *parameter = json_array_get(self->program->parameters, 0);
  size_t at = (size_t)input;
  for (size_t p = 1; at >= json_array_size(json_object_get(parameter, "labels")); p++) {
    at -= json_array_size(json_object_get(parameter, "labels"));
    parameter = json_array_get(self->program->parameters, p);
  }
  const char *array = wr_json_get_text(parameter, "name", "");
  const char *label = json_string_value(json_array_get(json_object_get(parameter, "labels"), at));
  if (!label || !*label) return wr_format(pool, "%s[%zu]", array, at);
  char *name = wr_format(pool, "%s%zu_%.*s", array, at, LONGEST_LABEL, label);
  for (char *c = name; *c; c++)
    if (!isalnum((unsigned char)*c)) *c = '_';
  wr_text_printf(self->output, "  const %s %s = %s[%zu];\n", self->type, name, array, at);
  return name;
}

static bool is_zero(const wr_program *program, int index) {
  return program->operation[index].code == WR_OP_CONSTANT &&
         program->operation[index].constant == 0;
}

/* Simplifies a program for the case that one entry of one of its parameters is 0. */
static void fold_zero(wr_program *program, const char *parameter, int entry) {
  int input = entry;
  for (size_t p = 0; p < json_array_size(program->parameters); p++) {
    const json_t *each = json_array_get(program->parameters, p);
    if (strcmp(wr_json_get_text(each, "name", ""), parameter) == 0) break;
    input += (int)json_array_size(json_object_get(each, "labels"));
  }
  wr_pool pool = {0};
  int *same = WR_NEW(&pool, int, program->operations); /* an operation with the same value */
  for (int i = 0; i < program->operations; i++) {
    wr_operation *op = &program->operation[i];
    for (int k = 0; k < op->operands; k++) op->operand[k] = same[op->operand[k]];
    const bool first = op->operands > 0 && is_zero(program, op->operand[0]);
    const bool second = op->operands > 1 && is_zero(program, op->operand[1]);
    same[i] = i;
    if ((op->code == WR_OP_INPUT && op->input == input) ||
        (op->code == WR_OP_MUL && (first || second)) ||
        ((op->code == WR_OP_DIV || op->code == WR_OP_NEG) && first))
      *op = (wr_operation){.code = WR_OP_CONSTANT};
    else if ((op->code == WR_OP_ADD || op->code == WR_OP_SUB) && second)
      same[i] = op->operand[0];
    else if (op->code == WR_OP_ADD && first)
      same[i] = op->operand[1];
  }
  for (int r = 0; r < program->results; r++) program->result[r] = same[program->result[r]];
  wr_pool_free(&pool);
}

/* Each of the program's parameters after `before`, and a comma. */
static void put_parameters(const wr_program *program, const char *before, wr_text *output) {
  for (size_t p = 0; p < json_array_size(program->parameters); p++)
    wr_text_printf(output, "%s%s, ", before,
                   wr_json_get_text(json_array_get(program->parameters, p), "name", ""));
}

/* Opens or closes a loop. Its name is the mask of the lanes that are still in it. */
static void put_loop(const emitter *self, int index) {
  const wr_operation *all = self->program->operation, *op = &all[index];
  const char *type = self->type, *name = self->name[index];
  if (op->code == WR_OP_LOOP) {
    const bool has_lanes = strcmp(type, "vreal") == 0;
    wr_text_printf(self->output, "  %s_mask %s = (%s)(0) == 0;\n", type, name, type);
    wr_text_printf(self->output, "  ROLLED for (int pass = 0; pass < %.0f && %s(%s); pass++) {\n",
                   all[op->operand[0]].constant, has_lanes ? "ANY" : "", name);
    return;
  }
  const char *going = self->name[op->operand[2]];
  wr_text_printf(self->output, "  const %s_mask done = ", type);
  put_operand(self, op->operand[0], true);
  wr_text_printf(self->output, ";\n");
  for (int k = op->operand[1]; k != op->operand[2]; k = all[k].operand[2]) {
    const char *iterand = self->name[all[k].operand[0]];
    wr_text_printf(self->output, "  %s = %s ? %s : %s;\n", iterand, going, self->name[k], iterand);
  }
  wr_text_printf(self->output, "  %s = %s && !done;\n  }\n  const %s_mask %s = !%s;\n", going,
                 going, type, name, going);
}

static void emit(emitter self, const char *name) {
  wr_pool pool = {0};
  const wr_program *program = self.program;
  const char *type = self.type;
  wr_text *output = self.output;
  self.name = WR_NEW(&pool, const char *, program->operations);
  int *uses = WR_NEW(&pool, int, program->operations);
  int *depth = WR_NEW(&pool, int, program->operations);
  for (int r = 0; r < program->results; r++) uses[program->result[r]] += 2;
  for (int i = program->operations - 1; i >= 0; i--) {
    const wr_operation *op = &program->operation[i];
    const bool repeats = op->code == WR_OP_MIN || op->code == WR_OP_MAX || op->code == WR_OP_WHERE;
    for (int k = 0; uses[i] && k < op->operands; k++) uses[op->operand[k]] += 1 + repeats;
  }

  wr_text_printf(output, "INLINE void %s(%s", name,
                 self.numbers ? "const global run_constants *constants,\n    " : "");
  put_parameters(program, wr_format(&pool, "const %s *", type), output);
  wr_text_printf(output, "%s *out) {\n", type);
  for (int i = 0, named = 0; i < program->operations; i++) {
    const wr_operation *op = &program->operation[i];
    if (!uses[i]) continue;
    if (op->code == WR_OP_INPUT) self.name[i] = declare_input(&self, &pool, op->input);
    if (op->code >= WR_OP_INPUT) continue;
    for (int k = 0; k < op->operands; k++)
      if (depth[op->operand[k]] >= depth[i]) depth[i] = depth[op->operand[k]] + 1;
    const bool chooses = op->code == WR_OP_MIN || op->code == WR_OP_MAX;
    const bool named_always = chooses || op->code >= WR_OP_ITERAND;
    if (uses[i] == 1 && !named_always && depth[i] <= DEEPEST + (op->code == WR_OP_MUL)) continue;
    depth[i] = 0;
    self.name[i] = wr_format(&pool, "a%d", ++named);
    if (op->code == WR_OP_LOOP || op->code == WR_OP_UNTIL) {
      put_loop(&self, i);
      continue;
    }
    wr_text_printf(output, "  %s%s%s %s = ", op->code == WR_OP_ITERAND ? "" : "const ", type,
                   is_condition(op->code) ? "_mask" : "", self.name[i]);
    put_operation(&self, i);
    wr_text_printf(output, ";\n");
  }
  for (int r = 0; r < program->results; r++) {
    wr_text_printf(output, "  out[%d] = ", r);
    put_operand(&self, program->result[r], false);
    wr_text_printf(output, ";\n");
  }
  wr_text_printf(output, "}");
  wr_pool_free(&pool);
}

void wr_emit_program(const wr_program *program, const char *name, const char *type, bool single,
                     wr_text *output) {
  emit((emitter){.program = program, .type = type, .single = single, .output = output}, name);
}

void wr_emit_tunable(const wr_program *program, const char *name, int first, wr_text *numbers,
                     wr_text *output) {
  emit((emitter){.program = program,
                 .type = "vreal",
                 .numbers = numbers,
                 .first_number = first,
                 .output = output},
       name);
}

void wr_emit_directed(const wr_program *program, const char *name, int axes, bool single,
                      wr_text *output) {
  wr_pool pool = {0};
  const char **variant = WR_NEW(&pool, const char *, axes + 1);
  for (int axis = 0; axis <= axes; axis++) {
    wr_program copy = *program;
    copy.operation = memcpy(WR_NEW(&pool, wr_operation, program->operations), program->operation,
                            (size_t)program->operations * sizeof *copy.operation);
    copy.result = memcpy(WR_NEW(&pool, int, program->results), program->result,
                         (size_t)program->results * sizeof *copy.result);
    for (int d = 0; d < axes && axis < axes; d++)
      if (d != axis) fold_zero(&copy, "n", d);
    variant[axis] = axis < axes ? wr_format(&pool, "%s_along_%c", name, 'x' + axis)
                                : wr_format(&pool, "%s_along_n", name);
    wr_emit_program(&copy, variant[axis], "vreal", single, output);
    wr_text_printf(output, "\n\n");
  }
  wr_text_printf(output, "INLINE void %s(int axis, ", name);
  put_parameters(program, "const vreal *", output);
  wr_text_printf(output, "vreal *out) {\n");
  for (int axis = 0; axis <= axes; axis++) {
    wr_text_printf(output, "  %s", axis ? "else " : "");
    if (axis < axes) wr_text_printf(output, "if (axis == %d) ", axis);
    wr_text_printf(output, "%s(", variant[axis]);
    put_parameters(program, "", output);
    wr_text_printf(output, "out);\n");
  }
  wr_text_printf(output, "}");
  wr_pool_free(&pool);
}
