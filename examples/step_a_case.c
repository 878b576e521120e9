/* Loads a 1D case, steps it, and prints its first field at one point as time goes by.
 *
 *   cc step_a_case.c $(pkg-config --cflags --libs weir) && ./a.out sod.lua 0.6 */
#include <stdio.h>
#include <stdlib.h>
#include <weir.h>

int main(int count, char **words) {
  if (count != 3) return fputs("usage: step_a_case CASE.lua X\n", stderr), WEIR_BAD_INPUT;
  const double x = strtod(words[2], NULL);
  weir_simulation *simulation = NULL;
  weir_status status = weir_open(words[1], NULL, &simulation);
  double *fields =
      status == WEIR_OK ? calloc((size_t)weir_field_count(simulation), sizeof *fields) : NULL;
  if (fields) status = weir_step(simulation, weir_stop_time(simulation));
  for (int quarter = 1; fields && quarter <= 4 && status == WEIR_OK; quarter++) {
    status = weir_advance(simulation, weir_stop_time(simulation) * quarter / 4);
    if (status == WEIR_OK) status = weir_evaluate(simulation, 1, &x, fields, NULL);
    if (status == WEIR_OK)
      printf("t = %g: %s = %.6f\n", weir_time(simulation), weir_field_name(simulation, 0),
             fields[0]);
  }
  if (status != WEIR_OK) fprintf(stderr, "%s\n", weir_message());
  free(fields);
  weir_close(simulation);
  return (int)status;
}
