/* State files. docs/state-format.md describes them. */
#ifndef WR_STATE_H
#define WR_STATE_H

#include "mesh/solution.h"

/* A file has the earliest version that can hold it. */
enum { WR_FIRST_FORMAT = 1, WR_REFINED_FORMAT, WR_FORMAT_VERSION = WR_REFINED_FORMAT };

/* The file appears whole or not at all. `run` says how the state came about and how to go on. All
 * the ranks of a team write one file together. */
weir_status wr_write_state(const char *path, const wr_solution *solution, const json_t *run);

/* Its parts point to one another, so it must not be moved. */
typedef struct wr_state {
  wr_mesh mesh;   /* geometry only */
  wr_model model; /* without the equations */
  wr_solution solution;
  json_t *run;
} wr_state;

/* A file that is missing, damaged or too new is bad input. Free the state whatever the outcome. */
weir_status wr_read_state(const char *path, wr_state *state);

/* Is shown the geometry of all of a file's cells, and sets keep[shape][cell] for those it wants. */
typedef void (*wr_chooser)(const wr_mesh *whole, const void *context, bool *const *keep);

/* Reads only the chosen cells, as a piece of the mesh. It needs no other rank. */
weir_status wr_read_part_of_state(const char *path, wr_chooser choose, const void *context,
                                  wr_state *state);

/* Reads only the cells that should be those of a mesh, or of a rank's piece, and in its order. Of a
 * shape that has another total in the file, it reads none. */
weir_status wr_read_state_for(const char *path, const wr_mesh *mesh, wr_state *state);

/* Reads no more than the lineage of all the cells, as a mesh with no geometry. Those of a file that
 * is not refined have none. */
weir_status wr_read_lineage(const char *path, wr_state *state);
void wr_state_free(wr_state *state);

/* The round-off of the precision that the state was computed in. */
double wr_state_epsilon(const wr_state *state);

#endif
