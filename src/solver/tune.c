#include "solver/tune.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/system.h"
#include "codegen/tile.h"
#include "layout/footprint.h"
#include "layout/schedule.h"
#include "solver/transfer.h"

enum { FEWEST_NODES = 1 << 15 }; /* that are worth tuning for: fewer do not fill a GPU */
enum { MOST_NODES = 1 << 21 };   /* of a batch that a trial takes */

/* A choice replaces one that was tried before it only if it takes under this share of its time. */
static const double worthwhile = 0.97;

/* A kind of cell, as it is being tuned. */
typedef struct entrant {
  const char *topic;
  double seconds; /* of a stage, with the choice that the recipe has */
  int batch;      /* its largest */
  bool open;      /* it is to be measured */
} entrant;

static double nodes_in(const wr_batch *batch) {
  return (double)batch->blocks * batch->kind.element->nodes;
}

static int largest_batch(const wr_layout *layout, int kind) {
  int largest = WR_NONE;
  for (int b = 0; b < layout->batches; b++)
    if (layout->batch[b].kind_number == kind &&
        (largest == WR_NONE || layout->batch[b].blocks > layout->batch[largest].blocks))
      largest = b;
  return largest;
}

/* What the best choice may depend on. Meshes within a factor of 8 or so count as alike. */
static const char *topic_of(wr_pool *pool, const wr_recipe *recipe, const wr_batch *batch) {
  const wr_element *element = batch->kind.element;
  return wr_format(pool,
                   "\ntuning %s %s order %d, %d points, %d variables of %zu bytes, %s, size %d",
                   weir_version(), wr_kind_prefix(batch->kind).text, element->order,
                   element->factor[0].points.count, recipe->model->variables, wr_real_size(recipe),
                   recipe->method.operators, (int)log2(fmin(nodes_in(batch), MOST_NODES)) / 3);
}

static bool may_choose_clblast(const wr_recipe *recipe, wr_kind kind) {
  return strcmp(recipe->method.operators, "auto") == 0 && wr_may_use_clblast(recipe, kind) &&
         wr_has_clblast();
}

/* False if the cache has no sound record. */
static bool recall(wr_layout *layout, const char *topic, wr_kind *kind) {
  json_t *record = wr_read_record(&layout->device, topic);
  const int size = wr_json_get_int(record, "group_size", 0);
  const bool sound = size > 0 && size <= WR_LARGEST_GROUP;
  if (sound) kind->group_size = size;
  if (sound && may_choose_clblast(&layout->recipe, *kind))
    kind->clblast = wr_json_get_flag(record, "clblast");
  json_decref(record);
  return sound;
}

/* The cache only saves time, so a failure to write it is no error. */
static void remember(const wr_layout *layout, const char *topic, wr_kind kind) {
  json_t *record = json_pack("{sisb}", "group_size", kind.group_size, "clblast", kind.clblast);
  wr_write_record(&layout->device, topic, record);
  json_decref(record);
}

/* The least of a few rounds, after one in which the driver may still be compiling. */
static double time_batch(wr_binding *binding, int batch) {
  enum { ROUNDS = 4, STAGES = 3 };
  double least = INFINITY;
  for (int round = 0; round <= ROUNDS; round++) {
    const double began = wr_seconds();
    for (int k = 0; k < STAGES; k++)
      wr_queue_batch(binding, batch, 1, binding->layout->plan.phases - 1);
    if (wr_device_check_launches(binding->device) != WEIR_OK) return INFINITY;
    if (round > 0) least = fmin(least, (wr_seconds() - began) / STAGES);
  }
  return least;
}

/* Times the open kinds with the choices of `tried`, and keeps those that win. A choice that cannot
 * be compiled, or does not fit, loses. The stage has a step of 0 and only the main kernel's work,
 * so that it compiles quickly. */
static void hold_trial(wr_layout *layout, wr_recipe tried, entrant *entrants) {
  wr_layout trial = *layout;
  trial.plan = (wr_plan){0};
  trial.recipe = tried;
  trial.recipe.method.limiter = trial.recipe.method.shock_capturing = "none";
  trial.recipe.method.hanging = false;
  for (wr_batch *batch = trial.batch; batch < trial.batch + trial.batches; batch++)
    batch->blocks = (int)fmin(batch->blocks, (double)MOST_NODES / batch->kind.element->nodes);
  wr_compiled compiled = {0};
  wr_binding binding = {0};
  if (wr_layout_plan(&trial) == WEIR_OK &&
      wr_compile(&compiled, &trial.recipe, &trial.device) == WEIR_OK) {
    wr_binding_allocate(&binding, compiled.device, &trial);
    wr_send_constants(&binding, &compiled);
    wr_send_mesh(&binding);
    wr_send_solution(&binding, trial.solution, binding.state[0]);
    const bool ready = wr_binding_complete(&binding) == WEIR_OK;
    for (int k = 0; k < tried.kinds && ready; k++) {
      const double seconds = entrants[k].open ? time_batch(&binding, entrants[k].batch) : INFINITY;
      if (!(seconds < worthwhile * entrants[k].seconds)) continue;
      entrants[k].seconds = seconds;
      layout->recipe.kind[k] = tried.kind[k];
    }
  }
  wr_binding_free(&binding);
  wr_compiled_free(&compiled);
  wr_plan_free(&trial.plan);
}

/* Whether two recipes would give some open kind different kernels. */
static bool differ(const wr_recipe *one, const wr_recipe *other, const entrant *entrants) {
  bool different = false;
  for (int k = 0; k < one->kinds; k++)
    different = different || (entrants[k].open &&
                              (one->kind[k].cells_per_group != other->kind[k].cells_per_group ||
                               one->kind[k].clblast != other->kind[k].clblast));
  return different;
}

/* The usual group size, then the others, and then CLBlast with the best of them. */
static void measure(wr_layout *layout, entrant *entrants) {
  wr_recipe *best = &layout->recipe;
  for (int k = 0; k < best->kinds; k++)
    if (entrants[k].open && may_choose_clblast(best, best->kind[k])) best->kind[k].clblast = false;
  const wr_recipe usual = *best;
  hold_trial(layout, usual, entrants);
  wr_recipe last = usual;
  for (int size = WR_LARGEST_GROUP / 4; size <= WR_LARGEST_GROUP; size *= 2) {
    wr_recipe tried = usual;
    for (int k = 0; k < tried.kinds; k++) tried.kind[k].group_size = size;
    wr_shape_groups(&tried, layout->device.largest_group);
    if (differ(&tried, &usual, entrants) && differ(&tried, &last, entrants))
      hold_trial(layout, tried, entrants);
    last = tried;
  }
  wr_recipe tried = *best;
  for (int k = 0; k < tried.kinds; k++)
    if (entrants[k].open && may_choose_clblast(best, best->kind[k])) tried.kind[k].clblast = true;
  if (differ(&tried, best, entrants)) hold_trial(layout, tried, entrants);
}

/* CLBlast's operands and workspace may not fit, where the generated operators do. */
static weir_status plan_within_memory(wr_layout *layout) {
  wr_recipe *recipe = &layout->recipe;
  WR_TRY(wr_layout_plan(layout));
  if (wr_footprint_check(wr_layout_footprint(layout),
                         wr_team_node_size(layout->solution->mesh->team), &recipe->method,
                         &layout->device, "") == WEIR_OK)
    return WEIR_OK;
  for (wr_kind *kind = recipe->kind; kind < recipe->kind + recipe->kinds; kind++)
    if (may_choose_clblast(recipe, *kind)) kind->clblast = false;
  return wr_layout_plan(layout);
}

weir_status wr_tune(wr_layout *layout, const char **source) {
  *source = "default";
  const char *wish = getenv("WEIR_TUNE");
  const bool forced = wish && strcmp(wish, "1") == 0, barred = wish && strcmp(wish, "0") == 0;
  if (wish && *wish && !forced && !barred)
    return WR_BAD_INPUT("the environment variable WEIR_TUNE must be 0 or 1, not '%s'", wish);
  wr_recipe *recipe = &layout->recipe;
  if (!recipe->gpu || barred || (!forced && strcmp(layout->device.type, "gpu") != 0))
    return WEIR_OK;
  wr_pool pool = {0};
  entrant entrants[WR_MAX_KINDS] = {0};
  bool any_open = false;
  for (int k = 0; k < recipe->kinds; k++) {
    const int batch = largest_batch(layout, k);
    if (batch == WR_NONE || (!forced && nodes_in(&layout->batch[batch]) < FEWEST_NODES)) continue;
    const char *topic = topic_of(&pool, recipe, &layout->batch[batch]);
    entrants[k] = (entrant){topic, INFINITY, batch, !recall(layout, topic, &recipe->kind[k])};
    if (!entrants[k].open) *source = "cached";
    any_open = any_open || entrants[k].open;
  }
  if (any_open) measure(layout, entrants);
  for (int k = 0; k < recipe->kinds; k++)
    if (entrants[k].open && entrants[k].seconds < INFINITY) {
      remember(layout, entrants[k].topic, recipe->kind[k]);
      *source = "measured";
    }
  wr_pool_free(&pool);
  return plan_within_memory(layout);
}

json_t *wr_describe_tuning(const wr_compiled *compiled) {
  json_t *kinds = json_object();
  for (const wr_kind *kind = compiled->kind; kind < compiled->kind + compiled->kinds; kind++) {
    const wr_phrase prefix = wr_kind_prefix(*kind);
    json_object_setn_new(kinds, prefix.text, strlen(prefix.text) - 1,
                         json_pack("{sisiss}", "cells_per_group", kind->cells_per_group,
                                   "items_per_cell", kind->items_per_cell, "operators",
                                   kind->clblast ? "clblast" : "generated"));
  }
  return kinds;
}
