/* A recipe as the Lua of lua/weir/scheme/ takes it. inputs.lua there documents every entry. */
#ifndef WR_DESCRIBE_H
#define WR_DESCRIBE_H

#include "codegen/recipe.h"

/* Without `operators` it has only the sizes, which is all that a plan needs. */
json_t *wr_describe_recipe(const wr_recipe *recipe, bool operators);

#endif
