#include "analysis/proof.h"

#include <math.h>

#include "analysis/patch.h"
#include "analysis/patch_bound.h"

enum {
  MOST_HALVINGS = 4096,           /* of a cell, to decide whether it keeps a bound */
  HALVINGS_TO_TIGHTEN = 32,       /* of a cell, only to tighten an end */
  SHARED_HALVINGS = 16384,        /* more of those, for whichever cells need them */
  HALVINGS_BEFORE_CONVEXITY = 256 /* the set's convexity is called on only for a hard cell */
};

/* The search for one end of a constraint's enclosure. Values are multiplied by the side's sign, so
 * that it always seeks the least. */
typedef struct end_search {
  wr_signed_constraint side;
  double level, slack; /* the bound, and how far round-off may pass it */
  double gap;          /* how close to the least value is close enough */
  double attained;     /* some point has this value or less */
  double proven;       /* no point of the cells so far has less */
  int shared_halvings; /* that are left */
  bool inexact;        /* some cell could not be proven to keep the bound without the slack */
  bool assumes_convex;
  wr_phrase failed_in; /* the cell that breaks the bound, or else the first that may */
} end_search;

typedef struct prover {
  const wr_audit *audit;
  double epsilon;
  wr_enclosure *enclosure;
  wr_pool pool;
  wr_bounder bounder;
  wr_patcher patcher;
  wr_patch whole, patch[MOST_HALVINGS + 1];
  wr_patch_bound bound[MOST_HALVINGS + 1];
  end_search end[2 * WR_MAX_CONSTRAINTS];
} prover;

static bool is_inside(const prover *self, const end_search *end, double value) {
  const bool strict = self->audit->solution->model->constraint[end->side.constraint].strict;
  return isinf(end->level) || (strict ? value > end->level : value >= end->level);
}

static wr_patch *patch_at(prover *self, int k) {
  if (!self->patch[k].deviation) self->patch[k] = wr_patch_new(&self->pool, &self->patcher);
  return &self->patch[k];
}

static void bound_patch(prover *self, end_search *end, int k) {
  self->bound[k] = wr_bound_patch(&self->bounder, &self->patcher, &self->patch[k], end->side);
  end->attained = fmin(end->attained, self->bound[k].attained);
}

static int lowest_patch(const prover *self, int count) {
  int lowest = 0;
  for (int k = 1; k < count; k++)
    if (self->bound[k].least < self->bound[lowest].least) lowest = k;
  return lowest;
}

static bool is_broken(const prover *self, const end_search *end) {
  return !is_inside(self, end, end->attained + end->slack);
}

static bool has_held(const prover *self, const end_search *end) {
  return !is_broken(self, end) && (!end->inexact || is_inside(self, end, end->proven + end->slack));
}

/* Whether the verdict hangs on a patch in which no value is under `least`. The bound is proven
 * exactly while that is possible, and after that to within the slack. */
static bool is_in_doubt(const prover *self, const end_search *end, double least) {
  const bool exact = !end->inexact && is_inside(self, end, end->attained);
  return has_held(self, end) && !is_inside(self, end, exact ? least : least + end->slack);
}

/* Halves the patch with the lowest bound, until that is high enough. */
static void search_cell(prover *self, end_search *end) {
  const int values = self->patcher.element->nodes * self->patcher.variables;
  for (int i = 0; i < values; i++) patch_at(self, 0)->deviation[i] = self->whole.deviation[i];
  self->patch[0].depth = 0;
  bound_patch(self, end, 0);
  for (int count = 1, halvings = 0; count > 0;) {
    const int k = lowest_patch(self, count);
    const double least = self->bound[k].least;
    const bool in_doubt = is_in_doubt(self, end, least);
    if (in_doubt && (halvings >= HALVINGS_BEFORE_CONVEXITY || end->assumes_convex) &&
        wr_hull_is_admissible(&self->bounder, &self->patcher, &self->patch[k])) {
      const wr_patch settled = self->patch[k];
      self->patch[k] = self->patch[--count], self->bound[k] = self->bound[count];
      self->patch[count] = settled;
      end->proven = fmin(end->proven, end->level);
      end->assumes_convex = true;
      continue;
    }
    const bool loose = least < fmin(end->attained - end->gap, end->proven);
    const bool borrows = loose && !in_doubt && halvings >= HALVINGS_TO_TIGHTEN;
    const bool wanted = in_doubt || (loose && (!borrows || end->shared_halvings > 0));
    if (!wanted || halvings == MOST_HALVINGS || self->bound[k].edge < 0) {
      /* No other cell need be much tighter than one that could not be. */
      if (loose && !end->shared_halvings) end->gap = fmax(end->gap, 1.5 * (end->attained - least));
      end->proven = fmin(end->proven, least);
      end->inexact |= !is_inside(self, end, least);
      return;
    }
    wr_patch_halve(&self->patcher, self->bound[k].edge, &self->patch[k], patch_at(self, count));
    bound_patch(self, end, k);
    bound_patch(self, end, count++);
    halvings++;
    end->shared_halvings -= borrows;
  }
}

static void judge_cell(prover *self, end_search *end, const wr_cells *cells, int cell) {
  const bool held = has_held(self, end), broken = is_broken(self, end);
  search_cell(self, end);
  if (held != has_held(self, end) || broken != is_broken(self, end))
    end->failed_in = wr_show_cell(cells, cell);
}

static end_search begin_end(const prover *self, int c, int sign) {
  const wr_audit *audit = self->audit;
  const wr_constraint *constraint = &audit->solution->model->constraint[c];
  const double least = audit->range[c].least.value, greatest = audit->range[c].greatest.value;
  const double gap = (constraint->linear ? 1e-6 : 1e-3) * fmax(fabs(least), fabs(greatest));
  return (end_search){.side = {c, sign},
                      .level = sign > 0 ? constraint->min : -constraint->max,
                      .slack = wr_audit_slack(audit, c, self->epsilon),
                      .gap = gap,
                      /* A sample has round-off of its own, which half the gap covers. */
                      .attained = (sign > 0 ? least : -greatest) + gap / 2,
                      .proven = HUGE_VAL,
                      .shared_halvings = SHARED_HALVINGS};
}

static wr_enclosure conclude(const prover *self, int c) {
  const end_search *low = &self->end[2 * c], *high = low + 1;
  const wr_range *sampled = &self->audit->range[c];
  const end_search *worse = is_broken(self, high) || has_held(self, low) ? high : low;
  wr_enclosure result = {.min = low->proven,
                         .max = -high->proven,
                         .held = !sampled->undefined && has_held(self, worse),
                         .assumes_convex = low->assumes_convex || high->assumes_convex,
                         .failed_in = worse->failed_in};
  result.broken =
      is_broken(self, worse) || (!result.held && !wr_audit_holds(self->audit, c, self->epsilon));
  /* Round-off may put a sample just outside, which would look like a contradiction. */
  if (is_inside(self, low, sampled->least.value))
    result.min = fmin(result.min, sampled->least.value);
  if (is_inside(self, high, -sampled->greatest.value))
    result.max = fmax(result.max, sampled->greatest.value);
  return result;
}

static weir_status prove(void *context) {
  prover *self = context;
  const wr_solution *solution = self->audit->solution;
  const wr_model *model = solution->model;
  WR_TRY(wr_bounder_init(&self->bounder, model));
  for (int k = 0; k < 2 * model->constraints; k++)
    self->end[k] = begin_end(self, k / 2, k % 2 ? -1 : 1);
  for (int s = 0; s < WR_SHAPES; s++) {
    if (!solution->element[s]) continue;
    self->patcher = wr_patcher_new(&self->pool, solution->element[s], model->variables);
    self->whole = wr_patch_new(&self->pool, &self->patcher);
    for (int k = 0; k <= MOST_HALVINGS; k++) self->patch[k].deviation = NULL;
    for (int cell = 0; cell < solution->mesh->cells[s].count; cell++) {
      wr_patch_take(&self->patcher, wr_solution_cell(solution, s, cell), &self->whole);
      for (int k = 0; k < 2 * model->constraints; k++)
        judge_cell(self, &self->end[k], &solution->mesh->cells[s], cell);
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
  if (*enclosure->failed_in.text)
    json_object_set_new(entry, "failed_in", json_string(enclosure->failed_in.text));
}
