#include "solver/fields.h"

#include <string.h>

#include "layout/footprint.h"

struct wr_named_buffer {
  const char *name;
  const wr_batch *batch;
  wr_buffer *buffer;
  struct wr_named_buffer *previous;
};

void wr_fields_free(wr_fields *fields) {
  for (const struct wr_named_buffer *entry = fields->last; entry; entry = entry->previous)
    wr_buffer_free(fields->device, entry->buffer);
  wr_pool_free(&fields->pool);
  fields->last = NULL;
}

wr_buffer *wr_fields_add(wr_fields *fields, const char *name, const wr_batch *batch, size_t bytes,
                         const void *content) {
  struct wr_named_buffer *entry = WR_NEW(&fields->pool, struct wr_named_buffer, 1);
  *entry = (struct wr_named_buffer){name, batch, wr_buffer_new(fields->device, bytes, content),
                                    fields->last};
  fields->last = entry;
  return entry->buffer;
}

wr_buffer *wr_fields_add_reals(wr_fields *fields, const char *name, const wr_batch *batch,
                               int64_t count, const double *values) {
  wr_pool pool = {0};
  wr_buffer *buffer = wr_fields_add(fields, name, batch, (size_t)count * fields->real, NULL);
  wr_send_reals(fields, buffer, 0, count, values ? values : WR_NEW(&pool, double, count));
  wr_pool_free(&pool);
  return buffer;
}

wr_buffer *wr_fields_find(const wr_fields *fields, const char *name, const wr_batch *batch) {
  for (const struct wr_named_buffer *entry = fields->last; entry; entry = entry->previous)
    if ((!entry->batch || entry->batch == batch) && strcmp(entry->name, name) == 0)
      return entry->buffer;
  return NULL;
}

void wr_fields_allocate(wr_fields *fields, const wr_layout *layout) {
  for (const wr_batch *batch = layout->batch; batch < layout->batch + layout->batches; batch++) {
    const wr_planned_kind *kind = &layout->plan.kind[batch->kind_number];
    for (const wr_field *field = kind->field; field < kind->field + kind->fields; field++) {
      if (field->place == WR_IN_TABLE || wr_fields_find(fields, field->name, batch)) continue;
      wr_buffer *buffer = wr_fields_add(fields, field->name, wr_spans_batches(field) ? NULL : batch,
                                        wr_field_bytes(layout, batch, field), NULL);
      const int counts[WR_LIST_START] = {0};
      if (field->place == WR_IN_LIST)
        wr_buffer_write(fields->device, buffer, 0, sizeof counts, counts);
    }
  }
}

void wr_send_reals(const wr_fields *fields, wr_buffer *buffer, int64_t offset, int64_t count,
                   const double *values) {
  wr_pool pool = {0};
  float *narrow = fields->real == sizeof(float) ? WR_NEW(&pool, float, count) : NULL;
  for (int64_t i = 0; narrow && i < count; i++) narrow[i] = (float)values[i];
  wr_buffer_write(fields->device, buffer, (size_t)offset * fields->real,
                  (size_t)count * fields->real, narrow ? (const void *)narrow : values);
  wr_pool_free(&pool);
}

void wr_receive_reals(const wr_fields *fields, wr_buffer *buffer, int64_t offset, int64_t count,
                      double *values) {
  wr_pool pool = {0};
  float *narrow = fields->real == sizeof(float) ? WR_NEW(&pool, float, count) : NULL;
  wr_buffer_read(fields->device, buffer, (size_t)offset * fields->real,
                 (size_t)count * fields->real, narrow ? (void *)narrow : values);
  for (int64_t i = 0; narrow && i < count; i++) values[i] = narrow[i];
  wr_pool_free(&pool);
}

void wr_ask_reals(const wr_fields *fields, wr_buffer *buffer, int64_t count, double *values) {
  if (fields->real == sizeof(double))
    wr_buffer_ask(fields->device, buffer, 0, (size_t)count * sizeof(double), values);
  else
    wr_receive_reals(fields, buffer, 0, count, values);
}
