#include "run/warnings.h"

#include <math.h>
#include <string.h>

#include "analysis/auxiliary.h"
#include "analysis/cutting.h"

/* Gives a warning in `pool`, or NULL if all is well. Every rank must give the same. */
typedef const char *(*check)(wr_pool *pool, const wr_simulation *simulation);

static bool uses_input(wr_pool *pool, const wr_program *program, int input) {
  bool *uses = WR_NEW(pool, bool, program->operations);
  for (int i = 0; i < program->operations; i++) {
    const wr_operation *operation = &program->operation[i];
    uses[i] = operation->code == WR_OP_INPUT && operation->input == input;
    for (int k = 0; k < operation->operands; k++) uses[i] = uses[i] || uses[operation->operand[k]];
  }
  for (int r = 0; r < program->results; r++)
    if (uses[program->result[r]]) return true;
  return false;
}

/* The program's input for one component of a parameter, or WR_NONE. */
static int find_input(const wr_program *program, const char *parameter, int component) {
  int first = 0;
  for (size_t p = 0; p < json_array_size(program->parameters); p++) {
    const json_t *entry = json_array_get(program->parameters, p);
    if (strcmp(wr_json_get_text(entry, "name", ""), parameter) == 0) return first + component;
    first += (int)json_array_size(json_object_get(entry, "labels"));
  }
  return WR_NONE;
}

/* Whether a result of any traced function is computed from that component of the parameter. */
static bool depends_on(wr_pool *pool, const wr_model *model, const char *parameter, int component) {
  json_t *programs = json_object_get(model->source, "programs");
  for (void *at = json_object_iter(programs); at; at = json_object_iter_next(programs, at)) {
    wr_program program;
    if (wr_model_program(model, pool, json_object_iter_key(at), &program) &&
        uses_input(pool, &program, find_input(&program, parameter, component)))
      return true;
  }
  return false;
}

/* The gap between neighbouring floats of this magnitude. */
static double float_spacing(double value) {
  const float magnitude = fabsf((float)value);
  return nextafterf(magnitude, INFINITY) - magnitude;
}

/* The cell in which floats are coarsest beside its width along one axis. */
enum { COORDINATE, WIDTH, AXIS, CELL_FIGURES };
typedef struct coarsest {
  double ratio, figure[CELL_FIGURES];
} coarsest;

static void find_coarsest(const wr_mesh *mesh, int axis, coarsest *worst) {
  for (const wr_cells *cells = mesh->cells; cells < mesh->cells + WR_SHAPES; cells++)
    for (int64_t cell = 0; cell < cells->count; cell++) {
      double low = HUGE_VAL, high = -HUGE_VAL;
      for (int node = 0; node < cells->nodes; node++) {
        const double x = cells->x[(cell * cells->nodes + node) * mesh->dimension + axis];
        low = fmin(low, x);
        high = fmax(high, x);
      }
      const double farthest = fabs(low) > fabs(high) ? low : high;
      const double ratio = float_spacing(farthest) / (high - low);
      if (ratio > worst->ratio) *worst = (coarsest){ratio, {farthest, high - low, axis}};
    }
}

/* Geometry is worked out in doubles, so only a function of x sees rounded coordinates. */
static const char *unresolved_coordinates(wr_pool *pool, const wr_simulation *simulation) {
  const double tolerated = 1.0 / 256; /* of a cell's width */
  if (!simulation->script.method.single) return NULL;
  coarsest worst = {0};
  for (int axis = 0; axis < simulation->mesh.dimension; axis++)
    if (depends_on(pool, &simulation->script.model, "x", axis))
      find_coarsest(&simulation->mesh, axis, &worst);
  wr_team_pick(simulation->team, 1, &worst.ratio, CELL_FIGURES, worst.figure);
  if (worst.ratio <= tolerated) return NULL;
  const char axis = "xyz"[(int)worst.figure[AXIS]];
  return wr_format(pool,
                   "single precision rounds %c to multiples of %.2g near %c=%.10g, where cells are "
                   "%.2g wide, and the case has a function of %c; move the mesh nearer the origin, "
                   "or set precision = \"double\"",
                   axis, float_spacing(worst.figure[COORDINATE]), axis, worst.figure[COORDINATE],
                   worst.figure[WIDTH], axis);
}

/* The clock is a sum of two floats, so only a function of t sees a rounded time. */
static const char *unresolved_time(wr_pool *pool, const wr_simulation *simulation) {
  const double tolerated = 1.0 / 8; /* of a step, whose stages must see different times */
  const wr_pace *pace = &simulation->pace;
  if (!simulation->script.method.single || !pace->steps || simulation->script.model.steady)
    return NULL;
  const double step =
      simulation->script.dt > 0 ? simulation->script.dt : pace->time / (double)pace->steps;
  if (float_spacing(pace->time) <= tolerated * step ||
      !depends_on(pool, &simulation->script.model, "t", 0))
    return NULL;
  return wr_format(pool,
                   "single precision rounds t to multiples of %.2g near t=%g, while steps are %.2g "
                   "long, and the case has a function of t; set precision = \"double\"",
                   float_spacing(pace->time), pace->time, step);
}

static double stable_cfl(const wr_simulation *simulation) {
  const wr_step_limit *waves = &simulation->layout.plan.step_limit[WR_WAVES];
  return waves->stable * waves->divisor / waves->scale;
}

static const char *unstable_step(wr_pool *pool, const wr_simulation *simulation) {
  const wr_pace *pace = &simulation->pace;
  const wr_case *script = &simulation->script;
  if (!(pace->overstep > 1)) return NULL;
  const char *cure = script->dt > 0
                         ? "lower time.dt, or use time.cfl"
                         : wr_format(pool, "keep time.cfl below %.2f", stable_cfl(simulation));
  return wr_format(
      pool,
      "the step was beyond the stable step, %.3g, and at worst %.3g times too long, so "
      "the result may be wrong even if it is in bounds; %s",
      pace->stable_dt, pace->overstep, cure);
}

static const char *many_rejections(wr_pool *pool, const wr_simulation *simulation) {
  enum { FEW = 30, ONE_IN = 20 }; /* a hard start may take two dozen */
  const wr_pace *pace = &simulation->pace;
  if (pace->rejected <= FEW || ONE_IN * pace->rejected <= pace->steps) return NULL;
  return wr_format(pool,
                   "%lld steps were rejected, and %lld taken, so the bounds and not stability were "
                   "setting the step; lower %s, and check any source and the wave speed",
                   (long long)pace->rejected, (long long)pace->steps,
                   simulation->script.dt > 0 ? "time.dt" : "time.cfl");
}

static const char *doubtful_mesh(wr_pool *pool, const wr_simulation *simulation) {
  (void)pool;
  return simulation->mesh.warning;
}

/* Local steps are all as long as the CFL number makes them, so this is known from the start. */
static const char *unstable_local_steps(wr_pool *pool, const wr_simulation *simulation) {
  const double most = stable_cfl(simulation);
  if (!simulation->script.model.steady || simulation->script.cfl <= most) return NULL;
  return wr_format(
      pool, "time.cfl is beyond the stable step, so the run may not converge; keep it below %.2f",
      most);
}

static const char *no_reference_pressure(wr_pool *pool, const wr_simulation *simulation) {
  const json_t *reference = json_object_get(simulation->script.model.source, "reference");
  if (!simulation->script.surfaces || !wr_json_get_flag(reference, "has_pressure") ||
      json_object_get(reference, "p"))
    return NULL;
  return wr_format(pool,
                   "%s: the surfaces have no pressure coefficient, since the boundaries give no "
                   "one free stream; "
                   "give 'output.reference' the key 'p'",
                   wr_json_get_text(reference, "where", ""));
}

static const char *dropped_averages(wr_pool *pool, const wr_simulation *simulation) {
  if (!simulation->averages_dropped) return NULL;
  return wr_format(
      pool, "%s: the averages begin anew at t=%g, since the restart's state has other ones",
      wr_case_output_place(&simulation->script, "averages"), simulation->solution.averages_from);
}

static const char *show_clock(wr_pool *pool, const wr_simulation *simulation, double clock) {
  return wr_format(pool, simulation->script.model.steady ? "step %.0f" : "t=%g", clock);
}

static const char *undefined_integral(wr_pool *pool, const wr_simulation *simulation) {
  const wr_measures *measures = &simulation->measures;
  if (!measures->undefined) return NULL;
  return wr_format(
      pool,
      "the integral '%s' was not finite at %s, so its function is undefined somewhere in the mesh",
      measures->undefined, show_clock(pool, simulation, measures->undefined_at));
}

static const char *undefined_field(wr_pool *pool, const wr_simulation *simulation,
                                   const wr_derived *field) {
  wr_lapse lapse = field->lapse;
  double earliness = lapse.seen ? -lapse.time : -HUGE_VAL;
  wr_team_pick(simulation->team, 1, &earliness, 3, lapse.x);
  if (earliness == -HUGE_VAL) return NULL;
  return wr_format(pool, "%s: the field '%s' was not finite at %s, %s, and perhaps elsewhere",
                   field->where, field->name,
                   wr_show_point(lapse.x, simulation->mesh.dimension).text,
                   show_clock(pool, simulation, -earliness));
}

static const char *capped_mesh(wr_pool *pool, const wr_simulation *simulation) {
  const wr_refining *refining = &simulation->script.refining;
  const int64_t step = simulation->refinement.record.capped_at;
  if (refining->max_cells == 0 || step == WR_NONE) return NULL;
  return wr_format(
      pool,
      "%s: the mesh reached adapt.max_cells, %.0f, at step %lld, so only the worst cells "
      "were refined; raise it, or lower adapt.levels",
      refining->place, refining->max_cells, (long long)step);
}

static const char *flow_in_pools(wr_pool *pool, const wr_simulation *simulation) {
  const double share = wr_share_flowing_in_pools(pool, &simulation->solution);
  if (share < 0.1) return NULL;
  return wr_format(
      pool,
      "%.0f%% of the fluid flows in cells whose bed rises above its surface, where its "
      "depth and discharge may be far off; refine the mesh there",
      100 * share);
}

static const check case_checks[] = {doubtful_mesh,        unresolved_coordinates,
                                    unstable_local_steps, no_reference_pressure,
                                    dropped_averages,     NULL};
static const check run_checks[] = {
    unresolved_time, unstable_step, many_rejections, undefined_integral, capped_mesh,
    flow_in_pools,   NULL};

static json_t *add_warnings(json_t *list, const wr_simulation *simulation, const check *checks) {
  wr_pool pool = {0};
  for (; *checks; checks++) {
    const char *warning = (*checks)(&pool, simulation);
    if (warning) json_array_append_new(list, wr_json_text(warning));
  }
  wr_pool_free(&pool);
  return list;
}

json_t *wr_case_warnings(const wr_simulation *simulation) {
  return add_warnings(json_array(), simulation, case_checks);
}

json_t *wr_all_warnings(const wr_simulation *simulation) {
  json_t *list = add_warnings(wr_case_warnings(simulation), simulation, run_checks);
  wr_pool pool = {0};
  for (int f = 0; f < simulation->script.model.derived_fields; f++) {
    const char *warning = undefined_field(&pool, simulation, &simulation->script.model.derived[f]);
    if (warning) json_array_append_new(list, wr_json_text(warning));
  }
  for (int c = 0; c < simulation->script.model.constraints; c++) {
    const char *warning = wr_bound_cutting(&pool, &simulation->audit, c);
    if (warning) json_array_append_new(list, wr_json_text(warning));
  }
  wr_pool_free(&pool);
  return list;
}
