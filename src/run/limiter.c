/* The certified limiter on its own, for another solver's cells. */
#include <math.h>
#include <stdlib.h>

#include "solver/foreign.h"

enum { NODES_AT_ONCE = 1 << 16 };

struct weir_limiter {
  wr_pool pool;
  wr_case script;
  wr_element element; /* with a margin for round-off that covers the change of nodes */
  wr_layout layout;
  wr_compiled compiled;
  wr_foreign_limiter core;
};

typedef struct call {
  weir_limiter *limiter;
  const weir_limiter_options *options;
  wr_foreign_cells cells;
} call;

static double largest_row_sum(wr_matrix matrix) {
  double largest = 0;
  for (int i = 0; i < matrix.rows; i++) {
    long double sum = 0;
    for (int j = 0; j < matrix.columns; j++) sum += fabsl(WR_AT(matrix, i, j));
    if (!(sum <= largest) && !isnan(largest)) largest = (double)sum;
  }
  return largest;
}

/* Finds the matrices to Weir's nodes and back, and widens the margin for the round-off that they
 * add. */
static weir_status relate_nodes(weir_limiter *self, const wr_shape *shape, const double *nodes,
                                double **change) {
  wr_pool *pool = &self->pool;
  wr_element *element = &self->element;
  const int n = element->nodes;
  const wr_matrix back = wr_matrix_new(pool, n, n);
  for (int k = 0; k < n * n; k++) back.at[k] = 1;
  for (int f = 0; f < shape->factors; f++) {
    const wr_factor *factor = &element->factor[f];
    const wr_simplex_points points = {factor->dimension, n,
                                      wr_alloc(pool, (size_t)n, sizeof(double[3])), NULL};
    for (int k = 0; k < n * factor->dimension; k++)
      points.x[k % n][k / n] = nodes[k % n * shape->dimension + wr_first_axis(shape, f) + k / n];
    const wr_matrix values = wr_basis_matrix(pool, &element->basis, f, &points, WR_VALUE);
    for (int k = 0; k < n * n; k++)
      back.at[k] *= WR_AT(values, k / n, k % n / factor->stride % factor->nodes);
  }
  const wr_matrix forth = wr_matrix_inverse(pool, back);
  const double growth = largest_row_sum(forth);
  if (!(growth * largest_row_sum(back) < 1e6))
    return WR_BAD_INPUT("these nodes do not determine a polynomial of order %d on a %s",
                        element->order, shape->noun);
  element->lebesgue *= growth;
  element->bernstein_error += (n + 2) * element->lebesgue * largest_row_sum(back);
  *change = WR_NEW(pool, double, 2 * n * n);
  for (int k = 0; k < n * n; k++)
    (*change)[k] = (double)forth.at[k], (*change)[n * n + k] = (double)back.at[k];
  return WEIR_OK;
}

static weir_status build(void *context) {
  weir_limiter *self = ((call *)context)->limiter;
  const weir_limiter_options *options = ((call *)context)->options;
  if (!options || options->size < sizeof *options || !options->shape || !options->nodes ||
      !options->constraints)
    return WR_BAD_INPUT("a limiter's options start from WEIR_LIMITER_OPTIONS, and need a shape, "
                        "nodes and constraints");
  const wr_shape *shape = wr_shape_named(options->shape);
  if (!shape)
    return WR_BAD_INPUT("the shape must be line, quad, tri, hex, tet or prism, not '%s'",
                        options->shape);
  wr_case *script = &self->script;
  wr_pool *pool = &self->pool;
  WR_TRY(wr_case_load_text(script, "constraints",
                           wr_format(pool,
                                     "local given = (function() %s\nend)() return (require "
                                     "'weir.standalone')(given, %d, tonumber '%.17g')",
                                     options->constraints, options->order, options->tolerance)));
  WR_TRY(wr_case_bind(script, &(wr_mesh){.dimension = shape->dimension}));
  script->method.limit_only = true;
  for (int c = 0; c < script->model.constraints; c++) WR_TRY(wr_case_set_levels(script, c, 0, 0));
  const int nodes = wr_lattice_size(shape, options->order);
  if (options->node_count != nodes)
    return WR_BAD_INPUT("a %s of order %d has %d nodes, not %d", shape->noun, options->order, nodes,
                        options->node_count);
  self->element = *wr_element_new(pool, shape, options->order);
  double *change = NULL;
  WR_TRY(relate_nodes(self, shape, options->nodes, &change));
  wr_device_info device;
  WR_TRY(options->queue ? wr_device_of_queue(pool, options->queue, &device)
                        : wr_choose_device(pool, options->device, false, 0, &device));
  WR_TRY(wr_layout_init_loose(&self->layout, &script->model, &self->element, NODES_AT_ONCE / nodes,
                              &script->method, &device));
  WR_TRY(wr_compile(&self->compiled, &self->layout.recipe, &device));
  return wr_foreign_init(&self->core, &self->compiled, &self->layout, change);
}

weir_status weir_limiter_new(const weir_limiter_options *options, weir_limiter **limiter) {
  *limiter = calloc(1, sizeof **limiter);
  const weir_status status = *limiter ? wr_guarded(build, &(call){*limiter, .options = options})
                                      : WR_FAILED("out of memory");
  if (status == WEIR_OK) return status;
  weir_limiter_free(*limiter);
  *limiter = NULL;
  return status;
}

void weir_limiter_free(weir_limiter *limiter) {
  if (!limiter) return;
  wr_foreign_free(&limiter->core);
  wr_compiled_free(&limiter->compiled);
  wr_layout_free(&limiter->layout);
  wr_case_free(&limiter->script);
  wr_pool_free(&limiter->pool);
  free(limiter);
}

static weir_status apply(void *context) {
  const call *self = context;
  if (self->cells.on_device && !self->limiter->layout.device.queue)
    return WR_BAD_INPUT("to limit OpenCL buffers, give the limiter your queue when you make it");
  return wr_foreign_limit(&self->limiter->core, &self->cells);
}

weir_status weir_limit_weighted(weir_limiter *limiter, size_t cells, double *u,
                                const double *weights, double *alphas) {
  return wr_guarded(apply, &(call){limiter, NULL, {cells, false, u, (void *)weights, alphas}});
}

weir_status weir_limit_buffer_weighted(weir_limiter *limiter, size_t cells, void *u, void *weights,
                                       void *alphas) {
  return wr_guarded(apply, &(call){limiter, NULL, {cells, true, u, weights, alphas}});
}

weir_status weir_limit(weir_limiter *limiter, size_t cells, double *u, double *alphas) {
  return weir_limit_weighted(limiter, cells, u, NULL, alphas);
}

weir_status weir_limit_buffer(weir_limiter *limiter, size_t cells, void *u, void *alphas) {
  return weir_limit_buffer_weighted(limiter, cells, u, NULL, alphas);
}
