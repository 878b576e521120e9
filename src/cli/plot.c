#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cli/cli.h"

enum { MOST_NUMBERS = 6 };

/* Reads finite numbers with commas between them. Returns how many, or 0 if the text is not that.
 * Braces are passed over, so the value of a case's key serves too. */
static int read_numbers(const char *text, double *numbers) {
  for (int count = 0; count < MOST_NUMBERS; text++) {
    char *end = NULL;
    text += strspn(text, "{ ");
    numbers[count] = strtod(text, &end);
    if (end == text || !isfinite(numbers[count++])) return 0;
    text = end + strspn(end, "} ");
    if (*text != ',') return *text ? 0 : count;
  }
  return 0;
}

const char *cli_read_view(const char *value, weir_picture *picture) {
  double numbers[MOST_NUMBERS];
  const int count = read_numbers(value, numbers);
  if (!count || count % 2)
    return "--view takes a lower and an upper corner, such as -0.5,-1,2,1, not";
  picture->view_axes = count / 2;
  for (int k = 0; k < count; k++) picture->view[k / (count / 2)][k % (count / 2)] = numbers[k];
  return NULL;
}

const char *cli_read_range(const char *value, weir_picture *picture) {
  double numbers[MOST_NUMBERS];
  if (read_numbers(value, numbers) != 2)
    return "--range takes a lower and an upper value, such as 0,1.5, not";
  picture->has_range = 1;
  memcpy(picture->range, numbers, sizeof picture->range);
  return NULL;
}

const char *cli_read_slice(const char *value, weir_picture *picture) {
  double numbers[MOST_NUMBERS] = {0}, position[MOST_NUMBERS];
  const int axis = value[0] - 'x';
  if (axis >= 0 && axis < 3 && value[1] == '=' && read_numbers(value + 2, position) == 1)
    numbers[axis] = position[0], numbers[3 + axis] = 1;
  else if (read_numbers(value, numbers) != 6 ||
           (numbers[3] == 0 && numbers[4] == 0 && numbers[5] == 0))
    return "--slice takes a plane such as x=0.5, or a point and a normal such as 0,0,0,1,1,0, not";
  memcpy(picture->slice_point, numbers, sizeof picture->slice_point);
  memcpy(picture->slice_normal, numbers + 3, sizeof picture->slice_normal);
  return NULL;
}

static weir_status perform(const cli_arguments *arguments) {
  char *written = NULL;
  const weir_status status =
      weir_draw(arguments->operand[0], &arguments->picture, arguments->options.out, &written);
  return cli_conclude(arguments, status, written, NULL);
}

const cli_command cli_plot = {"plot", "STATE.h5", "field view range log mesh-lines slice out ",
                              "draw a state as PNG or SVG", perform};
