#include "analysis/auxiliary.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/initial.h"
#include "analysis/norms.h"

wr_shore wr_shore_of(const wr_model *model) {
  const json_t *shore = json_object_get(model->source, "shore");
  if (!json_object_get(shore, "bed")) return (wr_shore){WR_NONE, WR_NONE, WR_NONE, WR_NONE};
  return (wr_shore){wr_json_get_int(shore, "depth", 0), wr_json_get_int(shore, "bed", 0),
                    wr_json_get_int(shore, "still_depth", 0),
                    wr_json_get_int(shore, "still_surface", 0)};
}

/* Samples the fields in the cells of one shape. */
typedef struct surveyor {
  wr_pool pool;
  wr_solution *solution;
  wr_case *script;
  wr_shore shore;
  int shape, variables, nodes, points;
  wr_projector projector;
  wr_mapping at_nodes;
  double *q;        /* [variable][point] */
  double *extremes; /* [field]: minus the least value, and the greatest */
} surveyor;

static weir_status take_samples(surveyor *self, wr_mapping *mapping, int cell) {
  const int conserved = self->solution->model->conserved;
  double *fields = self->q + conserved * mapping->points;
  wr_mapping_place(mapping, cell);
  WR_TRY(wr_case_sample_auxiliary(self->script, mapping->points, mapping->x, fields));
  for (int k = 0; k < (self->variables - conserved) * mapping->points; k++) {
    double *pair = self->extremes + 2 * (k / mapping->points);
    pair[0] = fmax(pair[0], -fields[k]), pair[1] = fmax(pair[1], fields[k]);
  }
  return WEIR_OK;
}

/* `extremes` are as in a surveyor. */
static weir_status each_shape(wr_solution *solution, wr_case *script,
                              weir_status (*survey)(surveyor *),
                              double extremes[2 * WR_MAX_VARIABLES]) {
  const wr_model *model = solution->model;
  for (int k = 0; k < 2 * WR_MAX_VARIABLES; k++) extremes[k] = -HUGE_VAL;
  for (int s = 0; s < WR_SHAPES && model->conserved < model->variables; s++) {
    if (!solution->element[s]) continue;
    surveyor self = {.solution = solution,
                     .script = script,
                     .shore = wr_shore_of(model),
                     .shape = s,
                     .variables = model->variables,
                     .nodes = solution->element[s]->nodes,
                     .extremes = extremes};
    self.projector = wr_initial_projector(&self.pool, solution, s);
    self.at_nodes =
        wr_mapping_new(&self.pool, &solution->mesh->cells[s], &solution->element[s]->basis.nodes);
    self.points = self.projector.rule.count;
    self.q = WR_NEW(&self.pool, double, (int64_t)self.points *self.variables);
    const weir_status status = survey(&self);
    wr_pool_free(&self.pool);
    WR_TRY(status);
  }
  return WEIR_OK;
}

/* It leaves the samples at the projector's points in q. */
static weir_status set_cell(surveyor *self, int cell) {
  const int first = self->solution->model->conserved, nodes = self->nodes;
  if (self->script->interpolate) {
    double *u = wr_solution_cell(self->solution, self->shape, cell);
    WR_TRY(take_samples(self, &self->at_nodes, cell));
    for (int k = first * nodes; k < self->variables * nodes; k++)
      u[k % nodes * self->variables + k / nodes] = self->q[k];
  }
  WR_TRY(take_samples(self, &self->projector.mapping, cell));
  if (!self->script->interpolate)
    wr_project_from(&self->projector, self->solution, cell, first, self->q);
  return WEIR_OK;
}

static weir_status set_cells(surveyor *self) {
  for (int cell = 0; cell < self->at_nodes.cells->count; cell++) WR_TRY(set_cell(self, cell));
  return WEIR_OK;
}

/* A mean of the bed over the roots, with uneven weights. Adapting shifts the bed in a solution, so
 * a restart can tell only by this whether its case has the same one. */
static weir_status sign_bed(const wr_mesh *roots, wr_case *script) {
  const wr_model *model = &script->model;
  const int bed = wr_shore_of(model).bed - model->conserved;
  wr_pool pool = {0};
  weir_status status = WEIR_OK;
  long double sum = 0;
  double count = 0;
  for (const wr_cells *cells = roots->cells; cells < roots->cells + WR_SHAPES; cells++) {
    if (!cells->count) continue;
    const wr_points points = wr_gauss(&pool, cells->shape, script->method.order + 1);
    wr_mapping mapping = wr_mapping_new(&pool, cells, &points);
    double *fields = WR_NEW(&pool, double, (int64_t)points.count * model->variables);
    for (int cell = 0; cell < cells->count && status == WEIR_OK; cell++) {
      wr_mapping_place(&mapping, cell);
      status = wr_case_sample_auxiliary(script, points.count, mapping.x, fields);
      for (int i = 0; i < points.count; i++)
        sum += (1 + sin(++count) / 2) * fields[bed * points.count + i];
    }
  }
  wr_pool_free(&pool);
  json_object_set_new(model->source, "bed_signature", json_real((double)(sum / count)));
  return status;
}

weir_status wr_set_auxiliary(wr_solution *solution, wr_case *script) {
  const wr_model *model = &script->model;
  const int fields = model->variables - model->conserved;
  if (!fields) return WEIR_OK;
  double extremes[2 * WR_MAX_VARIABLES];
  WR_TRY(wr_team_agree(solution->mesh->team, each_shape(solution, script, set_cells, extremes)));
  wr_team_max(solution->mesh->team, extremes, 2 * fields);
  json_t *ranges = json_object();
  for (int a = 0; a < fields; a++)
    json_object_set_new(
        ranges, model->field[model->conserved + a],
        json_pack("{sfsf}", "least", -extremes[2 * a], "greatest", extremes[2 * a + 1]));
  json_object_set_new(model->source, "auxiliary_ranges", ranges);
  const bool shifts = script->refining.levels && wr_shore_of(model).bed != WR_NONE;
  if (!shifts || json_object_get(model->source, "bed_signature")) return WEIR_OK;
  return sign_bed(solution->mesh->roots, script);
}

/* ---- On a new mesh ---- */

/* How many cells from this one on are all the children of one parent, or else 1. */
static int family_size(const wr_cells *cells, int cell) {
  const int children = 1 << cells->shape->dimension;
  if (!cells->lineage || cell + children > cells->count) return 1;
  const wr_lineage first = cells->lineage[cell], last = cells->lineage[cell + children - 1];
  /* A path has an octal digit for each level, in any dimension. */
  const bool whole = first.level > 0 && first.path % 8 == 0 && last.level == first.level &&
                     last.root == first.root && last.path == first.path + children - 1;
  return whole ? children : 1;
}

/* Means over a cell that has been given its new bed. */
typedef struct flooding {
  double volume, depth;
  double cover;  /* of the old surface over the new bed */
  double lowest; /* that cover at the bed's highest sample */
} flooding;

/* `cover` gets that at each node. */
static weir_status renew_cell(surveyor *self, int cell, double *cover, flooding *found) {
  const wr_shore shore = self->shore;
  double *u = wr_solution_cell(self->solution, self->shape, cell), top = -HUGE_VAL;
  for (int i = 0; i < self->nodes; i++) {
    const double *q = u + i * self->variables;
    cover[i] = q[shore.still_surface] + (q[shore.depth] - q[shore.still_depth]);
  }
  WR_TRY(set_cell(self, cell));
  for (int i = 0; i < self->points; i++) top = fmax(top, self->q[shore.bed * self->points + i]);
  *found = (flooding){.volume = wr_weigh(&self->projector.weigher, cell)};
  for (int i = 0; i < self->nodes; i++) {
    const double weight = self->projector.weigher.weight[i] / found->volume;
    found->lowest += weight * (cover[i] - top);
    cover[i] -= u[i * self->variables + shore.bed];
    found->cover += weight * cover[i];
    found->depth += weight * u[i * self->variables + shore.depth];
  }
  return WEIR_OK;
}

/* `cover` has room for all the family's nodes. */
static weir_status renew_family(surveyor *self, int first, int count, double *cover) {
  const double least_share = 0.01; /* of its depth that a cell must keep, for its speed's sake */
  flooding found[8];
  double volume = 0, shift = 0;
  for (int k = 0; k < count; k++) {
    WR_TRY(renew_cell(self, first + k, cover + k * self->nodes, found + k));
    volume += found[k].volume;
    shift += found[k].volume * (found[k].cover - found[k].depth);
  }
  shift /= volume;
  for (const flooding *cell = found; cell < found + count; cell++)
    if (!(cell->depth > 0 && cell->lowest > shift &&
          cell->cover - shift > least_share * cell->depth))
      return WEIR_OK;
  double *q = wr_solution_cell(self->solution, self->shape, first);
  for (int i = 0; i < count * self->nodes; i++, q += self->variables)
    q[self->shore.depth] = cover[i] - shift, q[self->shore.bed] += shift;
  return WEIR_OK;
}

static weir_status renew_cells(surveyor *self) {
  if (self->shore.bed == WR_NONE) return set_cells(self);
  const wr_cells *cells = self->at_nodes.cells;
  double *cover = WR_NEW(&self->pool, double, 8 * self->nodes);
  for (int cell = 0; cell < cells->count; cell += family_size(cells, cell))
    WR_TRY(renew_family(self, cell, family_size(cells, cell), cover));
  return WEIR_OK;
}

weir_status wr_renew_auxiliary(wr_solution *solution, wr_case *script) {
  double extremes[2 * WR_MAX_VARIABLES];
  WR_TRY(each_shape(solution, script, renew_cells, extremes));
  return wr_find_basins(solution, script);
}

/* ---- Basins ---- */

typedef struct sample {
  double height, weight;
} sample;

static int by_height(const void *a, const void *b) {
  const sample *first = a, *second = b;
  if (first->height != second->height) return first->height < second->height ? -1 : 1;
  return (first->weight > second->weight) - (first->weight < second->weight);
}

/* The samples are in order, and count from `base`. With the lowest k of them under the level, the
 * mean depth is linear in that level. */
static void list_levels(const sample *samples, int count, double base, double *pairs) {
  double under = 0, sum = 0;
  for (const sample *next = samples; next < samples + count; next++) {
    under += next->weight;
    sum += next->weight * next->height;
    *pairs++ = base + sum / under;
    *pairs++ = 1 / under;
  }
}

/* Gives the samples in q their weights, which add up to 1, and counts them from their mean. */
static void centre_samples(surveyor *self, int cell, sample *samples) {
  wr_projector *projector = &self->projector;
  const double *heights = self->q + self->shore.bed * self->points;
  double total = 0, sum = 0;
  wr_mapping_measure(&projector->mapping, cell);
  for (int i = 0; i < self->points; i++) {
    samples[i] = (sample){heights[i] - heights[0],
                          projector->rule.weight[i] * projector->mapping.determinant[i]};
    total += samples[i].weight, sum += samples[i].weight * samples[i].height;
  }
  for (int i = 0; i < self->points; i++)
    samples[i].height -= sum / total, samples[i].weight /= total;
  qsort(samples, (size_t)self->points, sizeof *samples, by_height);
}

/* The samples are laid round the mean of the bed as the device has it, so that a restart finds the
 * same basins. */
static weir_status fill_basins(surveyor *self) {
  const double clearance = 1.01; /* so that a pooled cell's depth stays clear of its bound */
  wr_solution *solution = self->solution;
  const wr_cells *cells = self->at_nodes.cells;
  const wr_map to_bernstein = wr_map_new(&self->pool, cells->shape->factors,
                                         solution->element[self->shape]->basis.to_bernstein, 1);
  double *bed = WR_NEW(&self->pool, double, 2 * self->nodes), *coefficients = bed + self->nodes;
  sample *samples = WR_NEW(&self->pool, sample, self->points);
  const int size = solution->basin_size[self->shape] = 1 + 2 * self->points;
  double *basin = solution->basin[self->shape] =
      WR_NEW(&solution->values, double, (int64_t)cells->count *size);
  for (int cell = 0; cell < cells->count; cell++, basin += size) {
    const double *u = wr_solution_cell(solution, self->shape, cell) + self->shore.bed;
    const double volume = wr_weigh(&self->projector.weigher, cell);
    double mean = 0;
    for (int i = 0; i < self->nodes; i++, u += self->variables) {
      bed[i] = self->script->method.single ? (float)*u : *u;
      mean += self->projector.weigher.weight[i] / volume * (bed[i] - *bed);
    }
    WR_TRY(take_samples(self, &self->projector.mapping, cell));
    centre_samples(self, cell, samples);
    list_levels(samples, self->points, *bed + mean, basin + 1);
    double rise = samples[self->points - 1].height;
    wr_map_apply(&to_bernstein, bed, 1, coefficients);
    for (int i = 0; i < self->nodes; i++) rise = fmax(rise, coefficients[i] - *bed - mean);
    *basin = clearance * rise;
  }
  return WEIR_OK;
}

weir_status wr_find_basins(wr_solution *solution, wr_case *script) {
  double extremes[2 * WR_MAX_VARIABLES];
  if (wr_shore_of(solution->model).bed == WR_NONE) return WEIR_OK;
  return each_shape(solution, script, fill_basins, extremes);
}

wr_wetness wr_wetness_of(const wr_solution *solution, wr_shore shore, int shape, int cell) {
  const wr_element *element = solution->element[shape];
  const json_t *source = json_object_get(solution->model->source, "shore");
  const double scale = solution->model->constraint[wr_json_get_int(source, "constraint", 0)].scale;
  const double *u = wr_solution_cell(solution, shape, cell) + shore.depth;
  const double rise = solution->basin[shape][(int64_t)cell * solution->basin_size[shape]];
  double depth = 0;
  for (int i = 0; i < element->nodes; i++, u += solution->model->variables)
    depth += element->weight[i] / wr_shape_volume(element->shape) * *u;
  const double film = wr_json_get_number(source, "film", 0) * rise + 1e-10 * scale;
  return depth <= film ? WR_DRY : depth < rise ? WR_POOLED : WR_SUBMERGED;
}

/* Whether a state's first vector, over its depth, is a thousandth of its wave speed or more. */
static bool is_flowing(const wr_model *model, const wr_program *wavespeed, double *q) {
  const json_t *vector = json_array_get(json_object_get(model->source, "vectors"), 0);
  double square = 0, speed = 0;
  for (size_t d = 0; d < json_array_size(vector); d++)
    square += pow(q[json_integer_value(json_array_get(vector, d)) - 1], 2);
  q[model->variables] = 1; /* the direction */
  wr_program_run(wavespeed, 1, q, &speed);
  return sqrt(square) > 1e-3 * speed * q[wr_shore_of(model).depth];
}

double wr_share_flowing_in_pools(wr_pool *pool, const wr_solution *solution) {
  const wr_shore shore = wr_shore_of(solution->model);
  wr_program wavespeed;
  if (shore.bed == WR_NONE || !wr_model_program(solution->model, pool, "wavespeed", &wavespeed))
    return 0;
  long double amounts[2] = {0}; /* in all cells, and in those */
  for (int s = 0; s < WR_SHAPES; s++) {
    if (!solution->element[s]) continue;
    const wr_cells *cells = &solution->mesh->cells[s];
    wr_weigher weigher = wr_weigher_new(pool, cells, &solution->element[s]->basis);
    for (int cell = 0; cell < cells->count; cell++) {
      double mean[WR_MAX_VARIABLES + 6] = {0};
      const double volume = wr_cell_mean(solution, &weigher, s, cell, mean);
      const double amount = volume * mean[shore.depth];
      const bool pooled = wr_wetness_of(solution, shore, s, cell) == WR_POOLED &&
                          mean[shore.still_depth] > 0; /* and not a sheet */
      amounts[0] += amount;
      amounts[1] += pooled && is_flowing(solution->model, &wavespeed, mean) ? amount : 0;
    }
  }
  wr_team_sum(solution->mesh->team, amounts, 2);
  return amounts[0] > 0 ? (double)(amounts[1] / amounts[0]) : 0;
}

/* ---- Restarts ---- */

/* Whether a field is the same in both, but for a constant in each cell if it may be `shifted`. */
static bool is_alike(const wr_solution *ours, const wr_solution *theirs, int v, bool shifted,
                     double round_off) {
  const int variables = ours->model->variables;
  for (int s = 0; s < WR_SHAPES; s++)
    for (int cell = 0; cell < ours->mesh->cells[s].count; cell++) {
      const double *a = wr_solution_cell(ours, s, cell) + v,
                   *b = wr_solution_cell(theirs, s, cell) + v;
      if (!shifted && fabs(*a - *b) > round_off) return false;
      for (int i = variables; i < ours->element[s]->nodes * variables; i += variables)
        if (fabs(a[i] - b[i] - (*a - *b)) > round_off) return false;
    }
  return true;
}

int wr_auxiliary_mismatch(const wr_solution *ours, const wr_solution *theirs) {
  const wr_model *model = ours->model;
  const json_t *ranges = json_object_get(model->source, "auxiliary_ranges");
  const json_t *signature = json_object_get(theirs->model->source, "bed_signature");
  const json_t *own_signature = json_object_get(model->source, "bed_signature");
  const wr_shore shore = wr_shore_of(model);
  for (int v = model->conserved; v < model->variables; v++) {
    if (v == shore.still_depth || v == shore.still_surface) continue;
    const json_t *range = json_object_get(ranges, model->field[v]);
    const double least = wr_json_get_number(range, "least", 0);
    const double greatest = wr_json_get_number(range, "greatest", 0);
    const double size = fmax(fabs(least), fabs(greatest));
    const bool shifted = v == shore.bed && signature && own_signature;
    if (!is_alike(ours, theirs, v, shifted, 1e-6 * size)) return v;
    if (shifted && fabs(json_real_value(signature) - json_real_value(own_signature)) > 1e-12 * size)
      return v;
  }
  return -1;
}
