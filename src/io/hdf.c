#include "io/hdf.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { CHUNK_VALUES = 1 << 15 };

static bool check(wr_hdf *self, bool good) {
  if (!good && !self->failed) {
    self->failed = true;
    self->cause = errno;
  }
  return !self->failed;
}

static hid_t hold(wr_hdf *self, hid_t handle) {
  check(self, handle >= 0 && self->handles < WR_HDF_HANDLES);
  if (handle >= 0 && self->handles < WR_HDF_HANDLES) self->handle[self->handles++] = handle;
  return handle;
}

static void release_from(wr_hdf *self, int mark) {
  while (self->handles > mark) check(self, H5Idec_ref(self->handle[--self->handles]) >= 0);
}

static hid_t begin(wr_hdf *self) {
  *self = (wr_hdf){0};
  /* HDF5's own clean-up at exit crashes on a file that a full disk kept from closing. */
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  /* A state file is data: it may not have a filter plug-in loaded. */
  H5PLset_loading_state(0);
  const hid_t access = hold(self, H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_file_locking(access, false, true);
  return access;
}

void wr_hdf_create(wr_hdf *self, const char *path) {
  const hid_t access = begin(self);
  H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110); /* checksums on all metadata */
  self->file = hold(self, H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, access));
}

void wr_hdf_open(wr_hdf *self, const char *path) {
  const hid_t access = begin(self);
  self->file = hold(self, H5Fopen(path, H5F_ACC_RDONLY, access));
}

void wr_hdf_open_together(wr_hdf *self, const char *path, wr_team *team) {
  const hid_t access = begin(self);
  self->team = team;
#ifdef WR_MPI
  self->transfer = hold(self, H5Pcreate(H5P_DATASET_XFER));
  check(self, H5Pset_dxpl_mpio(self->transfer, H5FD_MPIO_COLLECTIVE) >= 0 &&
                  H5Pset_fapl_mpio(access, *(const MPI_Comm *)wr_team_communicator(team),
                                   MPI_INFO_NULL) >= 0);
#endif
  H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110);
  /* A rank on a node that does not see the file would leave the others waiting. */
  check(self, faccessat(AT_FDCWD, path, W_OK, 0) == 0);
  if (wr_hdf_agree(self)) self->file = hold(self, H5Fopen(path, H5F_ACC_RDWR, access));
}

bool wr_hdf_agree(wr_hdf *self) {
  if (!self->team) return !self->failed;
  const int cause = self->failed && self->cause ? self->cause : EIO;
  if (wr_team_agree_or_abort(self->team,
                             self->failed
                                 ? WR_FAILED("a state file cannot be written: %s", strerror(cause))
                                 : WEIR_OK) == WEIR_OK)
    return true;
  double known = self->failed ? cause : 0;
  wr_team_max(self->team, &known, 1);
  self->failed = true;
  self->cause = known > 0 ? (int)known : EIO;
  return false;
}

bool wr_hdf_close(wr_hdf *self) {
  /* Closing is collective, and after a failure the ranks may not agree on what is open. */
  if (self->team && !wr_hdf_agree(self)) return false;
  if (self->team) check(self, H5Fflush(self->file, H5F_SCOPE_GLOBAL) >= 0);
  release_from(self, 0);
  return !self->failed;
}

hid_t wr_hdf_new_group(wr_hdf *self, hid_t parent, const char *name) {
  return hold(self, H5Gcreate2(parent, name, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
}

hid_t wr_hdf_find(wr_hdf *self, const char *path) {
  const htri_t exists = H5Lexists(self->file, path, H5P_DEFAULT);
  if (!check(self, exists >= 0) || !exists) return -1;
  return hold(self, H5Oopen(self->file, path, H5P_DEFAULT));
}

/* A scalar if `count` is 0. */
static void put_attribute(wr_hdf *self, hid_t owner, const char *name, hid_t type, hsize_t count,
                          const void *value) {
  const int mark = self->handles;
  const hid_t space = hold(self, count ? H5Screate_simple(1, &count, NULL) : H5Screate(H5S_SCALAR));
  const hid_t attribute =
      hold(self, H5Acreate2(owner, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
  check(self, H5Awrite(attribute, type, value) >= 0);
  release_from(self, mark);
}

void wr_hdf_put_integer(wr_hdf *self, hid_t owner, const char *name, int64_t value) {
  put_attribute(self, owner, name, H5T_NATIVE_INT64, 0, &value);
}

void wr_hdf_put_real(wr_hdf *self, hid_t owner, const char *name, double value) {
  put_attribute(self, owner, name, H5T_NATIVE_DOUBLE, 0, &value);
}

static hid_t text_type(wr_hdf *self, size_t size) {
  const hid_t type = hold(self, H5Tcopy(H5T_C_S1));
  check(self, H5Tset_size(type, size) >= 0 && H5Tset_cset(type, H5T_CSET_UTF8) >= 0);
  return type;
}

void wr_hdf_put_names(wr_hdf *self, hid_t owner, const char *name, const char *const *names,
                      int count) {
  put_attribute(self, owner, name, text_type(self, H5T_VARIABLE), (hsize_t)count, names);
}

double wr_hdf_get_number(wr_hdf *self, hid_t owner, const char *name) {
  const int mark = self->handles;
  double value = 0;
  const hid_t attribute = hold(self, H5Aopen(owner, name, H5P_DEFAULT));
  if (check(self, H5Sget_simple_extent_npoints(hold(self, H5Aget_space(attribute))) == 1))
    check(self, H5Aread(attribute, H5T_NATIVE_DOUBLE, &value) >= 0);
  release_from(self, mark);
  return value;
}

static hid_t new_dataset(wr_hdf *self, hid_t parent, const char *name, hid_t type, int rank,
                         const hsize_t *extent, const hsize_t *chunk) {
  const int mark = self->handles;
  const hid_t space = hold(self, H5Screate_simple(rank, extent, NULL));
  const hid_t options = hold(self, H5Pcreate(H5P_DATASET_CREATE));
  check(self, H5Pset_chunk(options, rank, chunk) >= 0 && H5Pset_fletcher32(options) >= 0 &&
                  H5Pset_obj_track_times(options, false) >= 0);
  const hid_t dataset = H5Dcreate2(parent, name, type, space, H5P_DEFAULT, options, H5P_DEFAULT);
  release_from(self, mark);
  return hold(self, dataset);
}

void wr_hdf_put_text(wr_hdf *self, const char *name, const char *text) {
  const hsize_t one = 1;
  const hid_t type = text_type(self, strlen(text) + 1);
  const hid_t dataset = new_dataset(self, self->file, name, type, 1, &one, &one);
  check(self, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text) >= 0);
}

/* Extents come from the file, so they are weighed against its size before anything is allocated.
 * The allowance is for a file that was compressed after it was written. */
static bool could_hold(wr_hdf *self, double bytes) {
  hsize_t size = 0;
  return check(self, H5Fget_filesize(self->file, &size) >= 0 && bytes <= 1000 * (double)size);
}

const char *wr_hdf_get_text(wr_hdf *self, wr_pool *pool, const char *name) {
  const hid_t dataset = hold(self, H5Dopen2(self->file, name, H5P_DEFAULT));
  const hid_t type = hold(self, H5Dget_type(dataset)), space = hold(self, H5Dget_space(dataset));
  if (!check(self, H5Tget_class(type) == H5T_STRING && H5Tis_variable_str(type) == 0 &&
                       H5Sget_simple_extent_npoints(space) == 1) ||
      !could_hold(self, (double)H5Tget_size(type)))
    return "";
  char *text = WR_NEW(pool, char, H5Tget_size(type) + 1);
  check(self, H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text) >= 0);
  return text;
}

int wr_hdf_chunk_rows(int rows, int width) {
  const int64_t most = CHUNK_VALUES / width + 1, chunks = (rows + most - 1) / most;
  return (int)((rows + chunks - 1) / chunks);
}

hid_t wr_hdf_new_array(wr_hdf *self, hid_t parent, const char *name, int rows, int columns,
                       int depth) {
  const int width = (columns ? columns : 1) * (depth ? depth : 1);
  const hsize_t extent[] = {(hsize_t)rows, (hsize_t)columns, (hsize_t)depth};
  const hsize_t chunk[] = {(hsize_t)wr_hdf_chunk_rows(rows, width), extent[1], extent[2]};
  return new_dataset(self, parent, name, H5T_IEEE_F64LE, 1 + !!columns + !!depth, extent, chunk);
}

hid_t wr_hdf_new_integers(wr_hdf *self, hid_t parent, const char *name, int rows) {
  return new_dataset(self, parent, name, H5T_STD_I64LE, 1, &(hsize_t){(hsize_t)rows},
                     &(hsize_t){(hsize_t)wr_hdf_chunk_rows(rows, 1)});
}

hid_t wr_hdf_open_array(wr_hdf *self, hid_t parent, const char *name, int *rows, int columns,
                        int depth) {
  const hid_t array = hold(self, H5Dopen2(parent, name, H5P_DEFAULT));
  const int mark = self->handles;
  const hid_t space = hold(self, H5Dget_space(array));
  hsize_t extent[3] = {0};
  if (check(self, H5Sget_simple_extent_ndims(space) == 1 + !!columns + !!depth))
    H5Sget_simple_extent_dims(space, extent, NULL);
  check(self, extent[0] >= 1 && extent[0] <= INT32_MAX && (!*rows || extent[0] == (hsize_t)*rows) &&
                  extent[1] == (hsize_t)columns && extent[2] == (hsize_t)depth);
  could_hold(self, 8 * (double)H5Sget_simple_extent_npoints(space));
  *rows = self->failed ? 0 : (int)extent[0];
  release_from(self, mark);
  return array;
}

/* Selects the rows in the file, and returns a space of their shape in memory. */
static hid_t select_rows(wr_hdf *self, hid_t space, int first, int count) {
  hsize_t start[3] = {(hsize_t)first}, extent[3] = {0};
  const int rank = H5Sget_simple_extent_dims(space, extent, NULL);
  extent[0] = (hsize_t)count;
  check(self, H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, extent, NULL) >= 0);
  return hold(self, H5Screate_simple(rank, extent, NULL));
}

void wr_hdf_write_rows(wr_hdf *self, hid_t array, int first, int count, const double *values) {
  if (!wr_hdf_agree(self)) return;
  const int mark = self->handles;
  const hid_t space = hold(self, H5Dget_space(array)),
              rows = select_rows(self, space, first, count);
  /* HDF5 converts no types in a collective write. */
  wr_pool pool = {0};
  const bool whole = H5Tget_class(hold(self, H5Dget_type(array))) == H5T_INTEGER;
  int64_t *integers = WR_NEW(&pool, int64_t, whole ? count : 0);
  for (int k = 0; k < count && whole; k++) integers[k] = (int64_t)values[k];
  check(self, H5Dwrite(array, whole ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE, rows, space,
                       self->team ? self->transfer : H5P_DEFAULT,
                       whole ? (const void *)integers : values) >= 0);
  wr_pool_free(&pool);
  release_from(self, mark);
}

void wr_hdf_read_rows(wr_hdf *self, hid_t array, int first, int count, double *values) {
  if (self->failed) return;
  const int mark = self->handles;
  const hid_t space = hold(self, H5Dget_space(array)),
              rows = select_rows(self, space, first, count);
  check(self, H5Dread(array, H5T_NATIVE_DOUBLE, rows, space, H5P_DEFAULT, values) >= 0);
  release_from(self, mark);
}
