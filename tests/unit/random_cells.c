/* Puts seeded random and hostile cells through a limiter, and holds each to the contract of
 * docs/limiter.md by an independent search. Prints the counts as JSON.
 *
 *   random_cells CASE.lua SYSTEM SHAPE ORDER CELLS LIMITER affine|curved SCHEDULE
 *
 * The case is tests/data/random_cells.lua. SYSTEM is scalar, euler, disc or root. The last is the
 * disc again, by a constraint that is not concave. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/hash.h"
#include "element/hull.h"
#include "mesh/geometry.h"
#include "oracle.h"
#include "solver/solver.h"

typedef long double wide;

typedef struct trial {
  enum { SCALAR, EULER, DISC } system;
  bool by_root;
  int variables;
  double scale; /* the scalar's upper bound, the disc's radius, or the gas's units */
  wide mean[ORACLE_VARIABLES];
  wide fixed[ORACLE_VARIABLES], scaled[ORACLE_VARIABLES]; /* the margin for round-off */
  uint64_t seed;
} trial;

/* A symmetric form that is positive on the admissible cone: rho E - m.m / 2, or r^2 - q.q. */
static wide form(const trial *self, const wide *a, const wide *b, wide radii) {
  const int last = self->variables - 1;
  if (self->system == DISC) return radii * self->scale * self->scale - a[0] * b[0] - a[1] * b[1];
  wide sum = a[0] * b[last] + b[0] * a[last];
  for (int v = 1; v < last; v++) sum -= a[v] * b[v];
  return sum / 2;
}

/* 1 / theta for the greatest theta that keeps mean + theta d admissible. */
static wide gauge(const void *context, const wide *d) {
  const trial *self = context;
  if (self->system == SCALAR)
    return d[0] < 0 ? -d[0] / self->mean[0] : d[0] / (self->scale - self->mean[0]);
  const wide c = form(self, self->mean, self->mean, 1), b = form(self, self->mean, d, 0),
             a = form(self, d, d, 0);
  const wide root = sqrtl(fmaxl(b * b - a * c, 0));
  return b < 0 ? (root - b) / c : root + b > 0 ? -a / (root + b) : 0;
}

/* Positive outside the set. With `theta` above 0, the set is shrunk by the margin for round-off. */
static wide outside(const trial *self, const wide *d, wide theta, bool shrunk) {
  wide q[ORACLE_VARIABLES] = {0}, slip[ORACLE_VARIABLES] = {0}, margin = 0;
  for (int v = 0; v < self->variables; v++) {
    q[v] = self->mean[v] + theta * d[v];
    slip[v] = shrunk ? self->fixed[v] + theta * self->scaled[v] : 0;
  }
  if (self->system == SCALAR) return (fmaxl(-q[0], q[0] - self->scale) + slip[0]) / self->scale;
  for (int v = 0; v < self->variables; v++)
    margin +=
        slip[v] * (self->system == DISC
                       ? 2 * fabsl(q[v])
                       : fabsl(q[v && v < self->variables - 1 ? v : self->variables - 1 - v]));
  /* Twice the round-off in evaluating the constraint, which is nearly all in its squares. */
  for (int v = self->system == EULER; shrunk && v < self->variables - (self->system == EULER); v++)
    margin += (self->by_root ? 16 : 4) * DBL_EPSILON * q[v] * q[v];
  const wide beyond = (margin - form(self, q, q, 1)) / (self->scale * self->scale);
  return self->system == EULER ? fmaxl(beyond, (2 * slip[0] - q[0]) / self->scale) : beyond;
}

static wide violation(const void *context, const wide *d) {
  return outside(context, d, 1, false);
}

/* The least alpha that brings a state inside the shrunken set; below 0 if it is well inside. */
static wide needed(const void *context, const wide *d) {
  wide in = 0, out = 2;
  for (int turn = 0; turn < 28; turn++)
    *(outside(context, d, (in + out) / 2, true) > 0 ? &out : &in) = (in + out) / 2;
  return 1 - in;
}

static double between(trial *self, double low, double high) {
  return low + (high - low) * wr_random(&self->seed);
}

static int one_of(trial *self, int count) {
  return (int)between(self, 0, count);
}

/* A profile at the nodes: noise, a step, a spike, or one whose least value is taken at a point
 * (inside, on a face or at a corner) or along a whole curve. */
static void draw_profile(trial *self, const wr_element *element, double *profile) {
  const int kind = one_of(self, 6), dimension = element->shape->dimension,
            spike = one_of(self, element->nodes);
  const int half = element->order / 2;
  double centre[3] = {0}, slant[2][3] = {{0}};
  for (int d = 0; d < dimension; d++) {
    centre[d] = one_of(self, 3) ? between(self, -1, 0.3) : 2 * one_of(self, 2) - 1;
    for (int k = 0; k < 2; k++) slant[k][d] = between(self, -1, 1);
  }
  for (int i = 0; i < element->nodes; i++) {
    double along[2] = {0}, square = 0;
    for (int d = 0; d < dimension; d++) {
      const double offset = element->basis.nodes.x[i][d] - centre[d];
      for (int k = 0; k < 2; k++) along[k] += slant[k][d] * offset;
      square += offset * offset;
    }
    const double curve = along[0] + (half > 1 ? pow(along[1], half) : 0);
    profile[i] = kind == 0   ? between(self, -1, 1)
                 : kind == 1 ? along[0] > 0
                 : kind == 2 ? -(i == spike)
                 : kind == 3 ? square
                 : kind == 4 ? square + along[0] * along[0] * along[1] / 4
                             : curve * curve + (dimension == 3) * along[1] * along[1];
  }
}

static void draw_mean(trial *self, double *size) {
  const double near =
      one_of(self, 3) ? between(self, 0.01, 0.99) : pow(10, -2 - 4 * one_of(self, 4));
  const double angle = between(self, 0, 2 * M_PI);
  const int last = self->variables - 1;
  for (int v = 0; v <= last; v++) size[v] = self->scale;
  if (self->system == SCALAR) self->mean[0] = self->scale * (one_of(self, 2) ? near : 1 - near);
  for (int v = 0; v < 2 && self->system == DISC; v++)
    self->mean[v] = self->scale * (1 - near) * (v ? sin(angle) : cos(angle));
  if (self->system != EULER) return;
  /* The internal energy's share runs down to 1e-14. At Mach 1e6 it is 3.6e-12. */
  const double share = one_of(self, 4) ? near : 3.6e-12,
               rho = self->scale * pow(10, between(self, -6, 2));
  double square = 0, direction[3] = {0};
  for (int v = 1; v < last; v++) square += pow(direction[v - 1] = between(self, -1, 1), 2);
  self->mean[0] = size[0] = rho;
  self->mean[last] = self->scale;
  for (int v = 1; v < last; v++)
    self->mean[v] =
        (size[v] = sqrt(2 * rho * self->scale)) * direction[v - 1] * sqrt((1 - share) / square);
}

static void find_mean(trial *self, const wr_weigher *weigher, const double *u) {
  for (int v = 0; v < self->variables; v++) {
    wide sum = 0, volume = 0;
    for (int i = 0; i < weigher->to_rule.inputs; i++) {
      sum += weigher->weight[i] * ((wide)u[i * self->variables + v] - u[v]);
      volume += weigher->weight[i];
    }
    self->mean[v] = u[v] + sum / volume;
  }
}

static void draw_cell(trial *self, oracle *judge, const wr_element *element,
                      const wr_weigher *weigher, double *u) {
  const int variables = self->variables, count = element->nodes * variables;
  double size[ORACLE_VARIABLES] = {0}, profile[343] = {0}, largest = 0;
  draw_mean(self, size);
  memset(u, 0, (size_t)count * sizeof *u);
  for (int layer = one_of(self, 2); layer >= 0; layer--) {
    draw_profile(self, element, profile);
    /* Along the mean itself, a gas keeps its speed and loses density and pressure together. */
    const bool radial = self->system == EULER && one_of(self, 3) == 0;
    for (int v = 0; v < variables; v++) {
      const double weight = radial ? (double)self->mean[v] : size[v] * between(self, -1, 1);
      for (int i = 0; i < element->nodes; i++) u[i * variables + v] += weight * profile[i];
    }
  }
  trial shape = *self;
  find_mean(&shape, weigher, u);
  oracle_take(judge, u, shape.mean);
  for (int k = 0; k < count; k++)
    largest = fmax(largest, fabs((double)(u[k] - shape.mean[k % variables])) / size[k % variables]);
  /* The cell is well inside, a hair to either side of the bound, or far out. */
  const double wanted[] = {between(self, 0.3, 1),
                           1 + between(self, -1, 1) * pow(10, -one_of(self, 13)),
                           pow(10, between(self, 0, 2)), 1e30};
  const wide amplitude = largest > 1e-6
                             ? fminl(wanted[one_of(self, 7) % 4] /
                                         fmaxl(oracle_greatest(judge, gauge, self, 1), 1e-30L),
                                     2 / largest)
                             : 0;
  for (int k = 0; k < count; k++)
    u[k] = (double)(self->mean[k % variables] + amplitude * (u[k] - shape.mean[k % variables]));
}

typedef struct counts {
  int64_t cells, limited, unsafe, loose, not_idle, not_conserved, exhausted;
} counts;

static void judge_cell(trial *self, oracle *judge, const wr_element *element,
                       const wr_weigher *weigher, const double *before, const double *after,
                       double alpha, counts *tally) {
  const int variables = self->variables, count = element->nodes * variables;
  trial limited = *self;
  find_mean(self, weigher, before);
  find_mean(&limited, weigher, after);
  const double drift = 4 * (element->order + 2) * element->bernstein_condition; /* of a few cuts */
  bool conserved = true, same = true;
  for (int v = 0; v < variables; v++) {
    wide spread = 0;
    for (int k = v; k < count; k += variables) {
      spread = fmaxl(spread, fabsl(before[k] - self->mean[v]));
      same = same && before[k] == after[k];
    }
    /* Twice the margin that docs/limiter.md states, since the mean itself has round-off. */
    self->fixed[v] = 2 * (4 + 2 * element->lebesgue) * DBL_EPSILON * fabsl(self->mean[v]) +
                     4 * DBL_EPSILON * spread;
    self->scaled[v] = 2 * (wr_hull_error(element, 0) + drift) * DBL_EPSILON * spread;
    conserved = conserved && fabsl(limited.mean[v] - self->mean[v]) <=
                                 16 * DBL_EPSILON * (fabsl(self->mean[v]) + spread);
  }
  oracle_take(judge, after, limited.mean);
  const wide worst = oracle_greatest(judge, violation, &limited, 1);
  tally->unsafe += self->system == EULER ? !(worst < 0) : !(worst <= 0);
  tally->not_conserved += !conserved;
  tally->limited += !same;
  tally->cells++;
  if (same) return;
  oracle_take(judge, before, self->mean);
  wide least = 1 - 1 / fmaxl(oracle_greatest(judge, gauge, self, 1), 0.5L);
  for (int effort = 1; effort <= 3 && (alpha > 1.01L * fmaxl(least, 0) + 1e-6L || least < -1e-5L);
       effort++)
    least = fmaxl(least, oracle_greatest(judge, needed, self, effort));
  tally->loose += alpha > 1.01L * fmaxl(least, 0) + 1e-6L;
  tally->not_idle += least < -1e-5L;
  if (alpha > 1.01L * fmaxl(least, 0) + 1e-6L || least < -1e-5L)
    fprintf(stderr, "cell %lld: alpha is %.9g, and %.9Lg would do\n", (long long)tally->cells,
            alpha, least);
}

static void place_cells(trial *self, wr_mesh *mesh, const wr_shape *shape, int count, bool curved) {
  const wr_cells *cells = wr_mesh_add_cells(mesh, shape, count, 1 + curved, true);
  const wr_points points = wr_equispaced(&mesh->pool, shape, cells->order);
  for (int k = 0; k < count * cells->nodes * shape->dimension; k++)
    cells->x[k] = points.x[k / shape->dimension % cells->nodes][k % shape->dimension] +
                  curved * between(self, -0.05, 0.05);
}

static weir_status run_batch(trial *self, wr_case *script, wr_solution *solution,
                             const wr_element *element, oracle *judge, counts *tally) {
  const int shape = (int)element->shape->id;
  const wr_cells *cells = &solution->mesh->cells[shape];
  wr_pool *pool = &solution->pool;
  wr_weigher weigher = wr_weigher_new(pool, cells, &element->basis);
  const double top = self->system == DISC ? pow(self->scale, self->by_root ? 0.5 : 2) : self->scale;
  for (int c = 0; c < script->model.constraints; c++)
    wr_model_set_levels(&script->model, c, self->system == DISC ? -HUGE_VAL : 0,
                        self->system == EULER ? HUGE_VAL : top, 0, top);
  for (int cell = 0; cell < cells->count; cell++) {
    wr_weigh(&weigher, cell);
    draw_cell(self, judge, element, &weigher, wr_solution_cell(solution, shape, cell));
  }
  wr_device_info device;
  WR_TRY(wr_choose_device(pool, NULL, false, 0, &device));
  wr_solution limited;
  wr_layout layout;
  wr_compiled compiled;
  wr_solver solver = {0};
  wr_solution_init(&limited, solution->mesh, solution->model, solution->order);
  WR_TRY(wr_layout_init(&layout, solution, &script->method, &device));
  weir_status status = wr_compile(&compiled, &layout.recipe, &device);
  if (status == WEIR_OK) status = wr_solver_init(&solver, &compiled, &layout, 0.5, 0);
  if (status == WEIR_OK) status = wr_solver_load(&solver, NULL);
  if (status == WEIR_OK) status = wr_solver_fetch(&solver, &limited);
  tally->exhausted += solver.pace.exhausted;
  for (int cell = 0; cell < cells->count && status == WEIR_OK; cell++) {
    wr_weigh(&weigher, cell);
    judge_cell(self, judge, element, &weigher, wr_solution_cell(solution, shape, cell),
               wr_solution_cell(&limited, shape, cell), limited.alpha[shape][cell], tally);
  }
  wr_solver_free(&solver);
  wr_compiled_free(&compiled);
  wr_layout_free(&layout);
  wr_solution_free(&limited);
  return status;
}

static weir_status run_all(char **words, wr_case *script, wr_mesh *mesh, wr_solution *solution,
                           counts *tally) {
  const wr_shape *shape = wr_shape_named(words[3]);
  const char *settings[] = {wr_format(&mesh->pool, "physics=%s", words[2]),
                            wr_format(&mesh->pool, "order=%s", words[4]),
                            wr_format(&mesh->pool, "limiter.method=%s", words[6]),
                            wr_format(&mesh->pool, "schedule=%s", words[8])};
  mesh->dimension = shape->dimension;
  WR_TRY(wr_case_load(script, words[1], settings, 4));
  WR_TRY(wr_case_bind(script, mesh));
  script->method.limit_only = true;
  trial self = {.system = *words[2] == 's'   ? SCALAR
                          : *words[2] == 'e' ? EULER
                                             : DISC,
                .by_root = *words[2] == 'r',
                .variables = script->model.variables,
                .seed = 100U * shape->id + (uint64_t)script->method.order};
  place_cells(&self, mesh, shape, (int)(strtol(words[5], NULL, 10) + 2) / 3, *words[7] == 'c');
  wr_solution_init(solution, mesh, &script->model, script->method.order);
  oracle judge = oracle_new(&mesh->pool, solution->element[shape->id], self.variables);
  for (int power = -20; power <= 20; power += 20) {
    self.scale = pow(10, power);
    WR_TRY(run_batch(&self, script, solution, solution->element[shape->id], &judge, tally));
  }
  return WEIR_OK;
}

int main(int count, char **words) {
  if (count != 9 || !wr_shape_named(words[3])) return WEIR_BAD_INPUT;
  wr_case script = {0};
  wr_mesh mesh = {0};
  wr_solution solution = {0};
  counts tally = {0};
  const weir_status status = run_all(words, &script, &mesh, &solution, &tally);
  if (status != WEIR_OK) fprintf(stderr, "%s\n", wr_message());
  printf(
      "{\"cells\": %lld, \"limited\": %lld, \"unsafe\": %lld, \"loose\": %lld, \"not_idle\": %lld, "
      "\"not_conserved\": %lld, \"exhausted\": %lld}\n",
      (long long)tally.cells, (long long)tally.limited, (long long)tally.unsafe,
      (long long)tally.loose, (long long)tally.not_idle, (long long)tally.not_conserved,
      (long long)tally.exhausted);
  wr_solution_free(&solution);
  wr_mesh_free(&mesh);
  wr_case_free(&script);
  return (int)status;
}
