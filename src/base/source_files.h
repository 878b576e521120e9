/* The files of kernels/, templates/, lua/ and cases/, which are built into the program. If
 * WEIR_SOURCE_DIR names a folder that is laid out like the source tree, its files take their place
 * or join them. */
#ifndef WR_SOURCE_FILES_H
#define WR_SOURCE_FILES_H

#include "base/text.h"

/* Refuses a WEIR_SOURCE_DIR that is no folder. */
weir_status wr_check_source_folder(void);

/* Reads a file, by its path in the source tree, into the empty `content`. False if there is none.
 */
bool wr_read_source_file(const char *path, wr_text *content);

/* Before a path, this selects the built-in file of that name. */
#define WR_BUILT_IN "built-in:"

/* Appends the file that such a path selects. False for any other path. */
bool wr_read_built_in(const char *path, wr_text *content);

/* Appends the name of each file of a folder, and a line feed. A name may come twice. */
void wr_list_source_files(const char *folder, wr_text *names);

/* What tools/embed.py writes. The last has no path. */
typedef struct wr_embedded_file {
  const char *path, *text;
} wr_embedded_file;

extern const wr_embedded_file wr_embedded_files[];

#endif
