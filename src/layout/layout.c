#include "layout/layout.h"

#include <math.h>
#include <string.h>

#include "codegen/tile.h"
#include "element/rules.h"
#include "layout/blocks.h"
#include "layout/schedule.h"
#include "mesh/geometry.h"

static bool are_aligned(const wr_cell_list *list) {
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

static bool touches_halo(const wr_cell_list *list, const int32_t *block) {
  const int faces = list->cells->shape->faces;
  for (int k = 0; k < list->lanes * faces && list->mesh->halo_faces; k++)
    if (block[k / faces] != WR_NONE &&
        list->cells->link[(int64_t)block[k / faces] * faces + k % faces].remote)
      return true;
  return false;
}

/* Takes those of the blocks in `formed` that touch a halo face, or those that do not. */
static void add_batch(wr_layout *layout, int kind_number, const wr_cell_list *list,
                      const int32_t *formed, int blocks, bool border) {
  const int lanes = list->lanes;
  const wr_kind kind = layout->recipe.kind[kind_number];
  wr_batch batch = {.kind_number = kind_number,
                    .kind = kind,
                    .cells = &layout->cells[list->cells->shape->id],
                    .border = border,
                    .first_slot = layout->slots,
                    .first_node = layout->nodes};
  for (int block = 0; block < blocks; block++)
    batch.blocks += touches_halo(list, formed + block * lanes) == border;
  if (!batch.blocks) return;
  int32_t *next = batch.cell = WR_NEW(&layout->pool, int32_t, batch.blocks * lanes);
  for (const int32_t *block = formed; block < formed + blocks * lanes; block += lanes) {
    if (touches_halo(list, block) != border) continue;
    for (int lane = 0; lane < lanes; lane++, layout->slots++) {
      *next++ = block[block[lane] == WR_NONE ? 0 : lane];
      if (block[lane] != WR_NONE) layout->slot[list->cells->shape->id][block[lane]] = layout->slots;
    }
  }
  layout->nodes += (int64_t)batch.blocks * kind.element->nodes;
  layout->batch[layout->batches++] = batch;
}

/* Whether a cell's results are the same, but for round-off, from whichever corner it is numbered.
 * A curved cell's subcells are not. A forest's cells line up as they are. */
static bool may_renumber(const wr_layout *layout, wr_kind kind) {
  return kind.element->shape->id == WR_TRI && !kind.curved && !layout->recipe.gpu &&
         !layout->solution->mesh->roots;
}

/* The kinds of map, each of which can stand for those before it. */
typedef enum { AFFINE, MULTILINEAR, GENERAL, MAPS } map_kind;

static weir_status add_kind(wr_layout *layout, map_kind map, const wr_cell_list *list) {
  const wr_element *element = layout->solution->element[list->cells->shape->id];
  if (layout->recipe.method.overintegrate[map != AFFINE])
    element = wr_element_overintegrated(&layout->lasting, element);
  wr_kind kind = {.element = element,
                  .curved = map != AFFINE,
                  .multilinear = map == MULTILINEAR,
                  .aligned = map == AFFINE && !layout->recipe.gpu && are_aligned(list)};
  /* A wall's normal is one degree less accurate than its position, which would cost half an order.
   * In 2D the flux's points integrate the next degree exactly, so a uniform flow stays uniform. */
  kind.superparametric = map == GENERAL && element->shape->dimension == 2 &&
                         element->factor[0].to_points && list->cells->order > element->order;
  if (json_object_get(layout->recipe.model->source, "integrands"))
    kind.rule = wr_product_points(&layout->lasting, element->shape, wr_flux_rule, element->order);
  kind.renumbered = may_renumber(layout, kind);
  WR_TRY(wr_complete_kind(&layout->recipe, &layout->device, list->count, &kind));
  for (int i = 0; i < list->count; i++)
    layout->kind_of[element->shape->id][list->cell[i]] = (uint8_t)layout->recipe.kinds;
  layout->recipe.kind[layout->recipe.kinds++] = kind;
  return WEIR_OK;
}

/* Returns each cell's map_kind. A few cells are not worth kernels of their own, if those of a later
 * kind are needed anyway. */
static uint8_t *choose_maps(wr_pool *pool, const wr_layout *layout, const wr_mesh *mesh,
                            const wr_cells *cells) {
  const int fewest_cells = layout->solution->mesh->roots ? 1 : 200; /* a root may become many */
  int(*lattice)[3] = wr_alloc(pool, (size_t)cells->nodes, sizeof *lattice);
  wr_lattice(cells->shape, cells->order, lattice);
  /* The true metric keeps a uniform flow so only if the solution's polynomials can hold it. */
  const bool true_metric = layout->recipe.method.order >= cells->shape->dimension - 1;
  uint8_t *map = WR_NEW(pool, uint8_t, cells->count);
  long double count[MAPS] = {0};
  for (int cell = 0; cell < cells->count; cell++) {
    map[cell] =
        wr_is_affine(cells, cell, lattice) ? AFFINE
        : true_metric && cells->shape->factors > 1 && wr_is_multilinear(cells, cell, lattice)
            ? MULTILINEAR
            : GENERAL;
    count[map[cell]]++;
  }
  wr_team_sum(mesh->team, count, MAPS);
  uint8_t taken_as[MAPS];
  for (int k = MAPS - 1, later = MAPS; k >= 0; k--) {
    const bool many = count[k] >= fewest_cells && 4 * count[k] > cells->total;
    if (later == MAPS ? count[k] > 0 : many) later = k;
    taken_as[k] = (uint8_t)later;
  }
  for (int cell = 0; cell < cells->count; cell++) map[cell] = taken_as[map[cell]];
  return map;
}

/* Lists the cells whose `label`, or whose root's, is the one wanted. */
static wr_cell_list list_cells(wr_pool *pool, const wr_layout *layout, const wr_mesh *mesh,
                               int shape, const uint8_t *label, int wanted) {
  const wr_cells *cells = &mesh->cells[shape];
  wr_cell_list list = {.mesh = mesh,
                       .cells = cells,
                       .lanes = layout->recipe.lanes,
                       .cell = WR_NEW(pool, int32_t, cells->count),
                       .index = WR_NEW(pool, int32_t, cells->count)};
  for (int cell = 0; cell < cells->count; cell++) {
    const bool listed = label[cells->lineage ? cells->lineage[cell].root : cell] == wanted;
    list.index[cell] = listed ? list.count : WR_NONE;
    if (listed) list.cell[list.count++] = cell;
  }
  return list;
}

/* A forest's cells are of their roots' kinds, and every rank has all of those. */
static weir_status add_kinds(wr_layout *layout, int shape) {
  const wr_mesh *own = layout->solution->mesh, *mesh = own->roots ? own->roots : own;
  wr_pool pool = {0};
  layout->kind_of[shape] = WR_NEW(&layout->lasting, uint8_t, mesh->cells[shape].count);
  const uint8_t *map_of = choose_maps(&pool, layout, mesh, &mesh->cells[shape]);
  weir_status status = WEIR_OK;
  for (map_kind map = AFFINE; map < MAPS && status == WEIR_OK; map++) {
    const wr_cell_list list = list_cells(&pool, layout, mesh, shape, map_of, (int)map);
    if (list.count) status = add_kind(layout, map, &list);
  }
  wr_pool_free(&pool);
  return status;
}

static void place_kind(wr_layout *layout, int number) {
  const wr_kind kind = layout->recipe.kind[number];
  const wr_mesh *mesh = layout->solution->mesh;
  const int shape = (int)kind.element->shape->id;
  wr_pool pool = {0};
  const wr_cell_list list = list_cells(&pool, layout, mesh, shape, layout->kind_of[shape], number);
  wr_renumberings ways = wr_renumberings_of(kind.element->shape);
  if (!kind.renumbered) ways.count = 1;
  const wr_blocks blocks = mesh->roots
                               ? wr_match_subtrees(&pool, &list)
                               : wr_form_blocks(&pool, &list, &ways, layout->renumbering[shape]);
  add_batch(layout, number, &list, blocks.cell, blocks.count, true);
  add_batch(layout, number, &list, blocks.cell, blocks.count, false);
  wr_pool_free(&pool);
}

void wr_layout_place_cells(wr_layout *layout) {
  const wr_mesh *mesh = layout->solution->mesh;
  const int lanes = layout->recipe.lanes;
  wr_pool_free(&layout->pool);
  layout->nodes = layout->slots = layout->batches = 0;
  for (int s = 0; s < WR_SHAPES; s++) {
    layout->slot[s] = WR_NEW(&layout->pool, int32_t, mesh->cells[s].count);
    layout->renumbering[s] = WR_NEW(&layout->pool, uint8_t, mesh->cells[s].count);
  }
  for (int k = 0; k < layout->recipe.kinds; k++) place_kind(layout, k);
  wr_renumber_cells(&layout->pool, mesh, layout->renumbering, layout->cells);
  layout->first_halo_node = layout->nodes;
  layout->halo_points = (int)pow(layout->recipe.method.order + 1, mesh->dimension - 1);
  layout->nodes += (int64_t)((mesh->halo_faces + lanes - 1) / lanes) * layout->halo_points;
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
    wr_cell_list list = {.mesh = mesh,
                         .cells = &mesh->cells[s],
                         .count = mesh->cells[s].count,
                         .lanes = wr_choose_lanes(method, device)};
    list.cell = list.index = WR_NEW(&pool, int32_t, list.count);
    for (int cell = 0; cell < list.count; cell++) list.cell[cell] = cell;
    load[s] = (wr_load){cost_of(wr_shape_of((wr_shape_id)s), method->order),
                        list.count && list.lanes > 1 ? wr_choose_run(&list) : 0};
    wr_pool_free(&pool);
  }
}

static void begin_layout(wr_layout *layout, const wr_model *model, const wr_method *method,
                         const wr_device_info *device) {
  static const wr_device_info usual = {.type = "cpu",
                                       .extensions = "attributes",
                                       .units = 1,
                                       .largest_group = 256,
                                       .double_lanes = 4,
                                       .single_lanes = 8};
  *layout = (wr_layout){.device = device ? *device : usual};
  const int lanes = wr_choose_lanes(method, &layout->device);
  layout->recipe = (wr_recipe){.model = model,
                               .method = *method,
                               .gpu = wr_chooses_gpu(method, &layout->device),
                               .lanes = lanes,
                               .extensions = layout->device.extensions};
}

weir_status wr_layout_plan(wr_layout *layout) {
  wr_plan_free(&layout->plan);
  if (layout->recipe.gpu) wr_shape_groups(&layout->recipe, layout->device.largest_group);
  for (wr_batch *batch = layout->batch; batch < layout->batch + layout->batches; batch++)
    batch->kind = layout->recipe.kind[batch->kind_number];
  return wr_plan_init(&layout->plan, &layout->recipe);
}

/* A neighbour's range of one component of a vector says nothing of it once it is rotated. */
static weir_status check_local_bounds(const wr_model *model) {
  const json_t *chosen = json_object_get(model->source, "local_bounds");
  for (size_t k = 0; k < json_array_size(chosen); k++) {
    const int variable = (int)json_integer_value(json_array_get(chosen, k));
    if (wr_model_is_component(model, variable))
      return WR_BAD_INPUT(
          "%s: 'limiter.local_bounds' cannot take '%s' on this mesh, whose periodic "
          "sides rotate vectors",
          wr_json_get_text(model->source, "local_bounds_place", ""), model->field[variable]);
  }
  return WEIR_OK;
}

weir_status wr_layout_init(wr_layout *layout, const wr_solution *solution, const wr_method *method,
                           const wr_device_info *device) {
  const wr_mesh *mesh = solution->mesh;
  begin_layout(layout, solution->model, method, device);
  layout->solution = solution;
  layout->recipe.rotating = mesh->rotations > 0;
  if (layout->recipe.rotating) WR_TRY(check_local_bounds(solution->model));
  for (int s = 0; s < WR_SHAPES; s++)
    if (mesh->cells[s].total) WR_TRY(add_kinds(layout, s));
  wr_layout_place_cells(layout);
  return wr_layout_plan(layout);
}

weir_status wr_layout_init_loose(wr_layout *layout, const wr_model *model,
                                 const wr_element *element, int cells, const wr_method *method,
                                 const wr_device_info *device) {
  begin_layout(layout, model, method, device);
  wr_recipe *recipe = &layout->recipe;
  /* They count as curved, so that each has its own weights for the mean. */
  recipe->kind[recipe->kinds++] = (wr_kind){.element = element, .curved = true};
  WR_TRY(wr_complete_kind(recipe, device, cells, recipe->kind));
  const int blocks = (cells + recipe->lanes - 1) / recipe->lanes;
  layout->batch[layout->batches++] = (wr_batch){.blocks = blocks};
  layout->slots = blocks * recipe->lanes;
  layout->nodes = (int64_t)blocks * element->nodes;
  return wr_layout_plan(layout);
}

void wr_layout_free(wr_layout *layout) {
  wr_plan_free(&layout->plan);
  wr_pool_free(&layout->pool);
  wr_pool_free(&layout->lasting);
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
  const int64_t node = batch->first_node + (int64_t)block * batch->kind.element->nodes;
  return (int)(node * lanes + slot % lanes);
}

int wr_place_of_halo_face(const wr_layout *layout, int face) {
  const int lanes = layout->recipe.lanes;
  const int64_t node = layout->first_halo_node + (int64_t)(face / lanes) * layout->halo_points;
  return (int)(node * lanes + face % lanes);
}

int wr_first_mortar_point(const wr_layout *layout, int hanging_face, int side) {
  const int sides = WR_FIRST_PART + (1 << (layout->solution->mesh->dimension - 1));
  return (hanging_face * sides + side) * layout->halo_points;
}

bool wr_is_filler(const wr_layout *layout, const wr_batch *batch, int slot_in_batch) {
  return layout->slot[batch->cells->shape->id][batch->cell[slot_in_batch]] !=
         batch->first_slot + slot_in_batch;
}
