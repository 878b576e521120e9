/* The OpenCL program of one case. */
#ifndef WR_GENERATE_H
#define WR_GENERATE_H

#include "codegen/recipe.h"

/* `numbers` gets the doubles that must end the field `constants`. It may be NULL. */
weir_status wr_generate(const wr_recipe *recipe, wr_text *source, wr_text *numbers);

#endif
