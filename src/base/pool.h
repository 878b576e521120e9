/* A pool owns allocations and frees them together. A zeroed pool is empty. Allocation never
 * returns NULL: see wr_out_of_memory. */
#ifndef WR_POOL_H
#define WR_POOL_H

#include <stddef.h>

#include "base/error.h"

typedef struct wr_pool {
  struct wr_chunk *last;
} wr_pool;

/* `count` zeroed items of `size` bytes. */
void *wr_alloc(wr_pool *pool, size_t count, size_t size) __attribute__((returns_nonnull));
#define WR_NEW(pool, type, count) ((type *)wr_alloc((pool), (size_t)(count), sizeof(type)))

char *wr_format(wr_pool *pool, const char *format, ...) WR_PRINTF(2, 3);
void wr_pool_free(wr_pool *pool);

#endif
