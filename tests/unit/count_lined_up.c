/* Prints the share of a case's faces at which a block meets another, lane for lane. */
#include <stdio.h>

#include "layout/links.h"
#include "run/simulation.h"

static double share_lined_up(const wr_layout *layout) {
  wr_links links;
  wr_links_init(&links, layout);
  double lined_up = 0, faces = 0;
  for (int k = 0; k < layout->batches; k++)
    for (int i = 0; i < layout->batch[k].blocks * layout->batch[k].cells->shape->faces;
         i++, faces++)
      lined_up += links.link[k][i].kind < WR_SCATTERED;
  wr_links_free(&links);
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
