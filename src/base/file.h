/* Files and folders. */
#ifndef WR_FILE_H
#define WR_FILE_H

#include <stdio.h>

#include "base/pool.h"
#include "base/text.h"

/* Appends a file's bytes to `content`. A file that cannot be read is bad input. */
weir_status wr_read_file(const char *path, wr_text *content);

/* Reads text as editors save it (UTF-8 or UTF-16, with or without a byte-order mark, any line
 * ending) into the empty `content`, as UTF-8 with line feeds. */
weir_status wr_read_text(const char *path, wr_text *content);

weir_status wr_make_folders(const char *path);

bool wr_same_file(const char *a, const char *b); /* false if either is missing */

/* These wait until the disk has what a descriptor was given, or the names in a folder. A file
 * system that offers no such wait is no error. The first sets errno if it returns false. */
bool wr_sync(int descriptor);
weir_status wr_sync_folder(const char *path);

/* A file that appears under its name only once it is whole and on the disk. */
typedef struct wr_draft {
  wr_pool pool;
  const char *path, *temporary;
  FILE *stream;
} wr_draft;

const char *wr_draft_name(wr_pool *pool, const char *path, long process); /* its `temporary` */
weir_status wr_draft_open(wr_draft *draft, const char *path);
/* Publishes the file and syncs its folder if `status` and every write were good, else removes it.
 * Frees the draft. */
weir_status wr_draft_close(wr_draft *draft, weir_status status);

weir_status wr_write_file(const char *path, const void *bytes, size_t length);

#endif
