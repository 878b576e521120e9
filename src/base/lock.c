#include "base/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* Network file systems pass a record lock on to their server. Either kind here belongs to the open
 * file and not the process, so it also keeps out another thread. */
static bool is_held_elsewhere(int descriptor) {
#ifdef F_OFD_SETLK
  const struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
  return fcntl(descriptor, F_OFD_SETLK, &whole) != 0 && (errno == EAGAIN || errno == EACCES);
#else
  return flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
#endif
}

/* The name is opened, since NFS may answer stat from its cache. */
static bool is_named(int descriptor, const char *path) {
  struct stat held, named;
  const int again = open(path, O_RDONLY | O_CLOEXEC);
  if (again < 0) return false;
  const bool same = fstat(descriptor, &held) == 0 && fstat(again, &named) == 0 &&
                    held.st_dev == named.st_dev && held.st_ino == named.st_ino;
  close(again);
  return same;
}

/* The last holder may remove the file between its opening and its locking here. A lock on that file
 * would keep nobody out, so the attempt is repeated. */
weir_status wr_lock_take(wr_lock *lock, const char *path, bool *busy) {
  enum { ATTEMPTS = 100 };
  *lock = (wr_lock){0};
  *busy = false;
  for (int attempt = 0; attempt < ATTEMPTS && !*busy; attempt++) {
    const int descriptor = open(path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (descriptor < 0 && errno == ESTALE) continue;
    if (descriptor < 0) return WR_FAILED("%s: cannot write: %s", path, strerror(errno));
    *busy = is_held_elsewhere(descriptor);
    if (!*busy && is_named(descriptor, path)) {
      *lock = (wr_lock){path, descriptor};
      return WEIR_OK;
    }
    close(descriptor);
  }
  return *busy ? WEIR_OK : WR_FAILED("%s: cannot lock this file: it keeps being replaced", path);
}

/* The name goes while the lock is held, so it is never another holder's file that is removed. */
void wr_lock_release(wr_lock *lock) {
  if (!lock->path) return;
  unlink(lock->path);
  close(lock->descriptor);
  *lock = (wr_lock){0};
}
