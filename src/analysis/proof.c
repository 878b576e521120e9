#include "analysis/proof.h"

#include <math.h>

#include "analysis/patch.h"
#include "analysis/patch_bound.h"

/* How often a cell is halved at most. Tightening an end may also draw on halvings that all the
 * cells share. The set's convexity is called on only once a bound has proved hard. */
enum { TO_TIGHTEN = 32, SHARED = 16384, WITHOUT_CONVEXITY = 256, MOST = 4096 };

/* The search for one end of a constraint's enclosure. Values are multiplied by the side's sign, so
 * that it always seeks the least. */
typedef struct end {
  wr_signed_constraint side;
  double level;    /* the bound */
  double gap;      /* how close to the least value is close enough */
  double attained; /* some point has this value or less */
  double proven;   /* no point of the cells so far has less */
  int shared;      /* the halvings that are left */
  bool unproven, assumes_convex;
} end;

typedef struct prover {
  const wr_audit *audit;
  double epsilon;
  wr_enclosure *enclosure;
  wr_pool pool;
  wr_bounder bounder;
  wr_patcher patcher;
  wr_patch whole, patch[MOST + 1];
  wr_patch_bound bound[MOST + 1];
  end end[2 * WR_MAX_CONSTRAINTS];
} prover;

static bool is_inside(const prover *self, const end *at, double value) {
  const bool strict = self->audit->solution->model->constraint[at->side.constraint].strict;
  return isinf(at->level) || (strict ? value > at->level : value >= at->level);
}

static wr_patch *patch_at(prover *self, int k) {
  if (!self->patch[k].deviation) self->patch[k] = wr_patch_new(&self->pool, &self->patcher);
  return &self->patch[k];
}

static void bound_patch(prover *self, end *at, int k) {
  self->bound[k] = wr_bound_patch(&self->bounder, &self->patcher, &self->patch[k], at->side);
  at->attained = fmin(at->attained, self->bound[k].attained);
}

static int lowest_patch(const prover *self, int count) {
  int lowest = 0;
  for (int k = 1; k < count; k++)
    if (self->bound[k].least < self->bound[lowest].least) lowest = k;
  return lowest;
}

/* Halves the patch with the lowest bound, until that is high enough. */
static void search_cell(prover *self, end *at) {
  const int values = self->patcher.element->nodes * self->patcher.variables;
  for (int i = 0; i < values; i++) patch_at(self, 0)->deviation[i] = self->whole.deviation[i];
  self->patch[0].depth = 0;
  bound_patch(self, at, 0);
  for (int count = 1, halvings = 0; count > 0;) {
    const int k = lowest_patch(self, count);
    const double least = self->bound[k].least;
    const bool in_doubt =
        !is_inside(self, at, least) && is_inside(self, at, at->attained) && !at->unproven;
    if (in_doubt && (halvings >= WITHOUT_CONVEXITY || at->assumes_convex) &&
        wr_hull_is_admissible(&self->bounder, &self->patcher, &self->patch[k], at->side)) {
      const wr_patch settled = self->patch[k];
      self->patch[k] = self->patch[--count], self->bound[k] = self->bound[count];
      self->patch[count] = settled;
      at->proven = fmin(at->proven, at->level);
      at->assumes_convex = true;
      continue;
    }
    const bool loose = least < fmin(at->attained - at->gap, at->proven);
    const bool wanted = in_doubt || (loose && (halvings < TO_TIGHTEN || at->shared-- > 0));
    if (!wanted || halvings == MOST || self->bound[k].edge < 0) {
      /* No other cell need be much tighter than one that could not be. */
      if (loose && at->shared <= 0) at->gap = fmax(at->gap, 1.5 * (at->attained - least));
      at->proven = fmin(at->proven, least);
      at->unproven |= !is_inside(self, at, least);
      return;
    }
    wr_patch_halve(&self->patcher, self->bound[k].edge, &self->patch[k], patch_at(self, count));
    bound_patch(self, at, k);
    bound_patch(self, at, count++);
    halvings++;
  }
}

static end begin_end(const wr_audit *audit, int c, int sign) {
  const wr_constraint *constraint = &audit->solution->model->constraint[c];
  const double least = audit->range[c].least.value, greatest = audit->range[c].greatest.value;
  const double gap = (constraint->linear ? 1e-6 : 1e-3) * fmax(fabs(least), fabs(greatest));
  end self = {.side = {c, sign},
              .level = sign > 0 ? constraint->min : -constraint->max,
              .gap = gap,
              .proven = HUGE_VAL,
              .shared = SHARED};
  /* A sample has round-off of its own, so it only says how tight is tight enough. */
  self.attained = (sign > 0 ? least : -greatest) + gap / 2;
  return self;
}

static wr_enclosure conclude(const prover *self, int c) {
  const end *low = &self->end[2 * c], *high = low + 1;
  const double slack = wr_audit_slack(self->audit, c, self->epsilon);
  wr_enclosure result = {.min = low->proven,
                         .max = -high->proven,
                         .held = true,
                         .broken = self->audit->range[c].undefined,
                         .assumes_convex = low->assumes_convex || high->assumes_convex};
  for (const end *at = low; at <= high; at++) {
    result.held &= !at->unproven || is_inside(self, at, at->proven + slack);
    result.broken |= !is_inside(self, at, at->attained + slack);
  }
  result.held &= !result.broken;
  /* Round-off may put a sample just outside, which would look like a contradiction. */
  const wr_range *sampled = &self->audit->range[c];
  if (is_inside(self, low, sampled->least.value))
    result.min = fmin(result.min, sampled->least.value);
  if (is_inside(self, high, -sampled->greatest.value))
    result.max = fmax(result.max, sampled->greatest.value);
  result.broken |= !result.held && !wr_audit_holds(self->audit, c, self->epsilon);
  return result;
}

static weir_status prove(void *context) {
  prover *self = context;
  const wr_solution *solution = self->audit->solution;
  const wr_model *model = solution->model;
  WR_TRY(wr_bounder_init(&self->bounder, model));
  for (int k = 0; k < 2 * model->constraints; k++)
    self->end[k] = begin_end(self->audit, k / 2, k % 2 ? -1 : 1);
  for (int s = 0; s < WR_SHAPES; s++) {
    if (!solution->element[s]) continue;
    self->patcher = wr_patcher_new(&self->pool, solution->element[s], model->variables);
    self->whole = wr_patch_new(&self->pool, &self->patcher);
    for (int k = 0; k <= MOST; k++) self->patch[k].deviation = NULL;
    for (int cell = 0; cell < solution->mesh->cells[s].count; cell++) {
      wr_patch_take(&self->patcher, wr_solution_cell(solution, s, cell), &self->whole);
      for (int k = 0; k < 2 * model->constraints; k++) search_cell(self, &self->end[k]);
    }
  }
  for (int c = 0; c < model->constraints; c++) self->enclosure[c] = conclude(self, c);
  return WEIR_OK;
}

weir_status wr_prove(const wr_audit *audit, double epsilon, wr_enclosure *enclosure) {
  wr_pool pool = {0};
  prover *self = WR_NEW(&pool, prover, 1);
  self->audit = audit, self->epsilon = epsilon, self->enclosure = enclosure;
  const weir_status status = wr_guarded(prove, self);
  wr_bounder_free(&self->bounder);
  wr_pool_free(&self->pool);
  wr_pool_free(&pool);
  return status;
}

void wr_describe_enclosure(const wr_enclosure *enclosure, json_t *entry) {
  json_object_update_new(
      entry, json_pack("{s[OO]sososbsbsb}", "sampled", json_object_get(entry, "min"),
                       json_object_get(entry, "max"), "min", wr_json_number(enclosure->min), "max",
                       wr_json_number(enclosure->max), "held", enclosure->held, "broken",
                       enclosure->broken, "assumes_convex", enclosure->assumes_convex));
}
