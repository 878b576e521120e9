/* A lock that keeps other processes out, on this machine and on those that share its files. */
#ifndef WR_LOCK_H
#define WR_LOCK_H

#include <stdbool.h>

#include "base/error.h"

/* Zeroed when it is not held. */
typedef struct wr_lock {
  const char *path; /* borrowed */
  int descriptor;
} wr_lock;

/* Makes the file if need be and locks it, or sets `*busy` if another holds it. The lock ends with
 * the process, however that ends. On a file system without locks it is never busy. */
weir_status wr_lock_take(wr_lock *lock, const char *path, bool *busy);

/* Removes the file, if the lock is held. */
void wr_lock_release(wr_lock *lock);

#endif
