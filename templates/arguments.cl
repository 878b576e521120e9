// What every kernel of a stage is given: src/solver/setup.c passes the buffers, and step.c the rest.
// With CLBlast, phase 0 of a stage writes the operands of a product and phase 1 takes its result.
#define ARGUMENTS \
  global vreal *state0, global vreal *state1, global vreal *state2, const global vreal *geometries, \
  const global int4 *links, const global int *records, const global int *node_lists, \
  const global real *turns, const global real *levels, const global real *clock, \
  const global long *tally, global int *reports, global real *rates, global vreal *marks, \
  global real *stacks, global vreal *operands, const global vreal *products, global int *tickets, \
  int first_value, int first_slot, int first_report, int blocks, int stage, int phase, int turn
