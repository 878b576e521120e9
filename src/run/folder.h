/* The folder that a run writes to, and what becomes of the earlier results in it.
 *
 * An earlier result is never written over. It is set aside in a new subfolder: earlier-N, or
 * replaced-N if the run is to overwrite. Only wr_folder_drop_replaced deletes any.
 *
 * Rank 0 does the work. All the ranks call each function that returns a status. */
#ifndef WR_FOLDER_H
#define WR_FOLDER_H

#include <stdbool.h>

#include "base/lock.h"
#include "base/team.h"

typedef struct wr_folder {
  wr_pool pool;
  wr_team *team;
  const char *path;
  const char *stem;  /* of the files that are named after the case */
  const char *aside; /* on rank 0: where earlier results went, or NULL */
  bool overwrite;
  bool backed_up; /* the last wr_folder_back_up found a file */
  wr_lock lock;
} wr_folder;

/* Makes the folder, and keeps other runs out of it until it is closed. Close it in any case. */
weir_status wr_folder_open(wr_folder *folder, wr_team *team, const char *path,
                           const char *case_name, bool overwrite);
void wr_folder_close(wr_folder *folder);

/* These paths last as long as the folder is open. */
const char *wr_folder_file(wr_folder *folder, const char *name);
const char *wr_folder_case_name(wr_folder *folder, const char *extension); /* stem.extension */

bool wr_folder_holds(const wr_folder *folder, const char *path);

/* Sets aside every result, for a run that starts a new series. */
weir_status wr_folder_clear(wr_folder *folder);

/* Sets aside the frames after the first so many, and their PVD files, for a run that goes on. */
weir_status wr_folder_clear_later_frames(wr_folder *folder, size_t frames);

/* Sets aside the pictures and the summary, which describe an earlier end. If the run has
 * `finished`, last_good.h5 goes too. */
weir_status wr_folder_clear_ending(wr_folder *folder, bool finished);

/* Sets aside one file, if it is there. */
weir_status wr_folder_set_aside(wr_folder *folder, const char *name);

/* Likewise, for a file that a draft is about to replace: where the file system has hard links, it
 * also stays under its name until then. If the draft fails, call wr_folder_put_back. */
weir_status wr_folder_back_up(wr_folder *folder, const char *name);
void wr_folder_put_back(wr_folder *folder, const char *name);

/* Deletes the results in every replaced-N, for a run that overwrites and whose own results are all
 * on the disk. It spares the one that holds `restart`, a path or NULL. What cannot be deleted
 * stays. */
void wr_folder_drop_replaced(wr_folder *folder, const char *restart);

#endif
