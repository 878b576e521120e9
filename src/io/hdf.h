/* The little of HDF5 that state files use. Errors stick, and handles close with the file. */
#ifndef WR_HDF_H
#define WR_HDF_H

#include <hdf5.h>
#include <stdbool.h>

#include "base/team.h"

enum { WR_HDF_HANDLES = 256 };

typedef struct wr_hdf {
  hid_t file;
  hid_t handle[WR_HDF_HANDLES];
  int handles;
  bool failed;
  int cause;      /* errno at the first failure */
  wr_team *team;  /* whose ranks all have it open, or NULL */
  hid_t transfer; /* how rows are written */
} wr_hdf;

void wr_hdf_create(wr_hdf *self, const char *path);
void wr_hdf_open(wr_hdf *self, const char *path);
/* Opens a file for all the ranks to write rows to, through MPI-IO. They must make the same calls.
 */
void wr_hdf_open_together(wr_hdf *self, const char *path, wr_team *team);
bool wr_hdf_agree(wr_hdf *self); /* false if anything has failed on any rank */
bool wr_hdf_close(wr_hdf *self); /* false if anything failed */

hid_t wr_hdf_new_group(wr_hdf *self, hid_t parent, const char *name);
hid_t wr_hdf_find(wr_hdf *self, const char *path); /* negative, and no error, if it is absent */

void wr_hdf_put_integer(wr_hdf *self, hid_t owner, const char *name, int64_t value);
void wr_hdf_put_real(wr_hdf *self, hid_t owner, const char *name, double value);
void wr_hdf_put_names(wr_hdf *self, hid_t owner, const char *name, const char *const *names,
                      int count);
double wr_hdf_get_number(wr_hdf *self, hid_t owner, const char *name);

void wr_hdf_put_text(wr_hdf *self, const char *name, const char *text);
const char *wr_hdf_get_text(wr_hdf *self, wr_pool *pool, const char *name);

/* How many rows of so many values each are checksummed together. */
int wr_hdf_chunk_rows(int rows, int width);

/* An array of doubles with a checksum. Extents after the first that are 0 are left out. */
hid_t wr_hdf_new_array(wr_hdf *self, hid_t parent, const char *name, int rows, int columns,
                       int depth);
/* One of 64-bit integers, with one a row. They are written and read as doubles. */
hid_t wr_hdf_new_integers(wr_hdf *self, hid_t parent, const char *name, int rows);
/* Opens either. It is an error if its other extents differ, or if the file cannot hold so many
 * rows.
 */
hid_t wr_hdf_open_array(wr_hdf *self, hid_t parent, const char *name, int *rows, int columns,
                        int depth);
void wr_hdf_write_rows(wr_hdf *self, hid_t array, int first, int count, const double *values);
void wr_hdf_read_rows(wr_hdf *self, hid_t array, int first, int count, double *values);

#endif
