#include "analysis/norms.h"

#include <math.h>
#include <string.h>

#include "mesh/geometry.h"

/* Widens the sizes of the vectors' components by one cell's flux over its wave speed. */
static void add_carried(const wr_model *model, const wr_program *flux, const wr_program *speed,
                        const double *q, const double *x, double volume, double *carried) {
  const int variables = model->variables, dimension = model->dimension;
  double inputs[WR_MAX_VARIABLES + 6] = {0}, along[WR_MAX_VARIABLES], fastest = 0;
  memcpy(inputs, q, (size_t)variables * sizeof *q);
  memcpy(inputs + variables + dimension, x, (size_t)dimension * sizeof *x);
  for (int d = 0; d < dimension; d++) inputs[variables + d] = 1 / sqrt(dimension);
  wr_program_run(flux, 1, inputs, along);
  wr_program_run(speed, 1, inputs, &fastest);
  for (int v = 0; v < variables; v++)
    if (isfinite(along[v] / fastest)) carried[v] += volume * fabs(along[v] / fastest);
}

wr_totals wr_integrate(const wr_solution *solution) {
  const wr_model *model = solution->model;
  const int variables = model->variables;
  wr_pool pool = {0};
  wr_program flux, speed;
  const bool moving = wr_model_program(model, &pool, "flux", &flux) &&
                      wr_model_program(model, &pool, "wavespeed", &speed);
  long double total[3 * WR_MAX_VARIABLES] = {0}; /* then the sizes, and what is carried */
  double carried[WR_MAX_VARIABLES] = {0};
  wr_totals totals = {0};
  for (int s = 0; s < WR_SHAPES; s++) {
    if (!solution->element[s]) continue;
    const wr_cells *cells = &solution->mesh->cells[s];
    wr_weigher weigher = wr_weigher_new(&pool, cells, &solution->element[s]->basis);
    for (int cell = 0; cell < cells->count; cell++) {
      const double volume = wr_weigh(&weigher, cell), *u = wr_solution_cell(solution, s, cell);
      for (int v = 0; v < variables; v++) {
        double sum = 0;
        for (int i = 0; i < solution->element[s]->nodes; i++) {
          sum += weigher.weight[i] * u[i * variables + v];
          totals.size[v] += fabs(weigher.weight[i] * u[i * variables + v]);
        }
        total[v] += sum;
      }
      if (moving)
        add_carried(model, &flux, &speed, u, wr_cell_vertex(cells, cell, 0), volume, carried);
    }
  }
  for (int v = 0; v < variables; v++) {
    total[variables + v] = totals.size[v];
    total[2 * variables + v] = carried[v];
  }
  wr_team_sum(solution->mesh->team, total, 3 * variables);
  for (int v = 0; v < variables; v++) {
    totals.total[v] = (double)total[v];
    totals.size[v] = (double)fmaxl(total[variables + v],
                                   wr_model_is_component(model, v) ? total[2 * variables + v] : 0);
  }
  wr_pool_free(&pool);
  return totals;
}

json_t *wr_drift(const wr_model *model, const wr_totals *before, const wr_totals *after) {
  json_t *drift = json_object();
  for (int v = 0; v < model->conserved; v++) {
    const double size = fmax(before->size[v], after->size[v]);
    json_object_set_new(
        drift, model->field[v],
        wr_json_number(size > 0 ? fabs(after->total[v] - before->total[v]) / size : 0));
  }
  return drift;
}

typedef struct distance {
  long double sums[2]; /* of the gap, and of its square */
  double largest[2];   /* gap, and 1 if there was any to measure */
} distance;

static weir_status measure_shape(wr_pool *pool, const wr_solution *solution, wr_case *script,
                                 const wr_element *element, distance *distances) {
  const wr_model *model = solution->model;
  const wr_cells *cells = &solution->mesh->cells[element->shape->id];
  const bool nodal = element->shape->factors == element->shape->dimension;
  const wr_points rule =
      nodal ? element->basis.nodes : wr_gauss(pool, element->shape, element->order + 2);
  const double *weight = nodal ? element->weight : rule.weight;
  const int n = rule.count;
  wr_mapping mapping = wr_mapping_new(pool, cells, &rule);
  wr_sampler sampler = wr_sampler_new(pool, solution, &rule);
  wr_program conserve;
  wr_model_program(model, pool, "conserve", &conserve);
  double *given = WR_NEW(pool, double, conserve.inputs *n);
  double *exact = WR_NEW(pool, double, model->fields *n),
         *found = WR_NEW(pool, double, model->fields *n);
  for (int cell = 0; cell < cells->count; cell++) {
    wr_mapping_place(&mapping, cell);
    wr_mapping_measure(&mapping, cell);
    WR_TRY(wr_case_sample(script, &solution->time, n, mapping.x, given));
    wr_program_run(&conserve, n, given, exact);
    for (int g = 0; g < script->given; g++)
      memcpy(exact + wr_model_find_field(model, script->given_name[g]) * n, given + g * n,
             (size_t)n * sizeof *given);
    wr_sampler_evaluate(&sampler, cell);
    wr_program_run(&model->to_fields, n, sampler.state, found);
    for (int k = 0; k < model->fields * n; k++) {
      if (isnan(exact[k])) continue;
      const double gap = fabs(found[k] - exact[k]),
                   measure = weight[k % n] * mapping.determinant[k % n];
      distance *sum = &distances[k / n];
      *sum = (distance){
          {sum->sums[0] + measure * gap, sum->sums[1] + (long double)measure * gap * gap},
          {fmax(sum->largest[0], gap), 1}};
    }
  }
  return WEIR_OK;
}

weir_status wr_errors(const wr_solution *solution, wr_case *script, json_t **errors) {
  wr_pool pool = {0};
  const wr_model *model = solution->model;
  distance *distances = WR_NEW(&pool, distance, model->fields);
  weir_status status = WEIR_OK;
  for (int s = 0; s < WR_SHAPES && status == WEIR_OK && script->has_exact; s++)
    if (solution->element[s])
      status = measure_shape(&pool, solution, script, solution->element[s], distances);
  wr_team *team = solution->mesh->team;
  status = wr_team_agree(team, status);
  *errors = json_object();
  for (int f = 0; f < model->fields && status == WEIR_OK; f++) {
    distance *sum = &distances[f];
    wr_team_sum(team, sum->sums, 2);
    wr_team_max(team, sum->largest, 2);
    if (sum->largest[1] > 0 && (f < model->conserved || f >= model->variables))
      json_object_set_new(*errors, model->field[f],
                          json_pack("{sososo}", "l1", wr_json_number((double)sum->sums[0]), "l2",
                                    wr_json_number((double)sqrtl(sum->sums[1])), "linf",
                                    wr_json_number(sum->largest[0])));
  }
  wr_pool_free(&pool);
  return status;
}

double wr_cell_mean(const wr_solution *solution, wr_weigher *weigher, int shape, int cell,
                    double *mean) {
  const int variables = solution->model->variables;
  const double volume = wr_weigh(weigher, cell), *u = wr_solution_cell(solution, shape, cell);
  for (int v = 0; v < variables; v++) {
    double change = 0; /* from the first node, so that a constant is its own mean exactly */
    for (int i = 0; i < solution->element[shape]->nodes; i++)
      change += weigher->weight[i] / volume * (u[i * variables + v] - u[v]);
    mean[v] = u[v] + change;
  }
  return volume;
}
