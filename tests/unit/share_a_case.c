/* Steps a 1D case on all the ranks of a host program. Each prints the first field at x = 0.6. */
#include <mpi.h>
#include <stdio.h>
#include <weir.h>

int main(int count, char **words) {
  MPI_Init(&count, &words);
  MPI_Comm world = MPI_COMM_WORLD;
  weir_options options = WEIR_OPTIONS;
  options.communicator = &world;
  weir_simulation *simulation = NULL;
  double fields[16];
  weir_status status = weir_open(words[1], &options, &simulation);
  if (status == WEIR_OK) status = weir_step(simulation, 1e300);
  if (status == WEIR_OK) status = weir_advance(simulation, weir_stop_time(simulation));
  if (status == WEIR_OK) status = weir_evaluate(simulation, 1, &(double){0.6}, fields, NULL);
  if (status == WEIR_OK)
    printf("%.17g\n", fields[0]);
  else
    fprintf(stderr, "%s\n", weir_message());
  weir_close(simulation);
  MPI_Finalize();
  return (int)status;
}
