#include "solver/measure.h"

#include <math.h>

#include "base/system.h"
#include "layout/footprint.h"

enum { ROUNDS = 8 };

static void keep_least(wr_device *device, double began, int round, double *least) {
  wr_device_wait(device);
  const double took = wr_seconds() - began;
  *least = round ? fmin(*least, took) : took;
}

static double measure_bandwidth(wr_binding *binding) {
  const size_t bytes = wr_register_bytes(binding->layout);
  const int count = (int)(bytes / binding->fields.real / 4);
  wr_kernel *stream = wr_kernel_new(binding->device, "stream", binding->state, 3);
  const int group_size =
      wr_kernel_group_size(binding->device, stream, binding->batch[0].group_size[0]);
  double least = 0;
  for (int round = 0; round < ROUNDS; round++) {
    const double began = wr_seconds();
    wr_kernel_launch(binding->device, stream, (size_t)binding->batch[0].groups, (size_t)group_size,
                     &count, 1);
    keep_least(binding->device, began, round, &least);
  }
  wr_kernel_free(stream);
  return 3 * (double)bytes / least;
}

weir_status wr_measure_solver(wr_pool *pool, wr_solver *solver, wr_costs *costs) {
  wr_binding *binding = &solver->binding;
  const wr_plan *plan = &binding->layout->plan;
  *costs = (wr_costs){.stage = WR_NEW(pool, double, plan->stages)};
  for (const wr_planned_stage *stage = plan->stage + 1; stage <= plan->stage + plan->stages;
       stage++)
    costs->streamed +=
        (stage->base == stage->from ? 2 : 3) * (double)wr_register_bytes(binding->layout);
  WR_TRY(wr_solver_advance(solver, solver->pace.time + 100 * ROUNDS * solver->pace.dt, 1));
  for (int round = 0; round < ROUNDS; round++) {
    for (int stage = 1; stage <= plan->stages; stage++) {
      const double began = wr_seconds();
      wr_queue_stage(binding, stage);
      keep_least(binding->device, began, round, &costs->stage[stage - 1]);
    }
    const double began = wr_seconds();
    WR_TRY(wr_control_queue(&binding->control, WR_CONCLUDE));
    keep_least(binding->device, began, round, &costs->control);
  }
  costs->bandwidth = measure_bandwidth(binding);
  return wr_device_wait(binding->device);
}
