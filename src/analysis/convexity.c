#include <math.h>
#include <string.h>

#include "analysis/census.h"
#include "base/hash.h"

enum { STATES = 600, PAIRS = 6000, HALVINGS = 12 };

/* A random state round an example, at a random distance. If it is not admissible it is drawn back
 * to the edge of the set, since that is where a dent shows. */
static void draw_state(const wr_census *census, uint64_t *seed, double *q) {
  const wr_model *model = &census->script->model;
  const double examples = fmin((double)census->seen, WR_CENSUS_EXAMPLES);
  const double *centre = census->example[(int)(wr_random(seed) * examples)];
  const double distance = pow(10, 4 * wr_random(seed) - 2);
  double step[WR_MAX_VARIABLES], largest = 0, in = 0, out = 1, value = 0;
  for (int v = 0; v < model->variables; v++) largest = fmax(largest, census->size[v]);
  for (int v = 0; v < model->variables; v++) {
    const double size = census->size[v] > 0 ? census->size[v] : largest > 0 ? largest : 1;
    step[v] = distance * size * (2 * wr_random(seed) - 1);
  }
  for (int turn = 0; turn <= HALVINGS && in < 1; turn++) {
    const double share = turn ? (in + out) / 2 : 1;
    for (int v = 0; v < model->variables; v++) q[v] = centre[v] + share * step[v];
    *(wr_model_breach(model, q, &value) < 0 ? &in : &out) = share;
  }
  for (int v = 0; v < model->variables; v++) q[v] = centre[v] + in * step[v];
}

/* Whether the breach is far beyond what round-off in the midpoint could explain. */
static bool is_clear(wr_pool *pool, const wr_model *model, int c, const double *a, const double *b,
                     const double *middle) {
  wr_program with_gradient;
  double g[1 + WR_MAX_VARIABLES], noise = 0;
  wr_model_program(model, pool, wr_format(pool, "constraint%d", c), &with_gradient);
  wr_program_run(&with_gradient, 1, middle, g);
  for (int v = 0; v < model->variables; v++) noise += fabs(g[1 + v]) * (fabs(a[v]) + fabs(b[v]));
  return !isfinite(g[0]) ||
         fmax(model->constraint[c].min - g[0], g[0] - model->constraint[c].max) > 1e-11 * noise;
}

weir_status wr_check_convexity(const wr_census *census) {
  const wr_model *model = &census->script->model;
  bool linear = true;
  for (int c = 0; c < model->constraints; c++) linear = linear && model->constraint[c].linear;
  if (linear) return WEIR_OK;
  wr_pool pool = {0};
  uint64_t seed = 1;
  double(*state)[WR_MAX_VARIABLES] = wr_alloc(&pool, STATES, sizeof *state);
  for (int i = 0; i < STATES; i++) draw_state(census, &seed, state[i]);
  weir_status status = WEIR_OK;
  for (int pair = 0; pair < PAIRS && status == WEIR_OK; pair++) {
    const double *a = state[pair % STATES], *b = state[(int)(wr_random(&seed) * STATES)];
    double middle[WR_MAX_VARIABLES] = {0}, value = 0;
    for (int v = 0; v < model->variables; v++) middle[v] = (a[v] + b[v]) / 2;
    const int c = wr_model_breach(model, middle, &value);
    if (c < 0 || !is_clear(&pool, model, c, a, b, middle)) continue;
    status =
        WR_BAD_INPUT("%s: the constraints must describe a convex set, but (%s) and (%s) are "
                     "admissible and their midpoint (%s) is not: '%s' is %g there",
                     census->script->constraint_place[c], wr_model_show_state(&pool, model, a),
                     wr_model_show_state(&pool, model, b),
                     wr_model_show_state(&pool, model, middle), model->constraint[c].name, value);
  }
  wr_pool_free(&pool);
  return status;
}
