#include "solver/layout.h"

#include <math.h>
#include <string.h>

#include "mesh/geometry.h"
#include "solver/roster.h"

static bool are_aligned(const wr_roster *list) {
  const wr_shape *shape = list->cells->shape;
  bool aligned = shape->dimension > 1 && shape->factors == shape->dimension;
  for (int i = 0; i < list->count && aligned; i++) {
    double jacobian[3][3];
    wr_affine_jacobian(list->cells, list->cell[i], jacobian);
    for (int a = 0; a < shape->dimension; a++)
      for (int b = 0; b < shape->dimension; b++)
        aligned = aligned && (a == b ? jacobian[a][b] > 0 : jacobian[a][b] == 0);
  }
  return aligned;
}

static bool touches_seam(const wr_roster *list, const int32_t *block) {
  const int faces = list->cells->shape->faces;
  for (int k = 0; k < list->lanes * faces; k++)
    if (block[k / faces] != WR_NONE &&
        list->cells->link[(int64_t)block[k / faces] * faces + k % faces].remote)
      return true;
  return false;
}

/* Takes those of the blocks in `dealt` that touch a seam, or those that do not. */
static void add_batch(wr_layout *layout, wr_kind kind, const wr_roster *list, const int32_t *dealt,
                      int blocks, bool border) {
  const int lanes = list->lanes;
  wr_batch batch = {.kind = kind,
                    .cells = &layout->cells[list->cells->shape->id],
                    .border = border,
                    .first_slot = layout->slots,
                    .first_value = layout->values};
  for (int block = 0; block < blocks; block++)
    batch.blocks += touches_seam(list, dealt + block * lanes) == border;
  if (!batch.blocks) return;
  int32_t *next = batch.cell = WR_NEW(&layout->pool, int32_t, batch.blocks * lanes);
  for (const int32_t *block = dealt; block < dealt + blocks * lanes; block += lanes) {
    if (touches_seam(list, block) != border) continue;
    for (int lane = 0; lane < lanes; lane++, layout->slots++) {
      *next++ = block[block[lane] == WR_NONE ? 0 : lane];
      if (block[lane] != WR_NONE) layout->slot[list->cells->shape->id][block[lane]] = layout->slots;
    }
  }
  layout->values += (int64_t)batch.blocks * kind.element->nodes * layout->recipe.model->variables;
  layout->batch[layout->batches++] = batch;
}

/* Whether a cell's results are the same, but for round-off, from whichever corner it is numbered.
 * A triangle's Gauss points and a curved cell's subcells are not. */
static bool may_turn(const wr_recipe *recipe, wr_kind kind) {
  return kind.element->shape->id == WR_TRI && !kind.curved && !kind.element->factor[0].to_points &&
         !recipe->gpu;
}

static void add_kind(wr_layout *layout, wr_kind kind, const wr_roster *list) {
  wr_pool pool = {0};
  kind.aligned = !kind.curved && !layout->recipe.gpu && are_aligned(list);
  wr_turns turns = wr_turns_of(list->cells->shape);
  kind.turnable = may_turn(&layout->recipe, kind);
  if (!kind.turnable) turns.count = 1;
  const wr_deal deal = wr_deal_cells(&pool, list, &turns, layout->turn[list->cells->shape->id]);
  layout->recipe.kind[layout->recipe.kinds++] = kind;
  add_batch(layout, kind, list, deal.cell, deal.blocks, true);
  add_batch(layout, kind, list, deal.cell, deal.blocks, false);
  wr_pool_free(&pool);
}

static void add_shape(wr_layout *layout, const wr_cells *cells) {
  const wr_element *element = layout->solution->element[cells->shape->id];

  wr_pool pool = {0};
  layout->slot[cells->shape->id] = WR_NEW(&layout->pool, int32_t, cells->count);
  layout->turn[cells->shape->id] = WR_NEW(&layout->pool, uint8_t, cells->count);
  int(*lattice)[3] = wr_alloc(&pool, (size_t)cells->nodes, sizeof *lattice);
  wr_lattice(cells->shape, cells->order, lattice);
  bool *affine = WR_NEW(&pool, bool, cells->count);
  long double affine_count = 0;
  for (int cell = 0; cell < cells->count; cell++)
    affine_count += affine[cell] = wr_is_affine(cells, cell, lattice);
  wr_roster list = {.mesh = layout->solution->mesh,
                    .cells = cells,
                    .lanes = layout->recipe.lanes,
                    .cell = WR_NEW(&pool, int32_t, cells->count),
                    .rank = WR_NEW(&pool, int32_t, cells->count)};
  /* A few affine cells among curved ones are not worth kernels of their own. */
  wr_team_sum(layout->solution->mesh->team, &affine_count, 1);
  const bool apart = 4 * affine_count > cells->total;
  for (int curved = 0; curved < 2; curved++) {
    list.count = 0;
    for (int cell = 0; cell < cells->count; cell++) {
      list.rank[cell] = (apart && affine[cell]) != curved ? list.count : WR_NONE;
      if (list.rank[cell] != WR_NONE) list.cell[list.count++] = cell;
    }
    if (list.count)
      add_kind(layout,
               wr_choose_kind(layout,
                              layout->recipe.method.overintegrate[curved]
                                  ? wr_element_overintegrated(&layout->pool, element)
                                  : element,
                              curved, list.count),
               &list);
  }
  wr_pool_free(&pool);
}

/* A cell's cost is taken as its fluxes, the products with its operators, and its faces' Riemann
 * problems. The weights are fitted to `weir bench` at order 3. */
static double cost_of(const wr_shape *shape, int order) {
  const int nodes = wr_lattice_size(shape, order);
  double cost = 2.0 * shape->dimension * nodes;
  for (int f = 0; f < shape->factors; f++) {
    const int d = shape->factor_dimension[f], n = wr_lattice_size(wr_simplex(d), order);
    const int on_facets = (d + 1) * (n - wr_lattice_size(wr_simplex(d), order - 1));
    cost += (d == 3 ? 0.12 : 0.15) * nodes * (d * n + on_facets) + 2.0 * nodes / n * on_facets;
  }
  return cost;
}

void wr_weigh_cells(const wr_mesh *mesh, const wr_method *method, const wr_device_info *device,
                    wr_load *load) {
  for (int s = 0; s < WR_SHAPES; s++) {
    wr_pool pool = {0};
    wr_roster list = {.mesh = mesh,
                      .cells = &mesh->cells[s],
                      .count = mesh->cells[s].count,
                      .lanes = wr_choose_lanes(method, device)};
    list.cell = list.rank = WR_NEW(&pool, int32_t, list.count);
    for (int cell = 0; cell < list.count; cell++) list.cell[cell] = cell;
    load[s] = (wr_load){cost_of(wr_shape_of((wr_shape_id)s), method->order),
                        list.count && list.lanes > 1 ? wr_choose_run(&list) : 0};
    wr_pool_free(&pool);
  }
}

weir_status wr_layout_init(wr_layout *layout, const wr_solution *solution, const wr_method *method,
                           const wr_device_info *device) {
  static const wr_device_info usual = {
      .type = "cpu", .units = 1, .largest_group = 256, .double_lanes = 4, .single_lanes = 8};
  *layout = (wr_layout){.solution = solution,
                        .device = device ? *device : usual,
                        .recipe = {.model = solution->model,
                                   .method = *method,
                                   .rotations = solution->mesh->rotations > 0}};
  WR_TRY(wr_choose_schedule(layout));
  for (int s = 0; s < WR_SHAPES; s++)
    if (solution->mesh->cells[s].total) add_shape(layout, &solution->mesh->cells[s]);
  wr_turn_cells(&layout->pool, solution->mesh, layout->turn, layout->cells);
  const int lanes = layout->recipe.lanes, side = method->order + 1;
  layout->first_seam_value = layout->values;
  layout->seam_size = (int)pow(side, solution->mesh->dimension - 1) * solution->model->variables;
  layout->values += (int64_t)((solution->mesh->seams + lanes - 1) / lanes) * layout->seam_size;
  return WEIR_OK;
}

void wr_layout_free(wr_layout *layout) {
  wr_pool_free(&layout->pool);
  *layout = (wr_layout){0};
}

const wr_batch *wr_batch_of_slot(const wr_layout *layout, int slot) {
  const wr_batch *batch = &layout->batch[layout->batches - 1];
  while (slot < batch->first_slot) batch--;
  return batch;
}

int wr_place_of_slot(const wr_layout *layout, int slot) {
  const wr_batch *batch = wr_batch_of_slot(layout, slot);
  const int lanes = layout->recipe.lanes, block = (slot - batch->first_slot) / lanes;
  const int64_t size = (int64_t)batch->kind.element->nodes * layout->recipe.model->variables;
  return (int)((batch->first_value + block * size) * lanes + slot % lanes);
}

int wr_place_of_seam(const wr_layout *layout, int seam) {
  const int lanes = layout->recipe.lanes;
  return (int)((layout->first_seam_value + (int64_t)(seam / lanes) * layout->seam_size) * lanes +
               seam % lanes);
}

bool wr_is_filler(const wr_layout *layout, const wr_batch *batch, int slot_in_batch) {
  return layout->slot[batch->cells->shape->id][batch->cell[slot_in_batch]] !=
         batch->first_slot + slot_in_batch;
}
