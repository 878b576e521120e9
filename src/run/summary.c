#include "run/summary.h"

#include <math.h>

#include "base/system.h"
#include "run/warnings.h"

static void add_size(const wr_simulation *self, json_t *summary) {
  json_object_set_new(summary, "cells", json_integer(wr_mesh_cell_total(&self->mesh)));
  json_object_set_new(summary, "dofs", json_integer(wr_solution_nodes(&self->solution)));
  json_object_set_new(summary, "volume", wr_json_number(wr_mesh_volume(&self->mesh)));
}

/* What set most of the steps. Before the first, it is what the case asks for. */
static const char *step_limit(const wr_simulation *self) {
  static const char *const names[] = {[WR_WAVES] = "waves",
                                      [WR_SOURCE] = "source",
                                      [WR_DIFFUSION] = "diffusion",
                                      [WR_FIXED] = "dt"};
  int most = self->script.dt > 0 ? WR_FIXED : WR_WAVES;
  for (int k = 0; k <= WR_FIXED; k++)
    if (self->pace.steps_set_by[k] > self->pace.steps_set_by[most]) most = k;
  return names[most];
}

/* By variable name: what became of its total. The part that is `lost` is relative to the `size`.
 * A steady run has only the rates at which the total grew in its last step. */
static json_t *describe_balance(const wr_simulation *self, const wr_totals *now) {
  const wr_model *model = &self->script.model;
  json_t *balance = json_object();
  for (int v = 0; v < model->conserved; v++) {
    const double change = now->total[v] - self->counted_from.total[v];
    const double boundaries = self->pace.gain[WR_THROUGH_BOUNDARIES][v];
    const double sources = self->pace.gain[WR_FROM_SOURCES][v];
    if (model->steady) {
      json_object_set_new(balance, model->field[v],
                          json_pack("{soso}", "boundaries", wr_json_number(boundaries), "sources",
                                    wr_json_number(sources)));
      continue;
    }
    const double size =
        fmax(fmax(self->start.size[v], now->size[v]), fmax(fabs(boundaries), fabs(sources)));
    json_object_set_new(
        balance, model->field[v],
        json_pack("{sososososo}", "size", wr_json_number(size), "change", wr_json_number(change),
                  "boundaries", wr_json_number(boundaries), "sources", wr_json_number(sources),
                  "lost",
                  wr_json_number(size > 0 ? fabs(change - boundaries - sources) / size : 0)));
  }
  return balance;
}

static void add_steps(const wr_simulation *self, json_t *summary) {
  const wr_pace *pace = &self->pace;
  const double stages = self->node_stages;
  json_t *steps = json_pack(
      "{sfsIsIsIsIsIsIsf}", "time", self->solution.time, "steps", (json_int_t)pace->steps,
      "rejected_steps", (json_int_t)pace->rejected, "cells_limited", (json_int_t)pace->limited,
      "cells_searched", (json_int_t)pace->searched, "budgets_exhausted",
      (json_int_t)pace->exhausted, "cells_blended", (json_int_t)pace->blended, "ns_per_dof_stage",
      stages > 0 ? 1e9 * self->seconds.stepping / stages : 0);
  json_object_update_new(summary, steps);
  json_object_set_new(summary, "step_limited_by", json_string(step_limit(self)));
  if (!self->script.model.steady) return;
  const wr_convergence *convergence = &self->convergence;
  json_object_set_new(summary, "residual",
                      wr_json_number(wr_over_greatest(convergence, convergence->residual)));
  json_object_set_new(summary, "converged", json_boolean(convergence->verdict == WR_CONVERGED));
}

static void add_ranks(const wr_simulation *self, json_t *summary) {
  json_object_set_new(summary, "ranks", json_integer(wr_team_size(self->team)));
  json_object_set_new(summary, "compute_units", json_integer(self->device.units));
  if (!self->team) return;
  const double cells = (double)wr_mesh_cell_count(&self->mesh);
  long double sums[] = {self->traffic.messages, self->traffic.bytes};
  double most[] = {self->traffic.messages, self->traffic.bytes, cells, -cells};
  wr_team_sum(self->team, sums, 2);
  wr_team_max(self->team, most, 4);
  json_object_set_new(summary, "exchange",
                      json_pack("{sIsIsIsIsIsI}", "messages_per_step", (json_int_t)sums[0],
                                "bytes_per_step", (json_int_t)sums[1], "most_messages",
                                (json_int_t)most[0], "most_bytes", (json_int_t)most[1],
                                "most_cells", (json_int_t)most[2], "fewest_cells",
                                (json_int_t)-most[3]));
}

weir_status wr_simulation_summarise(wr_simulation *self, json_t **summary) {
  const wr_method *method = &self->script.method;
  *summary =
      json_pack("{sosssosssisssisssss{}}", "case", wr_json_text(self->script.name), "version",
                weir_version(), "device", wr_json_text(self->device.name), "schedule",
                self->layout.recipe.gpu ? "gpu" : "cpu", "lanes", self->layout.recipe.lanes,
                "precision", method->single ? "single" : "double", "order", method->order,
                "limiter", method->limiter, "shock_capturing", method->shock_capturing, "seconds");
  bool clblast = false;
  for (int k = 0; k < self->layout.recipe.kinds; k++)
    clblast = clblast || self->layout.recipe.kind[k].clblast;
  json_object_set_new(*summary, "operators", json_string(clblast ? "clblast" : "generated"));
  json_object_set(*summary, "tuning", self->tuning);
  json_object_set_new(*summary, "warnings", json_array());
  WR_TRY(wr_simulation_fetch(self));
  const double began = wr_seconds();
  WR_TRY(wr_simulation_measure(self));
  wr_measures_describe(&self->measures, *summary);
  add_size(self, *summary);
  add_steps(self, *summary);
  add_ranks(self, *summary);
  const wr_adapt_record *adapted = &self->refinement.record;
  if (self->script.refining.levels)
    json_object_set_new(*summary, "adapt",
                        json_pack("{sIsI}", "events", (json_int_t)adapted->events, "most_cells",
                                  (json_int_t)adapted->most_cells));
  if (self->script.from && !self->options.restart)
    json_object_set_new(*summary, "remap",
                        json_pack("{sfsb}", "uncovered_volume", self->coverage.uncovered,
                                  "conserved", self->coverage.conserved));
  json_t *errors = NULL;
  const weir_status status = wr_errors(&self->solution, &self->script, &errors);
  json_object_set_new(*summary, "errors", errors);
  wr_audit_take(&self->audit);
  json_object_set_new(*summary, "warnings", wr_all_warnings(self));
  json_object_set_new(*summary, "audit_samples", json_integer(self->audit.samples));
  json_object_set_new(*summary, "bounds",
                      wr_audit_describe(&self->audit, wr_simulation_epsilon(self)));
  const wr_totals now = wr_integrate(&self->solution);
  json_object_set_new(*summary, "drift", wr_drift(&self->script.model, &self->start, &now));
  json_object_set_new(*summary, "balance", describe_balance(self, &now));
  double peak = fmax(wr_peak_memory(), 0);
  wr_team_max(self->team, &peak, 1);
  json_object_set_new(*summary, "peak_memory",
                      peak > 0 ? json_integer((json_int_t)peak) : json_null());
  self->seconds.output += wr_seconds() - began;
  json_object_set_new(*summary, "seconds",
                      json_pack("{sfsfsfsf}", "setup", self->seconds.setup, "compile",
                                self->seconds.compile, "stepping", self->seconds.stepping, "output",
                                self->seconds.output));
  if (self->script.refining.levels)
    json_object_set_new(json_object_get(*summary, "seconds"), "adapting",
                        json_real(self->seconds.adapting));
  return wr_team_agree(self->team, status);
}
