#include "run/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/json.h"

/* Lists of patterns, in which a leading % stands for the stem. */
#define NUMBERED "%_[0-9][0-9][0-9][0-9]"
#define PICTURES(name) name ".png", name ".svg"
#define FRAMES                                                                                     \
  NUMBERED "*.*vtu", PICTURES(NUMBERED), PICTURES(NUMBERED "[0-9]"), PICTURES(NUMBERED "[0-9][0-9]")
#define INDEXES "%.pvd", "%.surface.*.pvd"
#define ENDING "summary.json", PICTURES("%"), PICTURES("%.history"), PICTURES("%.surface.*")
static const char *const frames_only[] = {FRAMES, NULL};
static const char *const indexes[] = {INDEXES, NULL};
static const char *const ending[] = {ENDING, NULL};
static const char *const results[] = {"final.h5", "last_good.h5", "checkpoint.h5", "%.*.csv",
                                      ENDING,     INDEXES,        FRAMES,          NULL};
static const char *const drafts[] = {"*.h5.[0-9]*.part", "summary.json.[0-9]*.part",
                                     "%*.[0-9]*.part", NULL};
static const char *const replaced[] = {"replaced-[0-9]*", NULL};

static bool matches(const wr_folder *folder, const char *name, const char *const *patterns) {
  const size_t length = strlen(folder->stem);
  for (; *patterns; patterns++) {
    const bool stemmed = **patterns == '%';
    if (stemmed && strncmp(name, folder->stem, length) != 0) continue;
    if (fnmatch(*patterns + stemmed, name + (stemmed ? length : 0), 0) == 0) return true;
  }
  return false;
}

typedef struct entry {
  const char *name;
  const struct entry *next;
} entry;

/* The names in `path` that match. They are all read first, since a listing of a folder that is
 * changing may skip some. */
static weir_status list(wr_folder *folder, const char *path, const char *const *patterns,
                        const entry **first) {
  *first = NULL;
  DIR *listing = opendir(path);
  if (!listing) return WR_FAILED("%s: cannot list this folder: %s", path, strerror(errno));
  for (const struct dirent *found; (found = readdir(listing));) {
    if (!matches(folder, found->d_name, patterns)) continue;
    entry *added = WR_NEW(&folder->pool, entry, 1);
    *added = (entry){wr_format(&folder->pool, "%s", found->d_name), *first};
    *first = added;
  }
  closedir(listing);
  return WEIR_OK;
}

static const char *join(wr_folder *folder, const char *path, const char *name) {
  return wr_format(&folder->pool, "%s/%s", path, name);
}

static weir_status delete_files(wr_folder *folder, const char *path, const char *const *patterns) {
  const entry *file = NULL;
  WR_TRY(list(folder, path, patterns, &file));
  for (; file; file = file->next) unlink(join(folder, path, file->name));
  return WEIR_OK;
}

static bool is_keeper(const wr_folder *folder) {
  return wr_team_rank(folder->team) == 0 && wr_team_status(folder->team) == WEIR_OK;
}

static weir_status take(wr_folder *folder) {
  WR_TRY(wr_make_folders(folder->path));
  bool busy = false;
  WR_TRY(wr_lock_take(&folder->lock, wr_folder_file(folder, ".weir.lock"), &busy));
  if (busy)
    return WR_BAD_INPUT("%s: another run is writing to this folder; choose another with --out",
                        folder->path);
  return delete_files(folder, folder->path, drafts); /* which a killed run left */
}

weir_status wr_folder_open(wr_folder *folder, wr_team *team, const char *path,
                           const char *case_name, bool overwrite) {
  *folder = (wr_folder){.team = team, .overwrite = overwrite};
  /* These names go into XML, which must be UTF-8. */
  json_t *stem = wr_json_text(case_name);
  folder->stem = wr_format(&folder->pool, "%s", json_string_value(stem));
  json_decref(stem);
  folder->path =
      path ? wr_format(&folder->pool, "%s", path) : wr_format(&folder->pool, "out/%s", case_name);
  if (!*folder->path) return WR_BAD_INPUT("--out needs the name of a folder");
  return wr_team_agree(team, is_keeper(folder) ? take(folder) : WEIR_OK);
}

void wr_folder_close(wr_folder *folder) {
  wr_lock_release(&folder->lock);
  wr_pool_free(&folder->pool);
  *folder = (wr_folder){0};
}

const char *wr_folder_file(wr_folder *folder, const char *name) {
  return join(folder, folder->path, name);
}

const char *wr_folder_case_name(wr_folder *folder, const char *extension) {
  return wr_format(&folder->pool, "%s.%s", folder->stem, extension);
}

static bool is_in(const char *parent, const char *path) {
  wr_pool pool = {0};
  const bool same = wr_same_file(parent, dirname(wr_format(&pool, "%s", path)));
  wr_pool_free(&pool);
  return same;
}

bool wr_folder_holds(const wr_folder *folder, const char *path) {
  return is_in(folder->path, path);
}

static weir_status make_aside(wr_folder *folder) {
  for (int number = 1; !folder->aside; number++) {
    const char *path = wr_format(&folder->pool, "%s/%s-%d", folder->path,
                                 folder->overwrite ? "replaced" : "earlier", number);
    if (mkdir(path, 0777) == 0)
      folder->aside = path;
    else if (errno != EEXIST)
      return WR_FAILED("%s: cannot make this folder: %s", path, strerror(errno));
  }
  return WEIR_OK;
}

/* With `linked`, the file keeps its old name too if it can. */
static weir_status move_aside(wr_folder *folder, const char *name, bool linked) {
  const char *path = wr_folder_file(folder, name);
  struct stat found;
  if (lstat(path, &found) != 0 || S_ISDIR(found.st_mode)) return WEIR_OK;
  WR_TRY(make_aside(folder));
  const char *target = join(folder, folder->aside, name);
  if ((linked && link(path, target) == 0) || rename(path, target) == 0) return WEIR_OK;
  return WR_FAILED("%s: cannot move it to %s: %s", path, folder->aside, strerror(errno));
}

/* Ends a round of moves. The new names must be on the disk before a new file takes an old one. */
static weir_status commit_moves(wr_folder *folder, weir_status status) {
  if (status == WEIR_OK && folder->aside) status = wr_sync_folder(folder->aside);
  if (status == WEIR_OK && folder->aside) status = wr_sync_folder(folder->path);
  return wr_team_agree(folder->team, status);
}

static weir_status move_all(wr_folder *folder, const char *const *patterns) {
  const entry *file = NULL;
  WR_TRY(list(folder, folder->path, patterns, &file));
  for (; file; file = file->next) WR_TRY(move_aside(folder, file->name, false));
  return WEIR_OK;
}

weir_status wr_folder_clear(wr_folder *folder) {
  return commit_moves(folder, is_keeper(folder) ? move_all(folder, results) : WEIR_OK);
}

static weir_status move_later_frames(wr_folder *folder, size_t frames) {
  const entry *file = NULL;
  WR_TRY(list(folder, folder->path, frames_only, &file));
  bool moved = false;
  for (; file; file = file->next) {
    if (strtoull(file->name + strlen(folder->stem) + 1, NULL, 10) < frames) continue;
    WR_TRY(move_aside(folder, file->name, false));
    moved = true;
  }
  return moved ? move_all(folder, indexes) : WEIR_OK;
}

weir_status wr_folder_clear_later_frames(wr_folder *folder, size_t frames) {
  return commit_moves(folder, is_keeper(folder) ? move_later_frames(folder, frames) : WEIR_OK);
}

static weir_status move_ending(wr_folder *folder, bool finished) {
  WR_TRY(move_all(folder, ending));
  return finished ? move_aside(folder, "last_good.h5", false) : WEIR_OK;
}

weir_status wr_folder_clear_ending(wr_folder *folder, bool finished) {
  return commit_moves(folder, is_keeper(folder) ? move_ending(folder, finished) : WEIR_OK);
}

weir_status wr_folder_set_aside(wr_folder *folder, const char *name) {
  return commit_moves(folder, is_keeper(folder) ? move_aside(folder, name, false) : WEIR_OK);
}

weir_status wr_folder_back_up(wr_folder *folder, const char *name) {
  folder->backed_up = access(wr_folder_file(folder, name), F_OK) == 0;
  return commit_moves(folder, is_keeper(folder) ? move_aside(folder, name, true) : WEIR_OK);
}

void wr_folder_put_back(wr_folder *folder, const char *name) {
  if (!folder->backed_up || !folder->aside) return;
  const char *path = wr_folder_file(folder, name), *backup = join(folder, folder->aside, name);
  if (wr_same_file(path, backup))
    unlink(backup);
  else if (access(path, F_OK) != 0)
    rename(backup, path);
  if (rmdir(folder->aside) == 0) folder->aside = NULL;
}

void wr_folder_drop_replaced(wr_folder *folder, const char *restart) {
  const entry *subfolder = NULL;
  if (!is_keeper(folder) || list(folder, folder->path, replaced, &subfolder) != WEIR_OK) return;
  for (; subfolder; subfolder = subfolder->next) {
    const char *path = wr_folder_file(folder, subfolder->name);
    if (restart && is_in(path, restart)) continue;
    struct stat found;
    if (lstat(path, &found) == 0 && S_ISDIR(found.st_mode) &&
        delete_files(folder, path, results) == WEIR_OK)
      rmdir(path);
  }
  folder->aside = NULL;
}
