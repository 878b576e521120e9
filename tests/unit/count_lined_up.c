/* Prints the share of a case's faces at which a block meets another, lane for lane. */
#include <stdio.h>

#include "run/simulation.h"
#include "shared.h"

static double share_lined_up(const wr_layout *layout) {
  wr_wiring wiring;
  wr_wiring_init(&wiring, layout);
  double lined_up = 0, faces = 0;
  for (int k = 0; k < layout->batches; k++) {
    const int *links = (void *)wiring.links[k].data;
    for (size_t i = 0; i < wiring.links[k].length / sizeof(int); i += 4, faces++)
      lined_up += links[i] >= WR_HANDED;
  }
  wr_wiring_free(&wiring);
  return lined_up / faces;
}

int main(int count, char **words) {
  static wr_simulation simulation;
  weir_options options = WEIR_OPTIONS;
  options.settings = (const char *const *)words + 2;
  options.setting_count = count - 2;
  const weir_status status = wr_simulation_load(&simulation, words[1], &options, true);
  if (status == WEIR_OK)
    printf("%g\n", share_lined_up(&simulation.layout));
  else
    fprintf(stderr, "%s\n", weir_message());
  wr_simulation_free(&simulation);
  return (int)status;
}
