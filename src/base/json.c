#include "base/json.h"

#include <limits.h>
#include <math.h>

#include "base/text.h"

json_t *wr_json_number(double value) {
  return isfinite(value) ? json_real(value) : json_null();
}

json_t *wr_json_text(const char *text) {
  json_t *string = json_string(text);
  if (string) return string;
  wr_text recoded = {0};
  for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
    if (*c < 0x80)
      wr_text_append(&recoded, c, 1);
    else
      wr_text_printf(&recoded, "%c%c", 0xC0 | *c >> 6, 0x80 | (*c & 0x3F));
  }
  string = json_string(recoded.data);
  wr_text_free(&recoded);
  return string;
}

json_t *wr_json_numbers(const double *values, int count) {
  json_t *array = json_array();
  for (int i = 0; i < count; i++) json_array_append_new(array, wr_json_number(values[i]));
  return array;
}

json_t *wr_json_integers(const int *values, int count) {
  json_t *array = json_array();
  for (int i = 0; i < count; i++) json_array_append_new(array, json_integer(values[i]));
  return array;
}

json_t *wr_json_matrix(const double *values, int rows, int columns) {
  json_t *array = json_array();
  for (int i = 0; i < rows; i++)
    json_array_append_new(array, wr_json_numbers(values + i * columns, columns));
  return array;
}

double wr_json_get_number(const json_t *object, const char *key, double absent) {
  const json_t *member = json_object_get(object, key);
  return json_is_number(member) ? json_number_value(member) : absent;
}

int wr_json_get_int(const json_t *object, const char *key, int absent) {
  const double value = wr_json_get_number(object, key, absent);
  return fabs(value) <= INT_MAX ? (int)value : absent;
}

const char *wr_json_get_text(const json_t *object, const char *key, const char *absent) {
  const json_t *member = json_object_get(object, key);
  return json_is_string(member) ? json_string_value(member) : absent;
}

bool wr_json_get_flag(const json_t *object, const char *key) {
  return json_is_true(json_object_get(object, key));
}

void wr_json_read_numbers(const json_t *list, int count, double *values) {
  for (int k = 0; k < count; k++) values[k] = json_number_value(json_array_get(list, (size_t)k));
}

char *wr_json_dump(const json_t *value) {
  char *text = json_dumps(value, JSON_INDENT(2));
  if (!text) wr_out_of_memory();
  return text;
}
