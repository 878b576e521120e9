#include "base/system.h"
#include "run/simulation.h"

static void add_size(const wr_simulation *self, json_t *summary) {
  json_object_set_new(summary, "cells", json_integer(wr_mesh_cell_count(&self->mesh)));
  json_object_set_new(summary, "dofs", json_integer(wr_solution_nodes(&self->solution)));
  json_object_set_new(summary, "volume", wr_json_number(wr_mesh_volume(&self->mesh)));
}

static void add_steps(const wr_simulation *self, json_t *summary) {
  const wr_pace *pace = &self->pace;
  const double stages = 3 * (double)self->tried * (double)wr_solution_nodes(&self->solution);
  json_t *steps = json_pack(
      "{sfsIsIsIsIsIsIsf}", "time", self->solution.time, "steps", (json_int_t)pace->steps,
      "rejected_steps", (json_int_t)pace->rejected, "cells_limited", (json_int_t)pace->limited,
      "cells_searched", (json_int_t)pace->searched, "budgets_exhausted",
      (json_int_t)pace->exhausted, "cells_blended", (json_int_t)pace->blended, "ns_per_dof_stage",
      stages > 0 ? 1e9 * self->seconds.stepping / stages : 0);
  json_object_update_new(summary, steps);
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
  WR_TRY(wr_simulation_fetch(self));
  const double began = wr_seconds();
  add_size(self, *summary);
  add_steps(self, *summary);
  if (self->script.from && !self->resumed)
    json_object_set_new(*summary, "remap",
                        json_pack("{sfsb}", "uncovered_volume", self->coverage.uncovered,
                                  "conserved", self->coverage.conserved));
  json_t *errors = NULL;
  const weir_status status = wr_errors(&self->solution, &self->script, &errors);
  json_object_set_new(*summary, "errors", errors);
  wr_audit_take(&self->audit);
  json_object_set_new(*summary, "audit_samples", json_integer(self->audit.samples));
  json_object_set_new(*summary, "bounds",
                      wr_audit_describe(&self->audit, wr_simulation_epsilon(self)));
  const wr_totals now = wr_integrate(&self->solution);
  json_object_set_new(*summary, "drift", wr_drift(&self->script.model, &self->start, &now));
  self->seconds.output += wr_seconds() - began;
  json_object_set_new(*summary, "seconds",
                      json_pack("{sfsfsfsf}", "setup", self->seconds.setup, "compile",
                                self->seconds.compile, "stepping", self->seconds.stepping, "output",
                                self->seconds.output));
  return status;
}
