/* The buffers of one layout, by name. They are made on demand, and freed together. */
#ifndef WR_FIELDS_H
#define WR_FIELDS_H

#include "layout/layout.h"

typedef struct wr_fields {
  wr_pool pool;
  wr_device *device;
  size_t real; /* bytes */
  struct wr_named_buffer *last;
} wr_fields;

void wr_fields_free(wr_fields *fields);

/* A new buffer, for one batch or, if that is NULL, for all. The name must outlive the fields.
 * `content` may be NULL. A buffer that is no declared field has a space in its name, so no term's
 * field can take it. */
wr_buffer *wr_fields_add(wr_fields *fields, const char *name, const wr_batch *batch, size_t bytes,
                         const void *content);

/* The same for `count` reals. If there are no `values` they are 0. */
wr_buffer *wr_fields_add_reals(wr_fields *fields, const char *name, const wr_batch *batch,
                               int64_t count, const double *values);

/* The batch's buffer of that name, or else the one for all, or else NULL. */
wr_buffer *wr_fields_find(const wr_fields *fields, const char *name, const wr_batch *batch);

/* Makes a buffer for every field that the layout's plan declares, but for tables. */
void wr_fields_allocate(wr_fields *fields, const wr_layout *layout);

/* Transfers between doubles on the host and reals on the device. Offsets count reals. */
void wr_send_reals(const wr_fields *fields, wr_buffer *buffer, int64_t offset, int64_t count,
                   const double *values);
void wr_receive_reals(const wr_fields *fields, wr_buffer *buffer, int64_t offset, int64_t count,
                      double *values);
/* As wr_buffer_ask, which saves a wait. Reals that need widening are received at once. */
void wr_ask_reals(const wr_fields *fields, wr_buffer *buffer, int64_t count, double *values);

#endif
