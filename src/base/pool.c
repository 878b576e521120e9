#include "base/pool.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

struct wr_chunk {
  struct wr_chunk *previous;
  max_align_t data[];
};

void *wr_alloc(wr_pool *pool, size_t count, size_t size) {
  if (size && count > (SIZE_MAX - sizeof(struct wr_chunk)) / size) wr_out_of_memory();
  struct wr_chunk *chunk = calloc(1, sizeof *chunk + count * size);
  if (!chunk) wr_out_of_memory();
  chunk->previous = pool->last;
  pool->last = chunk;
  return chunk->data;
}

char *wr_format(wr_pool *pool, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
  va_end(arguments);
  char *text = WR_NEW(pool, char, size);
  va_start(arguments, format);
  vsnprintf(text, size, format, arguments);
  va_end(arguments);
  return text;
}

void wr_pool_free(wr_pool *pool) {
  /* The pool may itself live in one of its chunks. */
  struct wr_chunk *chunk = pool->last;
  pool->last = NULL;
  while (chunk) {
    struct wr_chunk *previous = chunk->previous;
    free(chunk);
    chunk = previous;
  }
}
