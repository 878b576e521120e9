/* Compiles a case once, and runs it on boxes of two sizes with those kernels. Prints, for each, the
 * L1 error, the bytes that the device holds, the estimate of them, and the bytes left after.
 *
 *   reuse_program CASE.lua SETTING SETTING */
#include <stdio.h>

#include "layout/footprint.h"
#include "run/simulation.h"

static weir_status run_with(wr_compiled *compiled, wr_simulation *simulation) {
  const wr_case *script = &simulation->script;
  wr_solver *solver = &simulation->solver;
  if (!compiled->device)
    WR_TRY(wr_compile(compiled, &simulation->layout.recipe, &simulation->device));
  WR_TRY(wr_solver_init(solver, compiled, &simulation->layout, script->cfl, script->dt));
  WR_TRY(wr_solver_load(solver, NULL));
  while (solver->pace.time < script->stop) WR_TRY(wr_solver_advance(solver, script->stop, 100));
  WR_TRY(wr_solver_fetch(solver, &simulation->solution));
  json_t *errors = NULL;
  WR_TRY(wr_errors(&simulation->solution, &simulation->script, &errors));
  const json_t *first = json_object_get(errors, script->model.field[0]);
  printf("%.17g %.0f %.0f ", wr_json_get_number(first, "l1", 0), wr_device_bytes(compiled->device),
         wr_layout_footprint(&simulation->layout).device);
  json_decref(errors);
  wr_solver_free(solver);
  printf("%.0f\n", wr_device_bytes(compiled->device));
  return WEIR_OK;
}

int main(int count, char **words) {
  static wr_simulation simulation[2];
  wr_compiled compiled = {0};
  weir_status status = count == 4 ? WEIR_OK : WEIR_BAD_INPUT;
  for (int k = 0; k < 2 && status == WEIR_OK; k++) {
    weir_options options = WEIR_OPTIONS;
    options.settings = (const char *const *)words + 2 + k;
    options.setting_count = 1;
    status = wr_simulation_load(&simulation[k], words[1], &options, true);
    if (status == WEIR_OK) status = run_with(&compiled, &simulation[k]);
  }
  if (status != WEIR_OK) fprintf(stderr, "%s\n", weir_message());
  for (int k = 0; k < 2; k++) wr_simulation_free(&simulation[k]);
  wr_compiled_free(&compiled);
  return (int)status;
}
