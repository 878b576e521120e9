/* The files that a run writes at each `output.every` and at its end: VTU files of the mesh and of
 * its surfaces, with their PVD indexes, and pictures. All the ranks call these together. */
#ifndef WR_FRAMES_H
#define WR_FRAMES_H

#include "run/series.h"

typedef struct wr_frames {
  wr_series *series;
  wr_folder *folder;
  /* Each has its "time", and its VTU files' names under "file" and "surface.<group>". */
  json_t *list;
} wr_frames;

/* Carries on the list of a run that is `resumed`, or else starts one. Free the frames in any case.
 */
void wr_frames_init(wr_frames *frames, wr_series *series, wr_folder *folder, const json_t *resumed);
void wr_frames_free(wr_frames *frames);

weir_status wr_frames_write_indexes(wr_frames *frames);

/* Adds the series' cuts and a frame, unless those are there for the present state. */
weir_status wr_frames_add(wr_frames *frames);

/* Draws the solution, which must have been fetched, to a file of that name in the folder. */
weir_status wr_frames_draw(wr_frames *frames, const char *name);

#endif
