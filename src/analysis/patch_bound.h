/* Proven bounds on a constraint over one Bernstein patch, by interval arithmetic. */
#ifndef WR_PATCH_BOUND_H
#define WR_PATCH_BOUND_H

#include "analysis/patch.h"

/* A constraint's value times a sign: 1 for its lower bound, and -1 for its upper one. */
typedef struct wr_signed_constraint {
  int constraint, sign;
} wr_signed_constraint;

typedef struct wr_patch_bound {
  double least;    /* no point of the patch has less */
  double attained; /* some point has this or less */
  int edge;        /* along which halving should raise `least` most, or -1 if none can */
} wr_patch_bound;

/* The programs of lua/weir/proof.lua, and room to run them. */
typedef struct wr_bounder {
  wr_pool pool;
  const wr_model *model;
  json_t *source;
  wr_program *value, *gradient; /* [constraint]; a gradient has no results if there is none */
  double *inputs, *results;
  long double *along;
} wr_bounder;

/* Free it whatever the outcome. */
weir_status wr_bounder_init(wr_bounder *bounder, const wr_model *model);
void wr_bounder_free(wr_bounder *bounder);

wr_patch_bound wr_bound_patch(wr_bounder *bounder, const wr_patcher *patcher, const wr_patch *patch,
                              wr_signed_constraint side);

/* Whether every coefficient keeps the bounds of every constraint. */
bool wr_hull_is_admissible(wr_bounder *bounder, const wr_patcher *patcher, const wr_patch *patch);

#endif
