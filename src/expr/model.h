/* A system's physics as data: names, constraints and traced programs. lua/weir/model.lua writes
 * its JSON form. */
#ifndef WR_MODEL_H
#define WR_MODEL_H

#include "expr/program.h"

enum { WR_MAX_VARIABLES = 64, WR_MAX_CONSTRAINTS = 128 };

typedef struct wr_constraint {
  const char *name;
  double min, max; /* the physical bounds; infinite where there is none */
  double floor;    /* the limiter keeps this much further inside */
  double scale;    /* the size of the value in the data, against which round-off is judged */
  bool strict;     /* the bounds themselves are not admissible */
  bool linear;
  bool min_from_data, max_from_data; /* such a bound is infinite until the levels are set */
} wr_constraint;

/* Where something that should be a number first was not finite. */
typedef struct wr_lapse {
  bool seen;
  double time, x[3];
} wr_lapse;

/* A derived field: a function of the state and its gradient. lua/weir/measures.lua lists them. */
typedef struct wr_derived {
  const char *name, *where;
  int components;
  const char *column[3]; /* what tables call them */
  bool vector;
  bool chosen;              /* the case wants it in all its output */
  bool in_vtu, on_surfaces; /* that output has it, chosen or not */
  bool only_on_surfaces;    /* it reads the normal */
  bool gradient, averaged;  /* it reads those inputs */
  wr_program program;
  wr_lapse lapse; /* which those who evaluate it fill in */
} wr_derived;

/* Where the inputs of a derived field's program start. The conserved variables come first, and the
 * gradient is [variable][axis]. */
typedef struct wr_derived_inputs {
  int gradient, averages, x, t, normal, count;
} wr_derived_inputs;

typedef struct wr_model {
  wr_pool pool;
  json_t *source;
  int dimension, variables, fields, constraints;
  int conserved;      /* of the variables; the rest are auxiliary: see analysis/auxiliary.h */
  const char **field; /* the variables, then the primitive ones */
  wr_constraint *constraint;
  wr_program to_fields;      /* of the conserved variables */
  wr_program to_constraints; /* likewise */
  bool steady;               /* the run's clock counts steps, and its time stays 0 */
  int derived_fields, averages;
  wr_derived *derived;
  wr_derived_inputs input;
  const char **average; /* kept at each node: means, then variances; if steady, the state's mean */
} wr_model;

/* Takes a reference to `source`. False if it is not a well-formed model. Free it either way. */
bool wr_model_parse(json_t *source, wr_model *model);
void wr_model_free(wr_model *model);

/* Any program of the model by its name. False if there is none. */
bool wr_model_program(const wr_model *model, wr_pool *pool, const char *name, wr_program *program);

/* Sets the numbers of a constraint, which may depend on the initial data, here and in `source`. */
void wr_model_set_levels(wr_model *model, int constraint, double min, double max, double floor,
                         double scale);

int wr_model_find_field(const wr_model *model, const char *name); /* -1 if there is none */

/* The derived field of that name, or NULL. If the name is that of one `component`, it sets that,
 * and otherwise sets it to -1. */
wr_derived *wr_model_find_derived(const wr_model *model, const char *name, int *component);

bool wr_model_is_component(const wr_model *model, int variable); /* of some vector */

/* The first constraint that a state breaks by more than round-off, or -1. Leaves its value. */
int wr_model_breach(const wr_model *model, const double *q, double *value);

/* "rho=1, rho_u=0, E=2.5" */
const char *wr_model_show_state(wr_pool *pool, const wr_model *model, const double *q);

/* The part of the model that describes a solution, without the equations. */
json_t *wr_model_describe(const wr_model *model);

/* The most variables that a linear constraint depends on, or 0 if each is just one variable. */
int wr_model_linear_terms(const wr_model *model);

bool wr_has_bound_from_data(const wr_constraint *constraint);

/* How far a value may pass a bound by round-off alone, at a precision's `epsilon`. */
double wr_constraint_slack(const wr_constraint *constraint, double epsilon);
bool wr_constraint_holds(const wr_constraint *constraint, double value, double slack);

#endif
