/* The folder that a run writes to. */
#ifndef WR_FOLDER_H
#define WR_FOLDER_H

#include <stdbool.h>

#include "base/team.h"

typedef struct wr_folder {
  wr_pool pool;
  wr_team *team; /* rank 0 keeps the folder, and the others wait for it */
  const char *path;
  const char *stem;  /* of the files that are named after the case */
  const char *aside; /* where earlier results went, or NULL */
  int lock;          /* a descriptor, plus one */
} wr_folder;

/* Makes the folder, and keeps other runs out of it until it is closed. Close it in any case. */
weir_status wr_folder_open(wr_folder *folder, wr_team *team, const char *path,
                           const char *case_name);
void wr_folder_close(wr_folder *folder);

const char *wr_folder_file(wr_folder *folder, const char *name);
bool wr_folder_holds(const wr_folder *folder, const char *path);

/* Moves an earlier run's results into a new subfolder, or removes them if `overwrite`. With
 * `series` false it leaves what a restart carries on: checkpoints, VTU, PVD and CSV files. */
weir_status wr_folder_clear(wr_folder *folder, bool series, bool overwrite);

#endif
