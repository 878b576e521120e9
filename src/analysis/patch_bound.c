#include "analysis/patch_bound.h"

#include <float.h>
#include <math.h>

#include "script/interpreter.h"

enum { MOST_NODES = WR_MAX_FACE_NODES * (WR_MAX_ORDER + 1), ROUNDING_INPUTS = 3 };

static json_t *derive_programs(lua_State *lua, const wr_model *model) {
  if (luaL_dostring(lua, "return (require 'weir.proof')") != LUA_OK) return NULL;
  wr_lua_push_json(lua, model->source);
  return lua_pcall(lua, 1, 1, 0) == LUA_OK ? wr_lua_to_json(lua, -1) : NULL;
}

weir_status wr_bounder_init(wr_bounder *bounder, const wr_model *model) {
  *bounder = (wr_bounder){.model = model};
  wr_pool *pool = &bounder->pool;
  lua_State *lua = wr_lua_new();
  bounder->source = derive_programs(lua, model);
  lua_close(lua);
  if (!bounder->source) return WR_BAD_INPUT("its constraints are not well formed");
  bounder->value = WR_NEW(pool, wr_program, model->constraints);
  bounder->gradient = WR_NEW(pool, wr_program, model->constraints);
  for (int c = 0; c < model->constraints; c++) {
    const json_t *entry = json_array_get(bounder->source, (size_t)c);
    wr_program_parse(pool, json_object_get(entry, "value"), &bounder->value[c]);
    wr_program_parse(pool, json_object_get(entry, "gradient"), &bounder->gradient[c]);
  }
  bounder->inputs = WR_NEW(pool, double, (2 * model->variables + ROUNDING_INPUTS) * MOST_NODES);
  bounder->results = WR_NEW(pool, double, 2 * (model->variables + MOST_NODES));
  bounder->along = WR_NEW(pool, long double, MOST_NODES);
  return WEIR_OK;
}

void wr_bounder_free(wr_bounder *bounder) {
  json_decref(bounder->source);
  wr_pool_free(&bounder->pool);
  *bounder = (wr_bounder){0};
}

/* Runs an enclosure on the `count` boxes in `inputs`. See lua/weir/enclosure.lua. */
static const double *enclose(wr_bounder *self, const wr_program *program, int count) {
  const double rounding[ROUNDING_INPUTS] = {DBL_EPSILON, 2 * DBL_MIN, 0};
  double *after_boxes = self->inputs + 2 * self->model->variables * count;
  for (int k = 0; k < ROUNDING_INPUTS * count; k++) after_boxes[k] = rounding[k / count];
  wr_program_run(program, count, self->inputs, self->results);
  return self->results;
}

/* Makes the inputs one box for each coefficient. */
static void box_coefficients(wr_bounder *self, const wr_patcher *patcher, const wr_patch *patch) {
  const int nodes = patcher->element->nodes, values = nodes * patcher->variables;
  for (int k = 0; k < values; k++)
    wr_patch_enclose(patcher, patch, k / nodes, patch->deviation[k], &self->inputs[k],
                     &self->inputs[values + k]);
}

/* Of an enclosure's two ends, the one that is `worst` for a side or the other, times its sign. */
static double end_of(const double *ends, int stride, wr_signed_constraint side, bool worst) {
  const double value = side.sign * ends[(side.sign > 0) == worst ? 0 : stride];
  return !isnan(value) ? value : worst ? -HUGE_VAL : HUGE_VAL;
}

static bool is_corner(const wr_patcher *patcher, int i) {
  for (int edge = 0; edge < patcher->edges; edge++)
    if (patcher->before[edge][i] >= 0 && patcher->after[edge][i] >= 0) return false;
  return true;
}

/* The box that holds a whole patch, and what is known of a constraint's gradient in it. */
typedef struct box {
  long double middle[WR_MAX_VARIABLES], radius[WR_MAX_VARIABLES]; /* of the deviations */
  double slope[WR_MAX_VARIABLES], slope_radius[WR_MAX_VARIABLES]; /* the gradient's, likewise */
} box;

/* Makes the inputs the box about the middle that is so many radii wide. */
static void put_box(wr_bounder *self, const wr_patcher *patcher, const wr_patch *patch,
                    const box *around, int radii) {
  for (int v = 0; v < patcher->variables; v++) {
    const long double radius = radii * around->radius[v];
    double unused = 0;
    wr_patch_enclose(patcher, patch, v, around->middle[v] - radius, &self->inputs[v], &unused);
    wr_patch_enclose(patcher, patch, v, around->middle[v] + radius, &unused,
                     &self->inputs[patcher->variables + v]);
  }
}

static void find_box(const wr_patcher *patcher, const wr_patch *patch, box *around) {
  const int nodes = patcher->element->nodes;
  for (int v = 0; v < patcher->variables; v++) {
    const long double *values = patch->deviation + v * nodes;
    long double low = values[0], high = low;
    for (int i = 1; i < nodes; i++) {
      if (values[i] < low) low = values[i];
      if (values[i] > high) high = values[i];
    }
    around->middle[v] = (low + high) / 2;
    around->radius[v] = (high - low) / 2 + 2 * LDBL_EPSILON * (fabsl(low) + fabsl(high));
  }
}

/* Of the box in the inputs. False if the gradient has no bounds there. */
static bool find_slopes(wr_bounder *self, wr_signed_constraint side, box *around) {
  const wr_program *program = &self->gradient[side.constraint];
  const double *ends = program->results ? enclose(self, program, 1) : NULL;
  for (int v = 0; ends && v < self->model->variables; v++) {
    const double low = ends[2 * v], high = ends[2 * v + 1];
    around->slope[v] = side.sign * (low + high) / 2;
    around->slope_radius[v] = (high - low) / 2 + DBL_EPSILON * (fabs(low) + fabs(high));
    if (!isfinite(around->slope_radius[v])) return false;
  }
  return ends;
}

/* Each coefficient's distance from the middle along the slope. Returns the least. */
static long double measure_along(wr_bounder *self, const wr_patcher *patcher, const wr_patch *patch,
                                 const box *around) {
  const int nodes = patcher->element->nodes;
  long double least = HUGE_VALL;
  for (int i = 0; i < nodes; i++) {
    long double along = 0;
    for (int v = 0; v < patcher->variables; v++)
      along += around->slope[v] * (patch->deviation[v * nodes + i] - around->middle[v]);
    if (along < least) least = along;
    self->along[i] = along;
  }
  return least;
}

/* The mean value theorem: g(u) >= g(middle) + slope . (u - middle) - slope_radius . radius. The
 * second term is a polynomial, which its coefficients bound, so the error is of second order. The
 * middle is taken as a box as wide as the coefficients' round-off, which so counts too. */
static double bound_by_slopes(wr_bounder *self, const wr_patcher *patcher, const wr_patch *patch,
                              wr_signed_constraint side, const box *around,
                              long double least_along) {
  put_box(self, patcher, patch, around, 0);
  long double least = end_of(enclose(self, &self->value[side.constraint], 1), 1, side, true);
  least += least_along - DBL_EPSILON * fabsl(least);
  for (int v = 0; v < patcher->variables; v++) least -= around->slope_radius[v] * around->radius[v];
  return nextafter((double)least, -HUGE_VAL);
}

/* Halving mends the bend of the distances along the slope, and the gradient's change across the
 * patch. */
static int choose_edge(const wr_bounder *self, const wr_patcher *patcher, const wr_patch *patch,
                       const box *around) {
  const int nodes = patcher->element->nodes;
  int chosen = -1;
  long double most = 0;
  for (int edge = 0; edge < patcher->edges; edge++)
    for (int i = 0; i < nodes; i++) {
      const int before = patcher->before[edge][i], after = patcher->after[edge][i];
      if (after < 0) continue;
      long double gain =
          before < 0 ? 0 : fabsl(self->along[before] - 2 * self->along[i] + self->along[after]);
      for (int v = 0; v < patcher->variables; v++)
        gain += patcher->element->order * around->slope_radius[v] *
                fabsl(patch->deviation[v * nodes + after] - patch->deviation[v * nodes + i]);
      if (gain > most) most = gain, chosen = edge;
    }
  return chosen;
}

wr_patch_bound wr_bound_patch(wr_bounder *bounder, const wr_patcher *patcher, const wr_patch *patch,
                              wr_signed_constraint side) {
  const int nodes = patcher->element->nodes;
  const wr_program *value = &bounder->value[side.constraint];
  wr_patch_bound bound = {.attained = HUGE_VAL};
  double least_coefficient = HUGE_VAL;
  box_coefficients(bounder, patcher, patch);
  const double *ends = enclose(bounder, value, nodes);
  for (int i = 0; i < nodes; i++) {
    least_coefficient = fmin(least_coefficient, end_of(ends + i, nodes, side, true));
    if (is_corner(patcher, i))
      bound.attained = fmin(bound.attained, end_of(ends + i, nodes, side, false));
  }
  box around = {0};
  find_box(patcher, patch, &around);
  put_box(bounder, patcher, patch, &around, 1);
  bound.least = end_of(enclose(bounder, value, 1), 1, side, true);
  const bool sloped = find_slopes(bounder, side, &around);
  /* With no slopes, only a smaller box helps. */
  for (int v = 0; !sloped && v < patcher->variables; v++)
    around.slope[v] = 0, around.slope_radius[v] = (double)(1 / (patcher->spread[v] + DBL_MIN));
  const long double least_along = measure_along(bounder, patcher, patch, &around);
  if (bounder->model->constraint[side.constraint].linear)
    bound.least = least_coefficient;
  else if (sloped)
    bound.least =
        fmax(bound.least, bound_by_slopes(bounder, patcher, patch, side, &around, least_along));
  bound.edge = choose_edge(bounder, patcher, patch, &around);
  return bound;
}

bool wr_hull_is_admissible(wr_bounder *bounder, const wr_patcher *patcher, const wr_patch *patch) {
  const int nodes = patcher->element->nodes;
  box_coefficients(bounder, patcher, patch);
  for (int c = 0; c < bounder->model->constraints; c++) {
    const double *ends = enclose(bounder, &bounder->value[c], nodes);
    for (int k = 0; k < 2 * nodes; k++)
      if (!isfinite(ends[k]) || !wr_constraint_holds(&bounder->model->constraint[c], ends[k], 0))
        return false;
  }
  return true;
}
