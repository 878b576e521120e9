#include "solver/excerpt.h"

#include <string.h>

#include "element/renumbering.h"

void wr_excerpt_add(wr_excerpt *excerpt, const wr_mesh *mesh, int shape, int origin) {
  const int cell = wr_cell_of_origin(&mesh->cells[shape], origin);
  if (cell == WR_NONE) return;
  if (!excerpt->has[shape])
    excerpt->has[shape] = WR_NEW(&excerpt->pool, bool, mesh->cells[shape].count);
  if (excerpt->has[shape][cell]) return;
  excerpt->has[shape][cell] = true;
  wr_text_append(&excerpt->cells, &(wr_side){.cell = cell, .shape = (uint8_t)shape},
                 sizeof(wr_side));
}

void wr_excerpt_free(wr_excerpt *excerpt) {
  wr_text_free(&excerpt->cells);
  wr_pool_free(&excerpt->pool);
  *excerpt = (wr_excerpt){0};
}

static const wr_side *list_cells(const wr_excerpt *excerpt, size_t *count) {
  *count = excerpt->cells.length / sizeof(wr_side);
  return (const void *)excerpt->cells.data;
}

/* The kernel that packs a halo's points gathers any nodes, given their places. */
static void bind(wr_excerpt *excerpt, wr_binding *binding) {
  const wr_layout *layout = binding->layout;
  const wr_solution *solution = layout->solution;
  size_t count = 0;
  const wr_side *cells = list_cells(excerpt, &count);
  for (size_t k = 0; k < count; k++) excerpt->nodes += solution->element[cells[k].shape]->nodes;
  wr_pool pool = {0};
  const int *host_node[WR_SHAPES] = {0};
  int *places = WR_NEW(&pool, int, excerpt->nodes), *next = places;
  for (const wr_side *at = cells; at < cells + count; at++) {
    const wr_element *element = solution->element[at->shape];
    if (!host_node[at->shape])
      host_node[at->shape] = wr_renumber_lattice(&pool, element->shape, element->order);
    const int *node =
        host_node[at->shape] + layout->renumbering[at->shape][at->cell] * element->nodes;
    const int first = wr_place_of_slot(layout, layout->slot[at->shape][at->cell]);
    for (int i = 0; i < element->nodes; i++) next[node[i]] = first + i * layout->recipe.lanes;
    next += element->nodes;
  }
  const wr_model *model = solution->model;
  const int64_t reals = (int64_t)excerpt->nodes *
                        (model->averages > model->variables ? model->averages : model->variables);
  wr_fields *fields = &binding->fields;
  excerpt->values = WR_NEW(&excerpt->pool, double, reals);
  excerpt->gathered = wr_fields_add_reals(fields, "excerpt values", NULL, reals, NULL);
  excerpt->places =
      wr_fields_add(fields, "excerpt places", NULL, (size_t)excerpt->nodes * sizeof(int), places);
  /* The arguments are set at each launch. */
  wr_buffer *any = excerpt->gathered;
  if (!binding->gather)
    binding->gather =
        wr_kernel_new(binding->device, "copy_halo", (wr_buffer *[]){any, any, any}, 3);
  wr_pool_free(&pool);
}

/* `values` is [shape][cell][node][value]. */
static void gather(wr_excerpt *excerpt, wr_binding *binding, wr_buffer *field, int width,
                   double *const *values) {
  const wr_layout *layout = binding->layout;
  const int group =
      wr_kernel_group_size(binding->device, binding->gather, layout->recipe.gpu ? 64 : 1);
  const int groups =
      layout->recipe.gpu ? (excerpt->nodes + group - 1) / group : layout->device.units;
  wr_buffer *const buffers[] = {field, excerpt->gathered, excerpt->places};
  for (int k = 0; k < 3; k++)
    wr_kernel_point(binding->device, binding->gather, k, NULL, buffers[k]);
  wr_kernel_launch(binding->device, binding->gather, (size_t)groups, (size_t)group,
                   (int[]){excerpt->nodes, width, false}, 3);
  wr_receive_reals(&binding->fields, excerpt->gathered, 0, (int64_t)excerpt->nodes * width,
                   excerpt->values);
  size_t count = 0;
  const wr_side *cells = list_cells(excerpt, &count);
  const double *next = excerpt->values;
  for (const wr_side *at = cells; at < cells + count; at++) {
    const size_t size = (size_t)layout->solution->element[at->shape]->nodes * (size_t)width;
    memcpy(values[at->shape] + (size_t)at->cell * size, next, size * sizeof *next);
    next += size;
  }
}

weir_status wr_excerpt_fetch(wr_excerpt *excerpt, wr_solver *solver, wr_solution *solution) {
  wr_binding *binding = &solver->binding;
  const wr_model *model = solution->model;
  wr_solver_date(solver, solution);
  if (!excerpt->cells.length) return WEIR_OK;
  if (!excerpt->gathered) bind(excerpt, binding);
  gather(excerpt, binding, wr_register(binding, 0), model->variables, solution->u);
  if (model->averages)
    gather(excerpt, binding, wr_fields_find(&binding->fields, "averages", NULL), model->averages,
           solution->averages);
  return wr_device_wait(binding->device);
}
