/* What the commands share in showing a report. */
#include <math.h>
#include <stdio.h>

#include "cli/cli.h"

weir_status cli_conclude(const cli_arguments *arguments, weir_status status, char *report,
                         void (*show)(const json_t *report)) {
  if (!cli_speaks()) {
    weir_free(report);
    return status;
  }
  if (report && (arguments->json || !show)) {
    puts(report);
  } else if (report) {
    json_t *parsed = json_loads(report, 0, NULL);
    show(parsed);
    json_decref(parsed);
  }
  weir_free(report);
  fflush(stdout);
  if (status != WEIR_OK && *weir_message()) fprintf(stderr, "%s\n", weir_message());
  return status;
}

double cli_number(const json_t *object, const char *key) {
  const json_t *member = json_object_get(object, key);
  return json_is_number(member) ? json_number_value(member) : (double)NAN;
}

const char *cli_text(const json_t *object, const char *key) {
  const char *text = json_string_value(json_object_get(object, key));
  return text ? text : "";
}

static void show_extreme(const json_t *range, const char *key, const char *place) {
  const json_t *x = json_object_get(json_object_get(range, place), "x");
  printf("%s %.6g at (", key, cli_number(range, key));
  for (size_t d = 0; d < json_array_size(x); d++)
    printf("%s%.4g", d ? ", " : "", json_number_value(json_array_get(x, d)));
  printf(")");
}

void cli_show_bounds(json_t *bounds) {
  for (void *at = json_object_iter(bounds); at; at = json_object_iter_next(bounds, at)) {
    const json_t *range = json_object_iter_value(at);
    printf("bounds   %s: ", json_object_iter_key(at));
    show_extreme(range, "min", "min_at");
    printf(", ");
    show_extreme(range, "max", "max_at");
    puts(json_is_true(json_object_get(range, "undefined")) ? "  UNDEFINED IN PLACES"
         : json_is_true(json_object_get(range, "held"))    ? ""
                                                           : "  OUT OF BOUNDS");
  }
}

void cli_show_bytes(double bytes) {
  const bool large = bytes >= 0x1p30;
  printf("%.1f %s", bytes / (large ? 0x1p30 : 0x1p20), large ? "GiB" : "MiB");
}
