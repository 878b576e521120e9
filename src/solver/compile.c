#include "solver/compile.h"

#include <string.h>

#include "codegen/generate.h"
#include "codegen/tile.h"

/* All that a mesh decides about a kind's kernels. */
static const char *signature_of(wr_pool *pool, const wr_recipe *recipe, wr_kind kind) {
  return wr_format(pool, "%s %d %d %d %d %d", wr_kind_prefix(kind).text, kind.superparametric,
                   kind.aligned, kind.renumbered, kind.clblast, recipe->rotating);
}

static weir_status build(wr_compiled *compiled, const wr_recipe *recipe) {
  wr_text source = {0};
  wr_text_free(&compiled->numbers);
  weir_status status = wr_generate(recipe, &source, &compiled->numbers);
  if (status == WEIR_OK) status = wr_device_build(compiled->device, source.data);
  wr_text_free(&source);
  return status;
}

weir_status wr_compile(wr_compiled *compiled, const wr_recipe *recipe,
                       const wr_device_info *device) {
  *compiled = (wr_compiled){.device = wr_device_open(device), .kinds = recipe->kinds};
  WR_TRY(build(compiled, recipe));
  /* A driver may allow a kernel a smaller work-group than the device, and says so only now. */
  wr_recipe smaller = *recipe;
  for (int limit; (limit = wr_device_group_limit(compiled->device)) > 0;) {
    wr_shape_groups(&smaller, limit);
    WR_TRY(build(compiled, &smaller));
  }
  for (int k = 0; k < recipe->kinds; k++) {
    compiled->kind[k] = smaller.kind[k];
    compiled->signature[k] = signature_of(&compiled->pool, recipe, recipe->kind[k]);
    const wr_factor *factor = recipe->kind[k].element->factor;
    if (recipe->kind[k].clblast)
      WR_TRY(wr_device_check_products(compiled->device, recipe->method.single,
                                      (size_t)factor->nodes,
                                      (size_t)wr_divergence_columns(factor)));
  }
  return wr_device_wait(compiled->device);
}

void wr_compiled_free(wr_compiled *compiled) {
  wr_device_close(compiled->device);
  wr_text_free(&compiled->numbers);
  wr_pool_free(&compiled->pool);
  *compiled = (wr_compiled){0};
}

bool wr_compiled_serves(const wr_compiled *compiled, const wr_recipe *recipe) {
  wr_pool pool = {0};
  int known = 0;
  for (int k = 0; k < recipe->kinds; k++)
    for (int own = 0; own < compiled->kinds; own++)
      known += strcmp(signature_of(&pool, recipe, recipe->kind[k]), compiled->signature[own]) == 0;
  wr_pool_free(&pool);
  return known == recipe->kinds;
}
