#include "analysis/auxiliary.h"

#include <math.h>
#include <stdlib.h>

#include "analysis/initial.h"

typedef struct sample {
  double height, weight;
} sample;

typedef struct surveyor {
  wr_solution *solution;
  wr_case *script;
  int shape, bed; /* the bed is a variable, or WR_NONE */
  wr_projector projector;
  wr_mapping at_nodes;
  wr_map to_bernstein;
  double *q, *coefficients; /* [variable][point], and [node] */
  sample *samples;
  double *extremes; /* [field]: minus the least value, and the greatest */
} surveyor;

static int by_height(const void *a, const void *b) {
  const sample *first = a, *second = b;
  if (first->height != second->height) return first->height < second->height ? -1 : 1;
  return (first->weight > second->weight) - (first->weight < second->weight);
}

/* The bed's samples are in q. With the lowest k of them under the level, the mean depth is linear
 * in that level. */
static void fill_basin(surveyor *self, int cell, double *basin) {
  const double clearance = 1.01; /* so that a pooled cell's depth stays clear of its bound */
  wr_projector *projector = &self->projector;
  const int points = projector->rule.count, variables = self->solution->model->variables;
  const double *bed = wr_solution_cell(self->solution, self->shape, cell) + self->bed;
  const double volume = wr_weigh(&projector->weigher, cell);
  double top = 0, mean = 0, total = 0, under = 0, sum = 0;
  wr_map_apply(&self->to_bernstein, bed, variables, self->coefficients);
  for (int i = 0; i < self->at_nodes.points; i++) {
    top = fmax(top, self->coefficients[i] - *bed);
    mean += projector->weigher.weight[i] / volume * (bed[i * variables] - *bed);
  }
  wr_mapping_measure(&projector->mapping, cell);
  for (int i = 0; i < points; i++) {
    self->samples[i] = (sample){self->q[self->bed * points + i],
                                projector->rule.weight[i] * projector->mapping.determinant[i]};
    total += self->samples[i].weight;
    top = fmax(top, self->samples[i].height - *bed);
  }
  *basin++ = clearance * (top - mean);
  qsort(self->samples, (size_t)points, sizeof *self->samples, by_height);
  for (const sample *next = self->samples; next < self->samples + points; next++) {
    under += next->weight;
    sum += next->weight * (next->height - self->samples->height);
    *basin++ = self->samples->height + sum / under;
    *basin++ = total / under;
  }
}

static weir_status take_samples(surveyor *self, wr_mapping *mapping, int cell) {
  const wr_model *model = self->solution->model;
  double *fields = self->q + model->conserved * mapping->points;
  wr_mapping_place(mapping, cell);
  WR_TRY(wr_case_sample_auxiliary(self->script, mapping->points, mapping->x, fields));
  for (int k = 0; k < (model->variables - model->conserved) * mapping->points; k++) {
    double *pair = self->extremes + 2 * (k / mapping->points);
    pair[0] = fmax(pair[0], -fields[k]), pair[1] = fmax(pair[1], fields[k]);
  }
  return WEIR_OK;
}

static weir_status set_cell(surveyor *self, int cell) {
  wr_solution *solution = self->solution;
  const int variables = solution->model->variables, first = solution->model->conserved;
  const int nodes = self->at_nodes.points;
  if (self->script->interpolate) {
    double *u = wr_solution_cell(solution, self->shape, cell);
    WR_TRY(take_samples(self, &self->at_nodes, cell));
    for (int k = first * nodes; k < variables * nodes; k++)
      u[k % nodes * variables + k / nodes] = self->q[k];
  }
  WR_TRY(take_samples(self, &self->projector.mapping, cell));
  if (!self->script->interpolate) wr_project_from(&self->projector, solution, cell, first, self->q);
  if (self->bed != WR_NONE)
    fill_basin(self, cell,
               solution->basin[self->shape] + (int64_t)cell * solution->basin_size[self->shape]);
  return WEIR_OK;
}

static weir_status set_shape(wr_pool *pool, surveyor self) {
  wr_solution *solution = self.solution;
  const wr_cells *cells = &solution->mesh->cells[self.shape];
  const wr_basis *basis = &solution->element[self.shape]->basis;
  self.projector = wr_initial_projector(pool, solution, self.shape);
  self.at_nodes = wr_mapping_new(pool, cells, &basis->nodes);
  self.to_bernstein = wr_map_new(pool, cells->shape->factors, basis->to_bernstein, 1);
  const int points = self.projector.rule.count;
  self.q = WR_NEW(pool, double, (int64_t)points * solution->model->variables);
  self.coefficients = WR_NEW(pool, double, basis->nodes.count);
  self.samples = WR_NEW(pool, sample, points);
  if (self.bed != WR_NONE && !solution->basin[self.shape]) {
    const int size = solution->basin_size[self.shape] = 1 + 2 * points;
    solution->basin[self.shape] = WR_NEW(&solution->pool, double, (int64_t)cells->count *size);
  }
  for (int cell = 0; cell < cells->count; cell++) WR_TRY(set_cell(&self, cell));
  return WEIR_OK;
}

weir_status wr_set_auxiliary(wr_solution *solution, wr_case *script) {
  const wr_model *model = &script->model;
  const int fields = model->variables - model->conserved;
  if (!fields) return WEIR_OK;
  wr_pool pool = {0};
  double extremes[2 * WR_MAX_VARIABLES];
  for (int k = 0; k < 2 * fields; k++) extremes[k] = -HUGE_VAL;
  const int bed = wr_json_get_int(json_object_get(model->source, "shore"), "bed", WR_NONE);
  weir_status status = WEIR_OK;
  for (int s = 0; s < WR_SHAPES && status == WEIR_OK; s++)
    if (solution->element[s])
      status = set_shape(&pool, (surveyor){solution, script, s, bed, .extremes = extremes});
  wr_pool_free(&pool);
  WR_TRY(status);
  wr_team_max(solution->mesh->team, extremes, 2 * fields);
  json_t *ranges = json_object();
  for (int a = 0; a < fields; a++)
    json_object_set_new(
        ranges, model->field[model->conserved + a],
        json_pack("{sfsf}", "least", -extremes[2 * a], "greatest", extremes[2 * a + 1]));
  json_object_set_new(model->source, "auxiliary_ranges", ranges);
  return WEIR_OK;
}

int wr_auxiliary_mismatch(const wr_solution *ours, const wr_solution *theirs) {
  const wr_model *model = ours->model;
  const json_t *ranges = json_object_get(model->source, "auxiliary_ranges");
  const json_t *shore = json_object_get(model->source, "shore");
  /* The shore's own fields come last, and belong to the state. */
  const int end = wr_json_get_int(shore, "still_depth", model->variables);
  for (int v = model->conserved; v < end; v++) {
    const json_t *range = json_object_get(ranges, model->field[v]);
    const double size = fmax(fabs(wr_json_get_number(range, "least", 0)),
                             fabs(wr_json_get_number(range, "greatest", 0)));
    for (int s = 0; s < WR_SHAPES; s++) {
      const int nodes = ours->element[s] ? ours->element[s]->nodes : 0;
      for (int64_t i = 0; i < (int64_t)ours->mesh->cells[s].count * nodes; i++)
        if (fabs(ours->u[s][i * model->variables + v] - theirs->u[s][i * model->variables + v]) >
            1e-6 * size)
          return v;
    }
  }
  return -1;
}
