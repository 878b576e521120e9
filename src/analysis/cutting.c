/* Touching a bound is no fault: an isentropic flow lies on its least entropy, and overshoots are
 * clipped at any bound. A cell counts as cut if its mean has left the data's range and reached the
 * limit, or if a node lies on the limit and the source drives it further. */
#include "analysis/cutting.h"

#include <math.h>

#include "analysis/norms.h"

/* Values closer than this, as a share of their size in the data, count as the same. */
static const double NEAR = 1e-3;
/* The share of the flow that must be cut. A thin film at a dry front reaches any bound on speed. */
static const double NOTABLE = 1e-3;

/* Values are multiplied by `sign`, so that the bound is an upper one. */
typedef struct bound {
  const wr_solution *solution;
  wr_program gradient, source; /* the second has no results if there is no source */
  bool linear;
  double sign, limit, data, near; /* `data` is the extreme that the bound was taken from */
} bound;

static bool is_outgrown(const bound *self, const double *mean) {
  double g[1 + WR_MAX_VARIABLES];
  wr_program_run(&self->gradient, 1, mean, g);
  const double beyond = self->sign * g[0] - self->data;
  return beyond > self->near && beyond > 0.9 * (self->limit - self->data);
}

static bool is_driven_out(const bound *self, const double *q, const double *x) {
  const wr_model *model = self->solution->model;
  double g[1 + WR_MAX_VARIABLES], inputs[WR_MAX_VARIABLES + 4], rates[WR_MAX_VARIABLES];
  wr_program_run(&self->gradient, 1, q, g);
  if (!(self->sign * g[0] > self->limit - self->near)) return false;
  for (int v = 0; v < model->variables; v++) inputs[v] = q[v];
  for (int d = 0; d < model->dimension; d++) inputs[model->variables + d] = x[d];
  inputs[model->variables + model->dimension] = self->solution->time;
  wr_program_run(&self->source, 1, inputs, rates);
  double rate = 0, terms = 0;
  for (int v = 0; v < model->variables; v++) {
    rate += self->sign * g[1 + v] * rates[v];
    terms += fabs(g[1 + v] * rates[v]);
  }
  return rate > 1e-6 * terms;
}

/* Adds to the amounts of the flow that are cut and in all. A nonlinear constraint is mostly a ratio
 * to the first variable, and means little where there is none of that, so cells are weighed by it.
 */
static void weigh_cells(const bound *self, int shape, long double amounts[2]) {
  const wr_solution *solution = self->solution;
  const wr_cells *cells = &solution->mesh->cells[shape];
  const wr_basis *basis = &solution->element[shape]->basis;
  wr_pool pool = {0};
  wr_weigher weigher = wr_weigher_new(&pool, cells, basis);
  wr_mapping mapping = wr_mapping_new(&pool, cells, &basis->nodes);
  for (int cell = 0; cell < cells->count; cell++) {
    double mean[WR_MAX_VARIABLES] = {0}, x[3];
    const double volume = wr_cell_mean(solution, &weigher, shape, cell, mean);
    const double *u = wr_solution_cell(solution, shape, cell);
    bool cut = is_outgrown(self, mean);
    if (self->source.results) wr_mapping_place(&mapping, cell);
    for (int i = 0; self->source.results && i < mapping.points && !cut; i++) {
      wr_mapping_point(&mapping, i, x);
      cut = is_driven_out(self, u + i * solution->model->variables, x);
    }
    const double amount = self->linear ? volume : volume * fabs(mean[0]);
    amounts[0] += cut ? amount : 0;
    amounts[1] += amount;
  }
  wr_pool_free(&pool);
}

static const char *judge_side(wr_pool *pool, const wr_audit *audit, int c, bool upper) {
  const wr_solution *solution = audit->solution;
  const wr_model *model = solution->model;
  const wr_constraint *constraint = &model->constraint[c];
  const json_t *entry = json_array_get(json_object_get(model->source, "constraints"), (size_t)c);
  const double least = wr_json_get_number(entry, "least", 0);
  const double greatest = wr_json_get_number(entry, "greatest", 0);
  const double limit =
      upper ? constraint->max - constraint->floor : constraint->min + constraint->floor;
  const double sign = upper ? 1 : -1, extreme = upper ? greatest : least;
  bound self = {.solution = solution,
                .linear = constraint->linear,
                .sign = sign,
                .limit = sign * limit,
                .data = sign * extreme,
                .near = NEAR * (extreme != 0 ? fabs(extreme) : greatest - least + fabs(limit))};
  const wr_extreme *reached = upper ? &audit->range[c].greatest : &audit->range[c].least;
  if (!(sign * reached->value >= self.limit - fmax(self.near, 0.1 * (self.limit - self.data))))
    return NULL;

  wr_model_program(model, pool, wr_format(pool, "constraint%d", c), &self.gradient);
  wr_model_program(model, pool, "source", &self.source);
  long double amounts[2] = {0};
  for (int s = 0; s < WR_SHAPES; s++)
    if (solution->element[s]) weigh_cells(&self, s, amounts);
  wr_team_sum(solution->mesh->team, amounts, 2);
  if (!(amounts[0] > NOTABLE * amounts[1])) return NULL;
  return wr_format(
      pool,
      "the bound %s %s %.6g, taken from the initial and boundary data, is cutting into %.3g%% of "
      "the flow at t=%g (its extreme is at %s); %s",
      constraint->name, upper ? "<=" : ">=", limit, (double)(100 * amounts[0] / amounts[1]),
      solution->time, wr_show_point(reached->x, model->dimension).text,
      wr_json_get_text(entry, "advice",
                       upper ? "give the constraint a higher 'max'"
                             : "give the constraint a lower 'min'"));
}

const char *wr_bound_cutting(wr_pool *pool, const wr_audit *audit, int constraint) {
  const wr_constraint *bounds = &audit->solution->model->constraint[constraint];
  const char *text = bounds->min_from_data ? judge_side(pool, audit, constraint, false) : NULL;
  return !text && bounds->max_from_data ? judge_side(pool, audit, constraint, true) : text;
}
