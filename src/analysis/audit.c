#include "analysis/audit.h"

#include <math.h>

static const double MOST_SAMPLES = 1e11; /* in the whole mesh */

struct wr_audit_grid {
  wr_sampler sampler;
  wr_mapping mapping;
  double *values; /* [constraint][point] */
};

static void add_grid(wr_audit *audit, const wr_points *points) {
  const wr_solution *solution = audit->solution;
  audit->grid[audit->grids++] = (struct wr_audit_grid){
      wr_sampler_new(&audit->pool, solution, points),
      wr_mapping_new(&audit->pool, &solution->mesh->cells[points->shape->id], points),
      WR_NEW(&audit->pool, double, (int64_t)points->count * solution->model->constraints)};
}

weir_status wr_audit_init(wr_audit *audit, const wr_solution *solution, int samples) {
  static const int most[] = {0, 1000000, 1000, 100};
  const int dimension = solution->mesh->dimension, p = solution->order;
  const bool chosen = samples != 0;
  if (!samples) samples = dimension == 1 ? 100 : dimension == 2 ? 4 * p + 1 : 2 * p + 1;
  *audit = (wr_audit){.solution = solution, .samples = samples};
  if (samples < 2 || samples > most[dimension])
    return WR_BAD_INPUT("an audit in %dD takes 2 to %d samples a direction, got %d", dimension,
                        most[dimension], samples);
  const double total = pow(samples, dimension) * (double)wr_mesh_cell_total(solution->mesh);
  if (chosen && total > MOST_SAMPLES)
    return WR_BAD_INPUT("%d samples a direction make %.3g on this mesh; the limit is %g", samples,
                        total, MOST_SAMPLES);
  audit->range = WR_NEW(&audit->pool, wr_range, solution->model->constraints);
  for (int c = 0; c < solution->model->constraints; c++)
    audit->range[c] = (wr_range){.least.value = HUGE_VAL, .greatest.value = -HUGE_VAL};
  audit->grid = WR_NEW(&audit->pool, struct wr_audit_grid, 2 * WR_SHAPES);
  for (int s = 0; s < WR_SHAPES && solution->model->constraints; s++) {
    if (!solution->element[s]) continue;
    const wr_points points = wr_equispaced(&audit->pool, solution->element[s]->shape, samples - 1);
    add_grid(audit, &points);
    add_grid(audit, &solution->element[s]->basis.nodes);
  }
  return WEIR_OK;
}

void wr_audit_free(wr_audit *audit) {
  wr_pool_free(&audit->pool);
  *audit = (wr_audit){0};
}

static void record(struct wr_audit_grid *grid, int cell, const double *values, int point,
                   wr_extreme *extreme) {
  *extreme = (wr_extreme){.value = values[point], .time = grid->sampler.solution->time};
  wr_mapping_place(&grid->mapping, cell);
  wr_mapping_point(&grid->mapping, point, extreme->x);
}

static void share_ranges(wr_audit *audit) {
  wr_team *team = audit->solution->mesh->team;
  const int count = audit->solution->model->constraints;
  double keys[3 * WR_MAX_CONSTRAINTS];
  wr_extreme found[3 * WR_MAX_CONSTRAINTS] = {{0}};
  for (int c = 0; c < count; c++) {
    keys[3 * c] = -(found[3 * c] = audit->range[c].least).value;
    keys[3 * c + 1] = (found[3 * c + 1] = audit->range[c].greatest).value;
    keys[3 * c + 2] = audit->range[c].undefined;
  }
  wr_team_pick(team, 3 * count, keys, sizeof *found / sizeof(double), &found->value);
  for (int c = 0; c < count; c++)
    audit->range[c] = (wr_range){found[3 * c], found[3 * c + 1], keys[3 * c + 2] > 0};
}

void wr_audit_take(wr_audit *audit) {
  const wr_model *model = audit->solution->model;
  for (struct wr_audit_grid *grid = audit->grid; grid < audit->grid + audit->grids; grid++)
    for (int cell = 0; cell < grid->mapping.cells->count; cell++) {
      const int points = grid->sampler.points;
      wr_sampler_evaluate(&grid->sampler, cell);
      wr_program_run(&model->to_constraints, points, grid->sampler.state, grid->values);
      for (int c = 0; c < model->constraints; c++) {
        const double *values = grid->values + c * points;
        wr_range *range = &audit->range[c];
        double low = range->least.value, high = range->greatest.value;
        int least = -1, greatest = -1;
        for (int i = 0; i < points; i++) {
          if (values[i] >= low && values[i] <= high) continue;
          if (values[i] < low) low = values[least = i];
          if (values[i] > high) high = values[greatest = i];
          if (isnan(values[i])) range->undefined = true;
        }
        if (least >= 0) record(grid, cell, values, least, &range->least);
        if (greatest >= 0) record(grid, cell, values, greatest, &range->greatest);
      }
    }
  if (audit->solution->mesh->team) share_ranges(audit);
}

double wr_audit_slack(const wr_audit *audit, int constraint, double epsilon) {
  const wr_range *range = &audit->range[constraint];
  wr_constraint judged = audit->solution->model->constraint[constraint];
  judged.scale = fmax(judged.scale, fmax(fabs(range->least.value), fabs(range->greatest.value)));
  return 1.25 * wr_constraint_slack(&judged, epsilon);
}

bool wr_audit_holds(const wr_audit *audit, int constraint, double epsilon) {
  const wr_range *range = &audit->range[constraint];
  const wr_constraint *judged = &audit->solution->model->constraint[constraint];
  const double slack = wr_audit_slack(audit, constraint, epsilon);
  return !range->undefined && wr_constraint_holds(judged, range->least.value, slack) &&
         wr_constraint_holds(judged, range->greatest.value, slack);
}

static json_t *describe_place(const wr_extreme *extreme, int dimension) {
  return json_pack("{sosf}", "x", wr_json_numbers(extreme->x, dimension), "time", extreme->time);
}

json_t *wr_audit_describe(const wr_audit *audit, double epsilon) {
  const wr_model *model = audit->solution->model;
  json_t *all = json_object();
  for (int c = 0; c < model->constraints; c++) {
    const wr_range *range = &audit->range[c];
    json_object_set_new(
        all, model->constraint[c].name,
        json_pack(
            "{sosososososbsb}", "min", wr_json_number(range->least.value), "max",
            wr_json_number(range->greatest.value), "min_at",
            describe_place(&range->least, model->dimension), "max_at",
            describe_place(&range->greatest, model->dimension), "allowed",
            wr_json_numbers((double[]){model->constraint[c].min, model->constraint[c].max}, 2),
            "undefined", range->undefined, "held", wr_audit_holds(audit, c, epsilon)));
  }
  return all;
}

static wr_extreme read_extreme(const json_t *entry, const char *value, const char *place) {
  const json_t *at = json_object_get(entry, place);
  wr_extreme extreme = {.value = wr_json_get_number(entry, value, NAN),
                        .time = wr_json_get_number(at, "time", 0)};
  for (size_t d = 0; d < 3; d++)
    extreme.x[d] = json_number_value(json_array_get(json_object_get(at, "x"), d));
  return extreme;
}

void wr_audit_resume(wr_audit *audit, const json_t *description) {
  const wr_model *model = audit->solution->model;
  for (int c = 0; c < model->constraints; c++) {
    const json_t *entry = json_object_get(description, model->constraint[c].name);
    const wr_extreme least = read_extreme(entry, "min", "min_at");
    const wr_extreme greatest = read_extreme(entry, "max", "max_at");
    wr_range *range = &audit->range[c];
    if (least.value < range->least.value) range->least = least;
    if (greatest.value > range->greatest.value) range->greatest = greatest;
    range->undefined = range->undefined || wr_json_get_flag(entry, "undefined");
  }
}
