/* Conveniences over Jansson. */
#ifndef WR_JSON_H
#define WR_JSON_H

#include <jansson.h>
#include <stdbool.h>

/* A number, or null for one that JSON cannot hold. */
json_t *wr_json_number(double value);
/* A string; bytes that are not UTF-8 are taken as Latin-1. */
json_t *wr_json_text(const char *text);
json_t *wr_json_numbers(const double *values, int count);
json_t *wr_json_integers(const int *values, int count);
json_t *wr_json_matrix(const double *values, int rows, int columns);

/* Members of an object. `absent` stands in for a member that is missing or of another type. */
double wr_json_get_number(const json_t *object, const char *key, double absent);
int wr_json_get_int(const json_t *object, const char *key, int absent);
const char *wr_json_get_text(const json_t *object, const char *key, const char *absent);
bool wr_json_get_flag(const json_t *object, const char *key);

/* The first `count` entries of a list. Those that it lacks are 0. */
void wr_json_read_numbers(const json_t *list, int count, double *values);

/* Indented text for the caller to free. */
char *wr_json_dump(const json_t *value);

#endif
