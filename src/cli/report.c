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

/* Far from the origin, the digits that tell cells apart come after many that do not. */
static void show_coordinate(double x) {
  const double whole_digits = fabs(x) >= 1 ? floor(log10(fabs(x))) + 1 : 0;
  printf("%.*g", (int)fmin(6 + whole_digits, 15), x);
}

static void show_extreme(const json_t *range, const char *key, const char *place) {
  const json_t *x = json_object_get(json_object_get(range, place), "x");
  printf("%s %.6g at (", key, cli_number(range, key));
  for (size_t d = 0; d < json_array_size(x); d++) {
    if (d) printf(", ");
    show_coordinate(json_number_value(json_array_get(x, d)));
  }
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

void cli_show_bytes(FILE *stream, double bytes) {
  const int power = bytes >= 0x1p30 ? 3 : bytes >= 0x1p20 ? 2 : 1;
  fprintf(stream, "%.1f %ciB", ldexp(bytes, -10 * power), "KMG"[power - 1]);
}

void cli_show_device(FILE *stream, const json_t *device) {
  fprintf(stream, "%.0f: %s\n   %s, %.0f compute units, ", cli_number(device, "number"),
          cli_text(device, "name"), cli_text(device, "type"), cli_number(device, "compute_units"));
  cli_show_bytes(stream, cli_number(device, "memory_bytes"));
  fprintf(stream, ", %s; %s %s\n",
          json_is_true(json_object_get(device, "double")) ? "double precision"
                                                          : "single precision only",
          cli_text(device, "platform"), cli_text(device, "driver"));
}
