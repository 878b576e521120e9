/* Preloaded, this watches how a program locks, syncs, moves and deletes files under the folder
 * WATCHED.
 *
 * Each call is added to the file WATCHED_LOG, as its name and paths apart by tabs. Just before the
 * first whose line matches the shell pattern WATCHED_STOP, the process gets SIGSTOP. With
 * WATCHED_NO_LINKS set, the file system has no hard links. */
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "preload.h"

static void note(const char *call, const char *path, const char *target) {
  static bool stopped;
  const char *folder = getenv("WATCHED"), *log = getenv("WATCHED_LOG");
  const char *stop = getenv("WATCHED_STOP");
  if (!folder || strncmp(path, folder, strlen(folder)) != 0) return;
  char line[3 * PATH_MAX];
  snprintf(line, sizeof line, "%s\t%s\t%s", call, path, target);
  FILE *stream = log ? fopen(log, "a") : NULL;
  if (stream) {
    fprintf(stream, "%s\n", line);
    fclose(stream);
  }
  if (stop && !stopped && fnmatch(stop, line, 0) == 0) {
    stopped = true;
    raise(SIGSTOP);
  }
}

static void note_descriptor(const char *call, int fd) {
  char name[64], path[PATH_MAX] = "";
  snprintf(name, sizeof name, "/proc/self/fd/%d", fd);
  if (readlink(name, path, sizeof path - 1) > 0) note(call, path, "");
}

int fsync(int fd) {
  note_descriptor("fsync", fd);
  return REAL(fsync)(fd);
}

/* Its name in the C library when offsets have 64 bits, as they do in every Meson build. */
int fcntl64(int fd, int cmd, ...) {
  va_list arguments;
  va_start(arguments, cmd);
  void *argument = va_arg(arguments, void *);
  va_end(arguments);
  if (cmd == F_OFD_SETLK) note_descriptor("lock", fd);
  return REAL(fcntl64)(fd, cmd, argument);
}

int rename(const char *old, const char *new) {
  note("rename", old, new);
  return REAL(rename)(old, new);
}

int link(const char *from, const char *to) {
  if (getenv("WATCHED_NO_LINKS")) return errno = EPERM, -1;
  note("link", from, to);
  return REAL(link)(from, to);
}

int unlink(const char *name) {
  note("unlink", name, "");
  return REAL(unlink)(name);
}
