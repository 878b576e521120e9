#include "solver/mortars.h"

#include <math.h>

void wr_mortars_init(wr_mortars *mortars, wr_fields *fields, wr_mortar_sides *sides) {
  wr_mortar_kind kinds[WR_MAX_MORTAR_KINDS];
  *mortars = (wr_mortars){.layout = sides->layout,
                          .device = fields->device,
                          .kinds = wr_mortar_kinds(&sides->layout->recipe, kinds)};
  wr_share_mortar_sides(sides);
  for (int k = 0; k < mortars->kinds; k++) {
    wr_pool pool = {0};
    const wr_mortar_tables tables = wr_tabulate_mortars(&pool, sides, kinds[k]);
    mortars->batch[k] = (struct wr_mortar_batch){
        .kind = kinds[k],
        .blocks = tables.blocks,
        .links = wr_fields_add(fields, "mortar links", NULL,
                               (size_t)tables.points * WR_MORTAR_LINKS * sizeof(int), tables.links),
        .geometry = wr_fields_add_reals(fields, "mortar geometry", NULL,
                                        tables.points * sides->width, tables.geometry)};
    wr_pool_free(&pool);
  }
}

/* The arguments are in the order of templates/mortars/kernel.cl. */
static void bind_batch(wr_mortars *mortars, struct wr_mortar_batch *batch, const wr_fields *fields,
                       const wr_control *control, wr_buffer *const *registers) {
  enum { GPU_GROUP = 64 };
  const wr_plan *plan = &mortars->layout->plan;
  batch->kernel = WR_NEW(&mortars->pool, wr_kernel *, plan->mortars.kernels);
  batch->group_size = WR_NEW(&mortars->pool, int, plan->mortars.kernels);
  for (int k = 0; k < plan->mortars.kernels; k++) {
    const wr_planned_kernel *planned = &plan->mortars.kernel[k];
    wr_buffer **buffers =
        WR_NEW(&mortars->pool, wr_buffer *, 4 + WR_MAX_REGISTERS + planned->fields);
    wr_buffer **next = buffers;
    *next++ = control->clock_buffer;
    *next++ = control->tally_buffer;
    for (int r = 0; r < plan->registers; r++) *next++ = registers[r];
    *next++ = batch->links;
    *next++ = batch->geometry;
    for (int f = 0; f < planned->fields; f++)
      *next++ = wr_fields_find(fields, planned->field[f].name, NULL);
    const char *name = wr_format(&mortars->pool, "%s%s", batch->kind.prefix.text, planned->name);
    batch->kernel[k] = wr_kernel_new(mortars->device, name, buffers, (int)(next - buffers));
    batch->group_size[k] = wr_kernel_group_size(mortars->device, batch->kernel[k],
                                                mortars->layout->recipe.gpu ? GPU_GROUP : 1);
  }
}

void wr_mortars_bind(wr_mortars *mortars, const wr_fields *fields, const wr_control *control,
                     wr_buffer *const *registers) {
  for (int k = 0; k < mortars->kinds; k++)
    bind_batch(mortars, &mortars->batch[k], fields, control, registers);
}

void wr_mortars_free(wr_mortars *mortars) {
  for (const struct wr_mortar_batch *batch = mortars->batch;
       batch < mortars->batch + mortars->kinds; batch++)
    for (int k = 0; batch->kernel && k < mortars->layout->plan.mortars.kernels; k++)
      wr_kernel_free(batch->kernel[k]);
  wr_pool_free(&mortars->pool);
  *mortars = (wr_mortars){0};
}

/* Stage 0 launches even a kernel that has no work, since a driver may compile it only then. */
void wr_queue_mortars(wr_mortars *mortars, int kernel, int stage) {
  enum { LEAST_POINTS = 64, GROUPS_IN_UNIT = 8 };
  const wr_layout *layout = mortars->layout;
  for (const struct wr_mortar_batch *batch = mortars->batch;
       batch < mortars->batch + mortars->kinds; batch++) {
    if (!batch->blocks && stage > 0) continue;
    const double points = (double)batch->blocks * batch->kind.parts * batch->kind.points;
    const double groups = fmin(floor(points / LEAST_POINTS) + 1,
                               layout->device.units * (layout->recipe.gpu ? GROUPS_IN_UNIT : 1));
    wr_kernel_launch(mortars->device, batch->kernel[kernel], (size_t)groups,
                     (size_t)batch->group_size[kernel], (int[]){batch->blocks, stage}, 2);
  }
}
