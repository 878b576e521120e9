#include "base/source_files.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"

/* NULL if there is no such folder. */
static const char *outside_path(wr_pool *pool, const char *path) {
  const char *folder = getenv("WEIR_SOURCE_DIR");
  return folder && *folder ? wr_format(pool, "%s/%s", folder, path) : NULL;
}

weir_status wr_check_source_folder(void) {
  wr_pool pool = {0};
  const char *folder = outside_path(&pool, "");
  weir_status status = WEIR_OK;
  if (folder && access(folder, X_OK) != 0)
    status = WR_BAD_INPUT("WEIR_SOURCE_DIR: cannot open %s: %s", folder, strerror(errno));
  wr_pool_free(&pool);
  return status;
}

bool wr_read_source_file(const char *path, wr_text *content) {
  wr_pool pool = {0};
  const char *outside = outside_path(&pool, path);
  const bool replaced = outside && access(outside, F_OK) == 0;
  const bool read = replaced && wr_read_text(outside, content) == WEIR_OK;
  wr_pool_free(&pool);
  if (replaced) return read;
  const wr_embedded_file *file = wr_embedded_files;
  while (file->path && strcmp(file->path, path) != 0) file++;
  if (file->path) wr_text_append(content, file->text, strlen(file->text));
  return file->path != NULL;
}

void wr_list_source_files(const char *folder, wr_text *names) {
  const size_t length = strlen(folder);
  wr_text_append(names, "", 0);
  for (const wr_embedded_file *file = wr_embedded_files; file->path; file++)
    if (strncmp(file->path, folder, length) == 0 && strrchr(file->path, '/') == file->path + length)
      wr_text_printf(names, "%s\n", file->path + length + 1);
  wr_pool pool = {0};
  const char *outside = outside_path(&pool, folder);
  DIR *listing = outside ? opendir(outside) : NULL;
  for (const struct dirent *entry; listing && (entry = readdir(listing));)
    if (entry->d_name[0] != '.') wr_text_printf(names, "%s\n", entry->d_name);
  if (listing) closedir(listing);
  wr_pool_free(&pool);
}

bool wr_read_built_in(const char *path, wr_text *content) {
  const size_t mark = strlen(WR_BUILT_IN);
  return strncmp(path, WR_BUILT_IN, mark) == 0 && wr_read_source_file(path + mark, content);
}
