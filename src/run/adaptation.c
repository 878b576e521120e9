#include "run/adaptation.h"

#include <float.h>
#include <math.h>

#include "analysis/auxiliary.h"
#include "analysis/indicator.h"

/* Cells that the fastest wave crosses between looks: by default, and at most as far as buffers go.
 */
enum { USUAL_CROSSING = 2, LONGEST_CROSSING = 64 };

/* The share of a cell that the fastest wave crosses in a step. With a fixed step that is not known,
 * and is taken as at the default CFL number. */
static double cells_a_step(const wr_case *script, const wr_plan *plan) {
  const wr_step_limit *waves = &plan->step_limit[WR_WAVES];
  return (script->cfl > 0 ? script->cfl : 0.5) * waves->scale / waves->divisor;
}

int wr_adapt_interval(const wr_case *script, const wr_plan *plan) {
  if (script->refining.every) return script->refining.every;
  return (int)fmin(fmax(floor(USUAL_CROSSING / cells_a_step(script, plan) + 1e-9), 1), INT32_MAX);
}

/* What a source or a boundary brings shows only once steps are taken, so within the first interval
 * there is a look at each power of two. */
int64_t wr_next_look(int interval, int64_t step) {
  int64_t power = 1;
  while (power <= step && power < interval) power *= 2;
  return power < interval ? power : (step / interval + 1) * interval;
}

wr_occasion wr_occasion_at(int interval, int64_t step) {
  enum { THOROUGH = 8 }; /* one look in so many makes even a small change */
  return step < interval ? WR_DEEPER : step / interval % THOROUGH ? WR_IF_URGENT : WR_AT_ANY_GAIN;
}

/* The depth that keeps a feature on fine cells until the next look. */
static int least_buffer(const wr_case *script, const wr_plan *plan) {
  if (script->model.steady) return 1;
  const double crossed = wr_adapt_interval(script, plan) * cells_a_step(script, plan);
  return (int)fmin(fmax(ceil(crossed - 1e-9), 1), LONGEST_CROSSING);
}

typedef struct review {
  wr_pool *pool;
  const wr_refinement *refinement;
  int count;      /* of the rank's own leaves */
  double *values; /* the indicator's */
  double greatest, refine_above, coarsen_below;
  bool may_coarsen;
} review;

static weir_status indicate(review *self, const wr_solution *solution, const wr_totals *sizes,
                            bool starting) {
  const wr_forest *forest = &self->refinement->forest;
  wr_case *script = self->refinement->script;
  const wr_refining *options = &script->refining;
  self->values = WR_NEW(self->pool, double, self->count);
  if (options->indicator) {
    wr_find_magnitudes(forest, solution, options->indicator, self->values);
  } else {
    double typical[WR_MAX_VARIABLES];
    for (int v = 0; v < script->model.variables; v++)
      typical[v] = sizes->size[v] / self->refinement->volume;
    WR_TRY(wr_estimate_errors(forest, solution, script, typical, starting, self->values));
  }
  for (int k = 0; k < self->count; k++)
    self->greatest = self->values[k] > self->greatest ? self->values[k] : self->greatest;
  wr_team_max(forest->trees->team, &self->greatest, 1);
  self->refine_above = options->refine_above > 0 ? options->refine_above
                       : options->indicator      ? fmax(self->greatest / 10, DBL_MIN)
                                                 : 1;
  /* In smooth flow, merging cells multiplies the default indicator by 2 to the order. */
  const double margin = options->indicator ? 4 : fmin(1.25 * (1 << solution->order), 5);
  self->coarsen_below =
      options->coarsen_below > 0 ? options->coarsen_below : self->refine_above / margin;
  if (wr_shore_of(solution->model).bed == WR_NONE) return WEIR_OK;
  wr_raise_at_shores(forest, solution, 4 * self->refine_above, self->values);
  self->greatest = fmax(self->greatest, 4 * self->refine_above);
  return WEIR_OK;
}

/* The marks if both thresholds are raised by a factor. Equal values are then told apart by the
 * leaves' order, so that some can go first. */
static wr_marks mark(wr_pool *pool, const review *self, double factor, int buffer) {
  const wr_forest *forest = &self->refinement->forest;
  const int levels = self->refinement->script->refining.levels;
  const double tilt = factor > 1 ? 1e-3 / (double)wr_forest_total(forest) : 0;
  wr_wish *wishes = WR_NEW(pool, wr_wish, self->count);
  for (int k = 0; k < self->count; k++) {
    const wr_leaf *leaf = &forest->leaf[forest->first + k];
    const double value = self->values[k] * (1 - tilt * leaf->number);
    const bool flagged = value > factor * self->refine_above;
    const bool spare = value < factor * self->coarsen_below;
    const int step = flagged ? 1 : spare && self->may_coarsen ? -1 : 0;
    const int most = self->may_coarsen || leaf->at.level < levels ? levels : leaf->at.level;
    const int asked = leaf->at.level + step < most ? leaf->at.level + step : most;
    const int level = asked > self->refinement->fixed[k] ? asked : self->refinement->fixed[k];
    wishes[k] = (wr_wish){(uint8_t)level, flagged && level <= levels};
  }
  return wr_mark(pool, forest, wishes, buffer);
}

static double count_after(const review *self, double factor, int buffer) {
  wr_pool pool = {0};
  const wr_marks marks = mark(&pool, self, factor, buffer);
  wr_pool_free(&pool);
  return (double)wr_leaves_after(&self->refinement->forest, &marks);
}

/* The least factor on the thresholds that keeps within `max_cells`, or nearly. At the top of the
 * search no leaf is flagged, and all may go. */
static double fit_within(const review *self, double most, int buffer) {
  enum { HALVINGS = 40 };
  double low = 1, high = 2 * fmax(self->greatest / self->coarsen_below, 1);
  for (int k = 0; k < HALVINGS; k++) {
    const double middle = sqrt(low) * sqrt(high), count = count_after(self, middle, buffer);
    *(count > most ? &low : &high) = middle;
    if (count <= most && count >= 0.98 * most) break;
  }
  return high;
}

static bool is_unfinished(const review *self, const wr_marks *marks, double factor) {
  const wr_forest *forest = &self->refinement->forest;
  const int levels = self->refinement->script->refining.levels;
  double found = 0;
  for (int k = 0; k < self->count && found == 0; k++) {
    const int level = marks->level[forest->first + k];
    found = level > forest->leaf[forest->first + k].at.level &&
            (level < self->refinement->fixed[k] ||
             (level < levels && self->values[k] > factor * self->refine_above));
  }
  wr_team_max(forest->trees->team, &found, 1);
  return found > 0;
}

/* A change costs several steps, so it lays a buffer twice as deep as is needed, and the next waits
 * until half of that is used up. In smooth flow the default indicator creeps up, so it may also
 * reach twice its threshold. Cells that could go force a change only if they are many. */
static bool is_urgent(const review *self, const wr_marks *marks, double factor, int buffer) {
  enum { ONE_IN = 8 };
  const wr_forest *forest = &self->refinement->forest;
  if (ONE_IN * (marks->merged << forest->trees->roots.dimension) >= wr_forest_total(forest))
    return true;
  const double patience = self->refinement->script->refining.indicator ? 1 : 2;
  return marks->split && mark(self->pool, self, patience * factor, buffer).split;
}

weir_status wr_decide(wr_pool *pool, wr_refinement *refinement, const wr_solution *solution,
                      const wr_plan *plan, const wr_totals *sizes, wr_occasion occasion,
                      wr_decision *decision) {
  const wr_case *script = refinement->script;
  const wr_forest *forest = &refinement->forest;
  review self = {.pool = pool,
                 .refinement = refinement,
                 .count = forest->end - forest->first,
                 .may_coarsen = occasion == WR_IF_URGENT || occasion == WR_AT_ANY_GAIN};
  WR_TRY(indicate(&self, solution, sizes, occasion == WR_AT_START));
  const int needed = least_buffer(script, plan), laid = 2 * needed;
  const double most = script->refining.max_cells;
  double factor = 1;
  wr_marks marks = mark(pool, &self, factor, laid);
  if (most > 0 && (double)wr_leaves_after(forest, &marks) > most) {
    factor = fit_within(&self, most, laid);
    marks = mark(pool, &self, factor, laid);
    if (refinement->record.capped_at == WR_NONE) refinement->record.capped_at = solution->step;
  }
  const bool lazy = occasion == WR_IF_URGENT || occasion == WR_DEEPER;
  *decision = (wr_decision){.marks = marks, .changes = marks.split || marks.merged};
  if (decision->changes && lazy) decision->changes = is_urgent(&self, &marks, factor, needed);
  decision->unfinished = decision->changes && is_unfinished(&self, &marks, factor);
  return wr_team_status(forest->trees->team);
}
