#include "run/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <libgen.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/json.h"

static weir_status take(wr_folder *folder) {
  WR_TRY(wr_make_folders(folder->path));
  folder->lock = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC) + 1;
  /* Some file systems have no locks, and a run goes ahead on those. */
  if (flock(folder->lock - 1, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    return WR_BAD_INPUT("%s: another run is writing to this folder; choose another with --out",
                        folder->path);
  return WEIR_OK;
}

weir_status wr_folder_open(wr_folder *folder, wr_team *team, const char *path,
                           const char *case_name) {
  *folder = (wr_folder){.team = team};
  /* These names go into XML, which must be UTF-8. */
  json_t *stem = wr_json_text(case_name);
  folder->stem = wr_format(&folder->pool, "%s", json_string_value(stem));
  json_decref(stem);
  folder->path =
      path ? wr_format(&folder->pool, "%s", path) : wr_format(&folder->pool, "out/%s", case_name);
  if (!*folder->path) return WR_BAD_INPUT("--out needs the name of a folder");
  return wr_team_agree(team, wr_team_rank(team) ? WEIR_OK : take(folder));
}

void wr_folder_close(wr_folder *folder) {
  if (folder->lock) close(folder->lock - 1);
  wr_pool_free(&folder->pool);
  *folder = (wr_folder){0};
}

const char *wr_folder_file(wr_folder *folder, const char *name) {
  return wr_format(&folder->pool, "%s/%s", folder->path, name);
}

bool wr_folder_holds(const wr_folder *folder, const char *path) {
  wr_pool pool = {0};
  struct stat ours, theirs;
  const bool same = stat(folder->path, &ours) == 0 &&
                    stat(dirname(wr_format(&pool, "%s", path)), &theirs) == 0 &&
                    ours.st_dev == theirs.st_dev && ours.st_ino == theirs.st_ino;
  wr_pool_free(&pool);
  return same;
}

/* A leading % stands for the stem. */
static bool matches(const wr_folder *folder, const char *name, const char *const *patterns) {
  const size_t length = strlen(folder->stem);
  for (; *patterns; patterns++) {
    const bool stemmed = **patterns == '%';
    if (stemmed && strncmp(name, folder->stem, length) != 0) continue;
    if (fnmatch(*patterns + stemmed, name + (stemmed ? length : 0), 0) == 0) return true;
  }
  return false;
}

static weir_status move_aside(wr_folder *folder, const char *name) {
  for (int number = 1; !folder->aside; number++) {
    const char *path = wr_format(&folder->pool, "%s/earlier-%d", folder->path, number);
    if (mkdir(path, 0777) == 0)
      folder->aside = path;
    else if (errno != EEXIST)
      return WR_FAILED("%s: cannot make this folder: %s", path, strerror(errno));
  }
  const char *path = wr_folder_file(folder, name);
  if (rename(path, wr_format(&folder->pool, "%s/%s", folder->aside, name)) == 0) return WEIR_OK;
  return WR_FAILED("%s: cannot move it to %s: %s", path, folder->aside, strerror(errno));
}

weir_status wr_folder_clear(wr_folder *folder, bool series, bool overwrite) {
  static const char *const ending[] = {"final.h5", "last_good.h5", "summary.json",
                                       "%.png",    "%.svg",        NULL};
  static const char *const ongoing[] = {"checkpoint.h5", "%.pvd", "%_[0-9][0-9][0-9][0-9]*.*vtu",
                                        "%.*.csv", NULL};
  static const char *const unfinished[] = {"*.h5.[0-9]*.part", "%*.[0-9]*.part", NULL};
  if (wr_team_rank(folder->team)) return wr_team_agree(folder->team, WEIR_OK);
  DIR *listing = opendir(folder->path);
  if (!listing) return WR_FAILED("%s: cannot list this folder: %s", folder->path, strerror(errno));
  weir_status status = WEIR_OK;
  for (const struct dirent *entry; status == WEIR_OK && (entry = readdir(listing));) {
    const char *name = entry->d_name;
    const bool result = matches(folder, name, ending) || (series && matches(folder, name, ongoing));
    if (matches(folder, name, unfinished) || (result && overwrite))
      unlinkat(dirfd(listing), name, 0);
    else if (result)
      status = move_aside(folder, name);
  }
  closedir(listing);
  return wr_team_agree(folder->team, status);
}
