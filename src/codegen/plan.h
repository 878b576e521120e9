/* The kernels of a stage and the fields that they take, as lua/weir/scheme/plan.lua composes them.
 * The host allocates, launches and exchanges by this alone. */
#ifndef WR_PLAN_H
#define WR_PLAN_H

#include "codegen/recipe.h"
#include "shared.h"

enum { WR_MAX_REGISTERS = 4 };

/* lua/weir/scheme/fields.lua says what each means. */
typedef enum {
  WR_AT_NODES,
  WR_IN_CELLS,
  WR_ON_FACES,
  WR_IN_BATCH,
  WR_IN_LIST,
  WR_IN_GROUPS,
  WR_ON_MORTARS,
  WR_IN_TABLE,
  WR_FIELD_PLACES
} wr_field_place;

typedef struct wr_field {
  const char *name;
  wr_field_place place;
  int width;
  bool is_state; /* it is the register that the stage writes, and has no buffer of its own */
} wr_field;

typedef struct wr_planned_kernel {
  const char *name;
  int phase;
  bool library;         /* CLBlast multiplies its first field into its second */
  bool listed;          /* it goes over the blocks of a list, and not over all */
  const char *observer; /* its name in lua/weir/scheme/observers.lua, or NULL if it is of a stage */
  int fields;
  wr_field *field; /* in the order of its arguments, which follow the registers */
} wr_planned_kernel;

typedef struct wr_planned_kind {
  int kernels, fields;
  wr_planned_kernel *kernel;
  wr_field *field; /* all that its kernels take, each once */
} wr_planned_kind;

/* All the cells finish a phase, and the ranks exchange the faces of one or more node fields, before
 * any starts the next. */
typedef struct wr_phase {
  int fields;
  wr_field *sent;
} wr_phase;

typedef struct wr_planned_stage {
  int base, from, to; /* registers */
  double time;        /* of the state that it reads, as a share of the step */
} wr_planned_stage;

/* At a CFL number c, dt x rate is c scale / divisor. Above `stable` the scheme is unstable. */
typedef struct wr_step_limit {
  double scale, divisor, stable;
} wr_step_limit;

typedef struct wr_plan {
  wr_pool pool;
  json_t *source;  /* owns the names */
  int stages;      /* of a step, numbered from 1; stage 0 only limits */
  int evaluations; /* those of them that evaluate the equations */
  wr_planned_stage *stage;
  int registers; /* buffers that hold states */
  int phases;
  wr_phase *phase;
  wr_planned_kind kind[WR_MAX_KINDS]; /* as in the recipe */
  /* The kernels that fill the fields on the mortars, each at the start of its phase. Their names
   * follow the prefix of a kind of mortar. */
  wr_planned_kind mortars;
  wr_step_limit step_limit[WR_RATES];
  bool rates_may_grow; /* by much within one step */
} wr_plan;

/* Free the plan whatever the outcome. */
weir_status wr_plan_init(wr_plan *plan, const wr_recipe *recipe);
void wr_plan_free(wr_plan *plan);

#endif
