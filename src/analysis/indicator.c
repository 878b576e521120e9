#include "analysis/indicator.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "analysis/auxiliary.h"
#include "analysis/readout.h"
#include "script/depth.h"

/* What is known of one variable in one cell. The error is in the variable's own units. A range that
 * is not known is NaN. */
enum { LOW, HIGH, ERROR, MEASURES };

typedef struct survey {
  wr_pool pool;
  const wr_forest *forest;
  const wr_solution *solution;
  wr_shore shore;
  int variables;
  double *measures; /* [leaf][variable][measure] */
} survey;

static double *measures_of(const survey *self, int leaf) {
  return self->measures + (int64_t)leaf * self->variables * MEASURES;
}

static const double *values_of(const survey *self, int leaf) {
  const wr_leaf *own = &self->forest->leaf[leaf];
  return wr_solution_cell(self->solution, own->at.shape,
                          wr_cell_of_leaf(self->solution->mesh, own));
}

static wr_wetness wetness_of(const wr_forest *forest, const wr_solution *solution, wr_shore shore,
                             int leaf) {
  const wr_leaf *own = &forest->leaf[leaf];
  return wr_wetness_of(solution, shore, own->at.shape, wr_cell_of_leaf(solution->mesh, own));
}

/* On a bed it is the surface that counts, and not the depth, where the fluid covers that bed. */
static bool has_surface(const survey *self, int leaf) {
  return self->shore.bed != WR_NONE &&
         wetness_of(self->forest, self->solution, self->shore, leaf) == WR_SUBMERGED;
}

/* A leaf's values, with any surface in the depth's place. They may be left in `copy`. */
static const double *watched_values(const survey *self, int leaf, int size, double *copy) {
  if (!has_surface(self, leaf)) return values_of(self, leaf);
  memcpy(copy, values_of(self, leaf), (size_t)size * sizeof *copy);
  for (double *q = copy; q < copy + size; q += self->variables)
    q[self->shore.depth] += q[self->shore.bed];
  return copy;
}

/* The rows of a factor's `to_modal` that give its modes of the top degree. They are scaled so that
 * their squares, summed over the slices, give the mean square of that part of a polynomial. */
typedef struct top_modes {
  int count;
  double *row; /* [mode][node] */
} top_modes;

static top_modes find_top_modes(wr_pool *pool, const wr_element *element, int f) {
  const wr_factor *factor = &element->factor[f];
  const wr_shape *simplex = wr_simplex(factor->dimension);
  const int n = factor->nodes;
  int(*index)[3] = wr_alloc(pool, (size_t)n, sizeof *index);
  wr_lattice(simplex, element->order, index);
  const double scale = sqrt(n / (element->nodes * wr_shape_volume(simplex)));
  top_modes modes = {.row = WR_NEW(pool, double, n *n)};
  for (int i = 0; i < n; i++) {
    if (index[i][0] + index[i][1] + index[i][2] < element->order) continue;
    for (int j = 0; j < n; j++)
      modes.row[modes.count * n + j] = scale * factor->to_modal[i * n + j];
    modes.count++;
  }
  return modes;
}

static double square_of_top_modes(const wr_element *element, const top_modes *modes,
                                  const double *u, int variables) {
  double square = 0;
  for (int f = 0; f < element->shape->factors; f++) {
    const int n = element->factor[f].nodes, stride = element->factor[f].stride;
    for (int outer = 0; outer < element->nodes; outer += n * stride)
      for (int first = outer; first < outer + stride; first++)
        for (const double *row = modes[f].row; row < modes[f].row + modes[f].count * n; row += n) {
          double mode = 0;
          for (int j = 0; j < n; j++) mode += row[j] * u[(first + j * stride) * variables];
          square += mode * mode;
        }
  }
  return square;
}

static void measure_shape(survey *self, const wr_element *element) {
  const wr_forest *forest = self->forest;
  top_modes modes[3];
  for (int f = 0; f < element->shape->factors; f++)
    modes[f] = find_top_modes(&self->pool, element, f);
  const int size = element->nodes * self->variables;
  double *copy = WR_NEW(&self->pool, double, size);
  for (int k = forest->first; k < forest->end; k++) {
    if (forest->leaf[k].at.shape != element->shape->id) continue;
    const double *u = watched_values(self, k, size, copy);
    double *found = measures_of(self, k);
    for (int v = 0; v < self->variables; v++, u++, found += MEASURES) {
      double low = *u, high = *u;
      for (int i = 1; i < element->nodes; i++) {
        const double value = u[i * self->variables];
        low = value < low ? value : low, high = value > high ? value : high;
      }
      found[LOW] = low, found[HIGH] = high;
      found[ERROR] = low < high ? sqrt(square_of_top_modes(element, modes, u, self->variables)) : 0;
      if (v == self->shore.depth && !has_surface(self, k))
        found[LOW] = found[HIGH] = NAN, found[ERROR] = 0;
    }
  }
}

/* A jump of some height within a cell has top modes of about this share of it. */
static const double jump_share = 0.1;

/* A jump that lies along a face has no modes at all, but it leaves a gap between two cells' ranges.
 */
static void take_in_gaps(const survey *self) {
  const wr_forest *forest = self->forest;
  wr_forest_share(forest, self->variables * MEASURES, self->measures);
  for (const wr_meeting *meeting = forest->meeting; meeting < forest->meeting + forest->meetings;
       meeting++) {
    double *a = measures_of(self, meeting->leaf[0]), *b = measures_of(self, meeting->leaf[1]);
    for (int v = 0; v < self->variables; v++, a += MEASURES, b += MEASURES) {
      if (meeting->link.rotation != WR_NONE && wr_model_is_component(self->solution->model, v))
        continue;
      const double error = jump_share * fmax(a[LOW] - b[HIGH], b[LOW] - a[HIGH]);
      a[ERROR] = fmax(a[ERROR], error), b[ERROR] = fmax(b[ERROR], error);
    }
  }
}

/* Points in each direction at which to look for what a cell of some level has missed: two for each
 * of the finest cells, within a budget. An even number keeps them off a jump through the middle. */
static int samples_for(const survey *self, int levels_left) {
  const double budget = 2e6, most = 32;
  const double affordable =
      pow(budget / (double)wr_forest_total(self->forest), 1.0 / self->solution->mesh->dimension);
  return 2 * (int)(fmin(fmin(2 << levels_left, most), affordable) / 2);
}

/* Takes in how far some states, q[variable][point], are from those that a sampler has of a leaf. It
 * may change both. */
static void take_in_misfit(const survey *self, int leaf, wr_sampler *sampler, double *q) {
  const int points = sampler->points, depth = self->shore.depth * points,
            bed = self->shore.bed * points;
  for (int i = has_surface(self, leaf) ? 0 : points; i < points; i++)
    q[depth + i] += q[bed + i], sampler->state[depth + i] += sampler->state[bed + i];
  for (int i = 0; i < sampler->points * self->variables; i++) {
    double *found = measures_of(self, leaf) + i / sampler->points * MEASURES;
    if (!isfinite(q[i])) continue;
    if (!isnan(found[LOW]))
      found[LOW] = fmin(found[LOW], q[i]), found[HIGH] = fmax(found[HIGH], q[i]);
    found[ERROR] = fmax(found[ERROR], jump_share * fabs(q[i] - sampler->state[i]));
  }
}

/* Takes in how far `initial` is from the solution, between the points at which it was projected. */
static weir_status compare_with_initial(survey *self, wr_case *script, int shape, int level) {
  const wr_forest *forest = self->forest;
  const int samples = samples_for(self, script->refining.levels - level);
  if (samples <= self->solution->order + 1) return WEIR_OK;
  wr_pool *pool = &self->pool;
  const wr_mesh *mesh = self->solution->mesh;
  const wr_points points = wr_gauss(pool, mesh->cells[shape].shape, samples);
  wr_mapping mapping = wr_mapping_new(pool, &mesh->cells[shape], &points);
  wr_sampler sampler = wr_sampler_new(pool, self->solution, &points);
  double *q = WR_NEW(pool, double, points.count * self->variables);
  wr_program conserve;
  wr_model_program(self->solution->model, pool, "conserve", &conserve);
  double *given = WR_NEW(pool, double, points.count *conserve.inputs);
  for (int k = forest->first; k < forest->end; k++) {
    if (forest->leaf[k].at.shape != shape || forest->leaf[k].at.level != level) continue;
    const int cell = wr_cell_of_leaf(mesh, &forest->leaf[k]);
    wr_mapping_place(&mapping, cell);
    WR_TRY(wr_case_sample(script, NULL, points.count, mapping.x, given));
    wr_program_run(&conserve, points.count, given, q);
    wr_sampler_evaluate(&sampler, cell);
    take_in_misfit(self, k, &sampler, q);
  }
  return WEIR_OK;
}

/* Likewise for the state that a condition prescribes, on one face of the cells that have it. The
 * program's inputs are the inside state, x, t, n and the mean. */
static void compare_with_boundary(survey *self, int shape, int face, int condition) {
  enum { SAMPLES = 32 };
  const wr_forest *forest = self->forest;
  const wr_model *model = self->solution->model;
  const wr_cells *cells = &self->solution->mesh->cells[shape];
  const json_t *boundary =
      json_array_get(json_object_get(model->source, "boundaries"), (size_t)condition);
  wr_pool *pool = &self->pool;
  wr_program data;
  if (!wr_json_get_flag(boundary, "prescribed") ||
      !wr_model_program(model, pool, wr_format(pool, "boundary%d_data", condition), &data))
    return;
  const wr_points points =
      wr_face_gauss(pool, cells->shape, face, model->dimension < 3 ? SAMPLES : SAMPLES / 2);
  wr_mapping mapping = wr_mapping_new(pool, cells, &points);
  wr_sampler sampler = wr_sampler_new(pool, self->solution, &points);
  const int count = points.count, states = self->variables * count;
  double *inputs = WR_NEW(pool, double, data.inputs *count), *q = WR_NEW(pool, double, states);
  double *x = inputs + states, *n = x + (model->dimension + 1) * count,
         *mean = n + model->dimension * count;
  for (int k = forest->first; k < forest->end; k++) {
    if (forest->leaf[k].at.shape != shape) continue;
    const int cell = wr_cell_of_leaf(self->solution->mesh, &forest->leaf[k]);
    if (cells->link[(int64_t)cell * cells->shape->faces + face].condition != condition) continue;
    double middle[3], normal[3];
    wr_locate_face(cells, cell, face, middle, normal);
    wr_mapping_place(&mapping, cell);
    wr_sampler_evaluate(&sampler, cell);
    memcpy(inputs, sampler.state, (size_t)states * sizeof *inputs);
    memcpy(mean, sampler.state, (size_t)states * sizeof *inputs);
    for (int i = 0; i < model->dimension * count; i++)
      x[i] = mapping.x[i], n[i] = normal[i / count];
    wr_program_run(&data, count, inputs, q);
    take_in_misfit(self, k, &sampler, q);
  }
}

/* What the start's solution has missed of the case. */
static weir_status compare_with_case(survey *self, wr_case *script, const wr_shape *shape) {
  const int conditions = (int)json_array_size(json_object_get(script->model.source, "boundaries"));
  for (int k = 0; k < conditions * shape->faces; k++)
    compare_with_boundary(self, (int)shape->id, k % shape->faces, k / shape->faces);
  for (int level = 0; !script->from && level < script->refining.levels; level++)
    WR_TRY(compare_with_initial(self, script, (int)shape->id, level));
  return WEIR_OK;
}

/* Each variable's range over the mesh. A vector's components share theirs, and none is so small
 * that round-off would fill it. */
static void find_ranges(const survey *self, const wr_case *script, const double *typical,
                        double *range) {
  const double least = fmax(1e-4, 8192 * (script->method.single ? FLT_EPSILON : DBL_EPSILON));
  double most[WR_MAX_VARIABLES][2];
  for (int v = 0; v < self->variables; v++) {
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (int k = self->forest->first; k < self->forest->end; k++) {
      const double *found = measures_of(self, k) + v * MEASURES;
      low = found[LOW] < low ? found[LOW] : low, high = found[HIGH] > high ? found[HIGH] : high;
    }
    most[v][LOW] = -low, most[v][HIGH] = high;
  }
  wr_team_max(self->solution->mesh->team, *most, 2 * self->variables);
  for (int v = 0; v < self->variables; v++)
    range[v] = fmax(most[v][HIGH] + most[v][LOW], least * typical[v]);
  const json_t *vectors = json_object_get(script->model.source, "vectors");
  for (size_t k = 0; k < json_array_size(vectors); k++) {
    const json_t *components = json_array_get(vectors, k);
    double shared = 0;
    for (size_t c = 0; c < 2 * json_array_size(components); c++) {
      double *own =
          &range[json_integer_value(json_array_get(components, c % json_array_size(components))) -
                 1];
      *own = shared = fmax(shared, *own);
    }
  }
}

/* The share of a variable's range that its top modes may have. In smooth flow they are smaller at
 * higher orders. The figures are set by Sedov's blast, whose noisy centre must be let coarsen, and
 * by the contact in Sod's tube, which must not. */
static double tolerance_at(int order) {
  return order == 1 ? 1e-2 : order == 2 ? 4e-3 : 7e-4;
}

/* Where all the variables are small beside their ranges, as in a thin gas, so are their shocks. The
 * tolerance shrinks there too, as far as a twentieth. */
static double judge(const survey *self, const double *found, const double *inverse_range) {
  double error = 0, size = self->shore.bed != WR_NONE; /* a surface's size is only its datum */
  for (int v = 0; v < self->solution->model->conserved; v++, found += MEASURES) {
    const double own_error = found[ERROR] * inverse_range[v];
    const double own_size =
        (found[HIGH] > -found[LOW] ? found[HIGH] : -found[LOW]) * inverse_range[v];
    error = own_error > error ? own_error : error, size = own_size > size ? own_size : size;
  }
  const double share = 0.05 + 5 * size;
  return error / (tolerance_at(self->solution->order) * (share < 1 ? share : 1));
}

weir_status wr_estimate_errors(const wr_forest *forest, const wr_solution *solution,
                               wr_case *script, const double *typical, bool starting,
                               double *values) {
  survey self = {.forest = forest,
                 .solution = solution,
                 .shore = wr_shore_of(solution->model),
                 .variables = solution->model->variables};
  self.measures = WR_NEW(&self.pool, double, (int64_t)forest->leaves *self.variables *MEASURES);
  weir_status status = WEIR_OK;
  for (int s = 0; s < WR_SHAPES; s++) {
    if (!solution->element[s]) continue;
    measure_shape(&self, solution->element[s]);
    if (starting && status == WEIR_OK)
      status = compare_with_case(&self, script, solution->element[s]->shape);
  }
  status = wr_team_agree(solution->mesh->team, status);
  if (status == WEIR_OK) {
    double range[WR_MAX_VARIABLES];
    if (starting) take_in_gaps(&self);
    find_ranges(&self, script, typical, range);
    for (int v = 0; v < self.variables; v++) range[v] = range[v] > 0 ? 1 / range[v] : 0;
    for (int k = forest->first; k < forest->end; k++)
      values[k - forest->first] = judge(&self, measures_of(&self, k), range);
  }
  wr_pool_free(&self.pool);
  return status;
}

void wr_raise_at_shores(const wr_forest *forest, const wr_solution *solution, double least,
                        double *values) {
  const wr_shore shore = wr_shore_of(solution->model);
  wr_pool pool = {0};
  double *wetness = WR_NEW(&pool, double, forest->leaves);
  bool *on_shore = WR_NEW(&pool, bool, forest->leaves);
  for (int k = forest->first; k < forest->end; k++)
    wetness[k] = wetness_of(forest, solution, shore, k);
  wr_forest_share(forest, 1, wetness);
  for (const wr_meeting *meeting = forest->meeting; meeting < forest->meeting + forest->meetings;
       meeting++)
    if ((wetness[meeting->leaf[0]] == WR_DRY) != (wetness[meeting->leaf[1]] == WR_DRY))
      on_shore[meeting->leaf[0]] = on_shore[meeting->leaf[1]] = true;
  for (int k = forest->first; k < forest->end; k++)
    if (on_shore[k] || wetness[k] == WR_POOLED)
      values[k - forest->first] = fmax(values[k - forest->first], least);
  wr_pool_free(&pool);
}

void wr_find_magnitudes(const wr_forest *forest, const wr_solution *solution, wr_derived *field,
                        double *values) {
  wr_pool pool = {0};
  wr_readout readout = wr_readout_new(&pool, solution, false);
  wr_readout_add(&readout, field);
  for (int s = 0; s < WR_SHAPES; s++) {
    if (!solution->element[s]) continue;
    const int nodes = solution->element[s]->nodes;
    wr_cell_reader reader = wr_cell_reader_new(&pool, solution, &solution->element[s]->basis.nodes);
    double *read = WR_NEW(&pool, double, nodes * field->components);
    for (int k = forest->first; k < forest->end; k++) {
      if (forest->leaf[k].at.shape != s) continue;
      wr_read_cell(&reader, &readout, wr_cell_of_leaf(solution->mesh, &forest->leaf[k]), read);
      for (int i = 0; i < nodes; i++) {
        double length = fabs(read[i]);
        for (int c = 1; c < field->components; c++) length = hypot(length, read[c * nodes + i]);
        if (isfinite(length)) values[k - forest->first] = fmax(values[k - forest->first], length);
      }
    }
  }
  wr_pool_free(&pool);
}
