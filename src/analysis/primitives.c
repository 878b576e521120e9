/* Checks that a system's `to_conserved` undoes its `from_conserved`. States are compared as
 * conserved variables, since primitive ones may be lost with good reason, as a dry bed's velocity
 * is. */
#include <math.h>
#include <string.h>

#include "analysis/census.h"
#include "base/hash.h"

enum { DRAWS = 64, HALVINGS = 30 };

/* Loose enough for a guarded division or a fixed number of iterations. */
static const double TOLERANCE = 1e-3;

typedef struct round_trip {
  const wr_census *census;
  const wr_model *model;
  wr_program primitives, conserve;
  double q[WR_MAX_VARIABLES], back[WR_MAX_VARIABLES];
} round_trip;

static void go_round(const round_trip *self, const double *q, double *back) {
  double given[WR_MAX_VARIABLES];
  wr_program_run(&self->primitives, 1, q, given);
  wr_program_run(&self->conserve, 1, given, back);
}

/* The first variable that does not come back, or -1. */
static int find_change(round_trip *self, const double *q) {
  const int variables = self->model->variables;
  memcpy(self->q, q, (size_t)variables * sizeof *q);
  /* Fewer primitives than variables can only write some states. */
  if (self->primitives.results < variables) go_round(self, q, self->q);
  go_round(self, self->q, self->back);
  for (int v = 0; v < variables; v++) {
    const double size = fmax(self->census->size[v], fabs(self->q[v]));
    if (size > 0 && fabs(self->back[v] - self->q[v]) > TOLERANCE * size) return v;
  }
  return -1;
}

/* An admissible state near the centre, with no variable at zero. False if none was found. */
static bool draw_state(const wr_model *model, const double *centre, uint64_t *seed, double *q) {
  double largest = 0, value = 0;
  for (int v = 0; v < model->variables; v++) largest = fmax(largest, fabs(centre[v]));
  memcpy(q, centre, (size_t)model->variables * sizeof *q);
  for (int v = 0; v < model->variables; v++) {
    const double size = fabs(centre[v]) > 1e-9 * largest ? fabs(centre[v])
                        : largest > 0                    ? largest
                                                         : 1;
    double step = 0.3 * size * (2 * wr_random(seed) - 1);
    for (int turn = 0; turn <= HALVINGS; turn++) {
      q[v] = centre[v] + (turn < HALVINGS ? step : 0);
      if (wr_model_breach(model, q, &value) < 0) break;
      step /= 2;
    }
  }
  return wr_model_breach(model, q, &value) < 0;
}

/* The data may hide a slip, as water at rest hides one in its discharge, so states round their mean
 * are tried too. Most of those must fail, since a few may be far from any that the system is for.
 */
static int search(round_trip *self) {
  const wr_census *census = self->census;
  const int examples = (int)fmin((double)census->seen, WR_CENSUS_EXAMPLES);
  double centre[WR_MAX_VARIABLES] = {0}, q[WR_MAX_VARIABLES];
  for (int i = 0; i < examples; i++) {
    const int changed = find_change(self, census->example[i]);
    if (changed >= 0) return changed;
    for (int v = 0; v < self->model->variables; v++) centre[v] += census->example[i][v] / examples;
  }
  uint64_t seed = 1;
  for (int draw = 0, failures = 0; examples && draw < DRAWS; draw++) {
    const int changed = draw_state(self->model, centre, &seed, q) ? find_change(self, q) : -1;
    failures += changed >= 0;
    if (2 * failures > DRAWS) return changed;
  }
  return -1;
}

weir_status wr_check_primitives(const wr_census *census) {
  const wr_model *model = &census->script->model;
  const char *place = wr_json_get_text(model->source, "primitives_place", NULL);
  if (!place) return WEIR_OK;
  wr_pool pool = {0};
  round_trip self = {.census = census, .model = model};
  wr_model_program(model, &pool, "primitives", &self.primitives);
  wr_model_program(model, &pool, "conserve", &self.conserve);
  const int changed = search(&self);
  const weir_status status =
      changed < 0 ? WEIR_OK
                  : WR_BAD_INPUT("%s: in 'primitives', to_conserved must undo from_conserved, but "
                                 "the state (%s) comes back with '%s' = %.9g",
                                 place, wr_model_show_state(&pool, model, self.q),
                                 model->field[changed], self.back[changed]);
  wr_pool_free(&pool);
  return status;
}
