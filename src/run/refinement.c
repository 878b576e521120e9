#include "run/refinement.h"

#include <math.h>
#include <stdlib.h>

#include "analysis/auxiliary.h"
#include "io/state.h"
#include "mesh/geometry.h"

/* Asks the function `refine` about the nodes of trees. */
typedef struct asker {
  wr_refinement *self;
  wr_descent descent;
  wr_map to_samples[WR_SHAPES];
  double *x;
  wr_address last;
  int known;                    /* ancestors of the last, from its root, */
  bool split[WR_MAX_LEVEL + 1]; /* of which it is known whether they are to be split */
} asker;

/* A node is sampled at its corners and halfway between them. The samples are drawn in a little, so
 * that one beside a region of the function does not count as in it. */
static wr_map map_to_samples(wr_pool *pool, const wr_cells *roots) {
  const double inset = 1e-6;
  const wr_basis basis =
      wr_basis_new(pool, wr_equispaced(pool, roots->shape, roots->order), roots->order);
  wr_points samples = wr_equispaced(pool, roots->shape, 2);
  for (wr_simplex_points *part = samples.factor; part < samples.factor + roots->shape->factors;
       part++)
    for (int i = 0; i < part->count; i++)
      for (int d = 0; d < part->dimension; d++)
        part->x[i][d] += inset * (2.0 / (part->dimension + 1) - 1 - part->x[i][d]);
  return wr_interpolation(pool, &basis, &samples, WR_VALUE);
}

static weir_status ask(asker *way, wr_address node, bool *split) {
  const wr_map *map = &way->to_samples[node.shape];
  const int dimension = way->self->trees.roots.dimension;
  const double *x = wr_descend(&way->descent, node);
  for (int d = 0; d < dimension; d++)
    wr_map_apply(map, x + d, dimension, way->x + d * map->outputs);
  int level = 0;
  WR_TRY(wr_case_refine(way->self->script, map->outputs, way->x, &level));
  *split = level > node.level;
  return WEIR_OK;
}

/* `refine` splits a node only if it splits all its ancestors. */
static weir_status find_fixed_level(asker *way, wr_address leaf, uint8_t *fixed) {
  while (way->known && !wr_is_ancestor(wr_ancestor(way->last, way->known - 1), leaf)) way->known--;
  way->last = leaf;
  int level = 0;
  for (; level <= leaf.level; level++) {
    if (level == way->known) {
      WR_TRY(ask(way, wr_ancestor(leaf, level), &way->split[level]));
      way->known++;
    }
    if (!way->split[level]) break;
  }
  *fixed = (uint8_t)level;
  return WEIR_OK;
}

static weir_status find_fixed_levels(wr_refinement *self) {
  enum { MOST_SAMPLES = 27 };
  const wr_forest *forest = &self->forest;
  const int everywhere = self->script->refining.everywhere;
  wr_pool_free(&self->of_forest);
  self->fixed = WR_NEW(&self->of_forest, uint8_t, forest->end - forest->first);
  for (int k = 0; k < forest->end - forest->first; k++) self->fixed[k] = (uint8_t)everywhere;
  if (everywhere != WR_NONE) return WEIR_OK;
  wr_pool pool = {0};
  asker way = {.self = self,
               .descent = wr_descent_new(&pool, &self->trees),
               .x = WR_NEW(&pool, double, 3 * MOST_SAMPLES)};
  for (int s = 0; s < WR_SHAPES; s++)
    if (forest->total[s]) way.to_samples[s] = map_to_samples(&pool, &self->trees.roots.cells[s]);
  weir_status status = WEIR_OK;
  for (int k = forest->first; k < forest->end && status == WEIR_OK; k++)
    status = find_fixed_level(&way, forest->leaf[k].at, &self->fixed[k - forest->first]);
  wr_pool_free(&pool);
  return wr_team_agree(self->trees.team, status);
}

static weir_status take_forest(wr_refinement *self, wr_forest *next) {
  wr_forest_free(&self->forest);
  self->forest = *next;
  if (wr_forest_total(next) > self->record.most_cells)
    self->record.most_cells = wr_forest_total(next);
  WR_TRY(wr_team_status(self->trees.team));
  return find_fixed_levels(self);
}

/* Takes this rank's share of a list of all the leaves. */
static weir_status plant(wr_refinement *self, const wr_address *leaves, int count) {
  wr_team *team = self->trees.team;
  wr_pool pool = {0};
  int *owner = WR_NEW(&pool, int, count), first = 0, end = 0;
  wr_share_out(&self->trees, NULL, wr_team_size(team), leaves, count, owner);
  for (int k = 0; k < count; k++)
    first += owner[k] < wr_team_rank(team), end += owner[k] <= wr_team_rank(team);
  wr_pool_free(&pool);
  wr_forest forest;
  wr_forest_init(&forest, &self->trees, leaves + first, end - first);
  return take_forest(self, &forest);
}

static weir_status plant_roots(wr_refinement *self) {
  wr_pool pool = {0};
  wr_address *roots = WR_NEW(&pool, wr_address, self->trees.count);
  for (int tree = 0; tree < self->trees.count; tree++)
    roots[tree] = wr_root_address(&self->trees, tree);
  const weir_status status = plant(self, roots, self->trees.count);
  wr_pool_free(&pool);
  return status;
}

static int compare_leaves(const void *a, const void *b) {
  return wr_compare_addresses(*(const wr_address *)a, *(const wr_address *)b);
}

/* Returns NULL unless the file's cells are leaves of these trees. */
static wr_address *list_saved_leaves(wr_pool *pool, const wr_trees *trees, const wr_mesh *saved) {
  const int64_t count = wr_mesh_cell_count(saved);
  wr_address *leaves = WR_NEW(pool, wr_address, count), *next = leaves;
  for (int s = 0; s < WR_SHAPES; s++)
    for (int cell = 0; cell < saved->cells[s].count; cell++)
      if (!saved->cells[s].lineage ||
          !wr_address_of(trees, s, saved->cells[s].lineage[cell], next++))
        return NULL;
  qsort(leaves, (size_t)count, sizeof *leaves, compare_leaves);
  return wr_covers_trees(trees, leaves, count) ? leaves : NULL;
}

/* A file that is not refined, or not of these trees, gets their roots. The restart then compares
 * the two meshes. */
static weir_status plant_saved(wr_refinement *self, const char *path) {
  wr_state state;
  weir_status status = wr_team_agree(self->trees.team, wr_read_lineage(path, &state));
  if (status == WEIR_OK) {
    const wr_address *leaves = list_saved_leaves(&state.mesh.pool, &self->trees, &state.mesh);
    status = leaves ? plant(self, leaves, (int)wr_mesh_cell_count(&state.mesh)) : plant_roots(self);
  }
  wr_state_free(&state);
  WR_TRY(status);
  return wr_team_agree(
      self->trees.team,
      self->forest.unbalanced
          ? WR_BAD_INPUT("%s: cannot restart %s from this state: on its mesh, with its "
                         "periodic sides, cells that meet would differ by over one level",
                         path, self->script->path)
          : WEIR_OK);
}

weir_status wr_refinement_check(const wr_refinement *self, const wr_marks *marks,
                                wr_size_check size) {
  const double growth =
      (double)wr_leaves_after(&self->forest, marks) / (double)wr_forest_total(&self->forest);
  double cells[WR_SHAPES];
  for (int s = 0; s < WR_SHAPES; s++) cells[s] = growth * (double)self->forest.total[s];
  return wr_team_agree(self->trees.team, size.refuse(size.context, cells));
}

/* One round of what `refine` asks for. */
static weir_status refine_further(wr_refinement *self, wr_size_check size, bool *done) {
  const wr_forest *forest = &self->forest;
  wr_pool pool = {0};
  wr_wish *wishes = WR_NEW(&pool, wr_wish, forest->end - forest->first);
  for (int k = forest->first; k < forest->end; k++)
    wishes[k - forest->first].level =
        (uint8_t)fmax(self->fixed[k - forest->first], forest->leaf[k].at.level);
  const wr_marks marks = wr_mark(&pool, forest, wishes, 0);
  weir_status status = wr_refinement_check(self, &marks, size);
  *done = !marks.split;
  if (status == WEIR_OK && !*done) {
    wr_change change;
    wr_forest next;
    wr_change_init(&change, forest, &marks, &next);
    wr_change_free(&change);
    status = take_forest(self, &next);
  }
  wr_pool_free(&pool);
  return status;
}

static weir_status plant_fixed(wr_refinement *self, wr_size_check size) {
  const wr_refining *refining = &self->script->refining;
  const wr_mesh *roots = &self->trees.roots;
  double cells[WR_SHAPES];
  for (int s = 0; s < WR_SHAPES; s++)
    cells[s] = ldexp(roots->cells[s].count, roots->dimension * (int)fmax(refining->everywhere, 0));
  WR_TRY(size.refuse(size.context, cells));
  WR_TRY(plant_roots(self));
  for (bool done = false; !done;) WR_TRY(refine_further(self, size, &done));
  const int64_t total = wr_forest_total(&self->forest);
  if (refining->max_cells > 0 && (double)total > refining->max_cells)
    return WR_BAD_INPUT(
        "%s: 'adapt.max_cells' is %.0f, but the mesh has %lld cells before it adapts",
        refining->place, refining->max_cells, (long long)total);
  return WEIR_OK;
}

/* The case's boundaries become those of the leaves. */
static void refine_boundaries(wr_refinement *self) {
  wr_case *script = self->script;
  for (int k = 0; k < script->forces + script->surfaces; k++)
    *(k < script->forces ? script->force + k : script->surface + k - script->forces) =
        wr_refine_boundary(&self->of_forest, &self->forest, &self->boundaries[k]);
}

weir_status wr_refinement_init(wr_refinement *self, wr_case *script, wr_mesh *mesh,
                               const wr_load *load, wr_team *team, const char *restart,
                               wr_size_check size) {
  enum { SPARE_CYCLES = 2 };
  *self = (wr_refinement){
      .script = script,
      .volume = wr_mesh_volume(mesh),
      .record = {.capped_at = WR_NONE, .cycles_left = script->refining.levels + SPARE_CYCLES}};
  self->boundaries = WR_NEW(&self->pool, wr_boundary, script->forces + script->surfaces);
  for (int k = 0; k < script->forces + script->surfaces; k++)
    self->boundaries[k] =
        k < script->forces ? script->force[k] : script->surface[k - script->forces];
  wr_trees_init(&self->trees, mesh, load, team);
  WR_TRY(restart && script->refining.levels ? plant_saved(self, restart) : plant_fixed(self, size));
  if (wr_check_enough_cells(wr_forest_total(&self->forest), team, script->mesh_place) != WEIR_OK)
    return WR_BAD_INPUT("%s; 'refine' gives it more before it adapts", wr_message());
  wr_forest_mesh(&self->forest, mesh);
  refine_boundaries(self);
  return wr_team_status(team);
}

void wr_refinement_free(wr_refinement *self) {
  wr_forest_free(&self->forest);
  wr_trees_free(&self->trees);
  wr_pool_free(&self->of_forest);
  wr_pool_free(&self->pool);
}

weir_status wr_refinement_apply(wr_refinement *self, const wr_marks *marks, wr_mesh *mesh,
                                wr_solution *solution, bool carrying) {
  for (int split = 0; split < WR_SPLITS; split++) {
    const wr_family *family = &self->trees.family[split];
    if (family->shape && !self->refiner[split].nodes)
      self->refiner[split] =
          wr_refiner_new(&self->pool, &solution->element[family->shape->id]->basis, family->turn);
  }
  wr_change change;
  wr_forest forest;
  wr_mesh next_mesh;
  wr_solution next;
  wr_change_init(&change, &self->forest, marks, &forest);
  wr_forest_mesh(&forest, &next_mesh);
  wr_solution_init_like(&next, &next_mesh, solution);
  if (carrying) wr_carry(&change, &self->forest, self->refiner, solution, &next);
  wr_change_free(&change);
  wr_mesh_free(mesh);
  *mesh = next_mesh;
  wr_solution_take(solution, &next);
  const weir_status status = take_forest(self, &forest);
  refine_boundaries(self);
  if (status != WEIR_OK || !carrying) return status;
  return wr_team_agree(self->trees.team, wr_renew_auxiliary(solution, self->script));
}

json_t *wr_describe_adapt_record(const wr_adapt_record *record) {
  return json_pack("{sIsIsIsIsi}", "events", (json_int_t)record->events, "most_cells",
                   (json_int_t)record->most_cells, "looked_at", (json_int_t)record->looked_at,
                   "capped_at", (json_int_t)record->capped_at, "cycles_left", record->cycles_left);
}

void wr_read_adapt_record(const json_t *saved, wr_adapt_record *record) {
  if (!saved) return;
  *record = (wr_adapt_record){json_integer_value(json_object_get(saved, "events")),
                              json_integer_value(json_object_get(saved, "most_cells")),
                              json_integer_value(json_object_get(saved, "looked_at")),
                              json_integer_value(json_object_get(saved, "capped_at")),
                              wr_json_get_int(saved, "cycles_left", 0)};
}
