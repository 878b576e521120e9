/* Limits another solver's cells, a layout's worth at a time. See templates/limiter/foreign.cl. */
#ifndef WR_FOREIGN_H
#define WR_FOREIGN_H

#include "solver/binding.h"
#include "solver/compile.h"

typedef struct wr_foreign_limiter {
  wr_binding binding;
  wr_kernel *take, *give;
  wr_buffer *staged_weights, *staged_alphas;
} wr_foreign_limiter;

/* The layout is a loose one. `change` is the matrix from the other solver's nodes to Weir's, and
 * then the one back. The limiter must not be moved. Free it whatever the outcome. */
weir_status wr_foreign_init(wr_foreign_limiter *self, const wr_compiled *compiled,
                            const wr_layout *layout, const double *change);
void wr_foreign_free(wr_foreign_limiter *self);

/* The arguments of weir_limit_weighted, or of weir_limit_buffer_weighted if `on_device`. */
typedef struct wr_foreign_cells {
  size_t count;
  bool on_device;
  void *u;
  void *weights; /* only read */
  void *alphas;
} wr_foreign_cells;

weir_status wr_foreign_limit(wr_foreign_limiter *self, const wr_foreign_cells *cells);

#endif
