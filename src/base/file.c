#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <libgen.h>
#include <stdint.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

weir_status wr_read_file(const char *path, wr_text *content) {
  FILE *stream = fopen(path, "rb");
  if (!stream) return WR_BAD_INPUT("%s: cannot read: %s", path, strerror(errno));
  char bytes[1 << 16];
  size_t length = 0;
  do {
    length = fread(bytes, 1, sizeof bytes, stream);
    wr_text_append(content, bytes, length);
  } while (length == sizeof bytes);
  const int cause = ferror(stream) ? errno : 0;
  fclose(stream);
  return cause ? WR_BAD_INPUT("%s: cannot read: %s", path, strerror(cause)) : WEIR_OK;
}

/* Text with no mark still shows its width by where the zero bytes of its first character fall. */
static const char *wide_encoding(const wr_text *text) {
  const unsigned char *b = (const unsigned char *)text->data;
  if (text->length >= 4 && !b[2] && !b[3] && b[0]) return "UTF-32LE";
  if (text->length >= 4 && !b[0] && !b[1] && b[3]) return "UTF-32BE";
  if (text->length < 2) return NULL;
  if ((b[0] == 0xFF && b[1] == 0xFE) || (b[0] && !b[1])) return "UTF-16LE";
  if ((b[0] == 0xFE && b[1] == 0xFF) || (!b[0] && b[1])) return "UTF-16BE";
  return NULL;
}

static weir_status to_utf8(const char *path, const char *encoding, wr_text *text) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1) return WR_FAILED("%s: this system cannot read %s", path, encoding);
  wr_pool pool = {0};
  size_t unread = text->length, room = 2 * text->length;
  char *input = text->data, *start = WR_NEW(&pool, char, room), *output = start;
  const bool valid = iconv(converter, &input, &unread, &output, &room) != (size_t)-1;
  iconv_close(converter);
  const size_t position = text->length - unread;
  text->length = 0;
  wr_text_append(text, start, (size_t)(output - start));
  wr_pool_free(&pool);
  if (valid) return WEIR_OK;
  return WR_BAD_INPUT("%s: byte %zu is not valid %s; save the file as UTF-8", path, position,
                      encoding);
}

weir_status wr_read_text(const char *path, wr_text *content) {
  WR_TRY(wr_read_file(path, content));
  const char *encoding = wide_encoding(content);
  if (encoding) WR_TRY(to_utf8(path, encoding, content));
  char *data = content->data;
  size_t from = 0, to = 0;
  while (strncmp(data + from, "\xEF\xBB\xBF", 3) == 0) from += 3;
  for (; from < content->length; from++) {
    if (data[from] == '\r' && data[from + 1] == '\n') continue;
    data[to++] = data[from];
    if (data[from] == '\r') data[to - 1] = '\n';
  }
  if (to && data[to - 1] == '\x1A') to--; /* the end-of-file mark of some Windows tools */
  data[to] = '\0';
  content->length = to;
  return WEIR_OK;
}

bool wr_same_file(const char *a, const char *b) {
  struct stat first, second;
  return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
         first.st_ino == second.st_ino;
}

bool wr_sync(int descriptor) {
  return fsync(descriptor) == 0 || errno == EINVAL || errno == ENOTSUP || errno == ENOSYS;
}

/* Returns an errno. A folder that may be written but not read cannot be opened, so is let off. */
static int sync_folder(const char *path) {
  const int descriptor = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return errno == EACCES ? 0 : errno;
  const int cause = wr_sync(descriptor) ? 0 : errno;
  close(descriptor);
  return cause;
}

static int sync_parent(wr_pool *pool, const char *path) {
  return sync_folder(dirname(wr_format(pool, "%s", path)));
}

weir_status wr_sync_folder(const char *path) {
  const int cause = sync_folder(path);
  return cause ? WR_FAILED("%s: cannot write to this folder: %s", path, strerror(cause)) : WEIR_OK;
}

weir_status wr_make_folders(const char *path) {
  wr_pool pool = {0};
  char *partial = wr_format(&pool, "%s/", path);
  int cause = 0;
  for (char *slash = strchr(partial + 1, '/'); slash && !cause; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    if (mkdir(partial, 0777) == 0)
      cause = sync_parent(&pool, partial);
    else if (errno != EEXIST)
      cause = errno;
    *slash = '/';
  }
  if (!cause && access(partial, W_OK) != 0) cause = errno;
  wr_pool_free(&pool);
  return cause ? WR_BAD_INPUT("%s: cannot write to this folder: %s", path, strerror(cause))
               : WEIR_OK;
}

const char *wr_draft_name(wr_pool *pool, const char *path, long process) {
  return wr_format(pool, "%s.%ld.part", path, process);
}

weir_status wr_draft_open(wr_draft *draft, const char *path) {
  *draft = (wr_draft){.path = path};
  draft->temporary = wr_draft_name(&draft->pool, path, getpid());
  draft->stream = fopen(draft->temporary, "wb");
  if (draft->stream) return WEIR_OK;
  const int cause = errno;
  wr_pool_free(&draft->pool);
  return WR_FAILED("%s: cannot write: %s", path, strerror(cause));
}

/* Closes the stream, and returns an errno. */
static int publish(wr_draft *draft) {
  FILE *stream = draft->stream;
  const bool whole = fflush(stream) == 0 && !ferror(stream) && wr_sync(fileno(stream));
  const int cause = errno ? errno : EIO;
  const bool closed = fclose(stream) == 0;
  if (!whole) return cause;
  if (!closed || rename(draft->temporary, draft->path) != 0) return errno;
  return sync_parent(&draft->pool, draft->path);
}

weir_status wr_draft_close(wr_draft *draft, weir_status status) {
  if (status == WEIR_OK) {
    const int cause = publish(draft);
    if (cause) status = WR_FAILED("%s: cannot write: %s", draft->path, strerror(cause));
  } else {
    fclose(draft->stream);
  }
  if (status != WEIR_OK) remove(draft->temporary);
  wr_pool_free(&draft->pool);
  return status;
}

weir_status wr_write_file(const char *path, const void *bytes, size_t length) {
  wr_draft draft;
  WR_TRY(wr_draft_open(&draft, path));
  fwrite(bytes, 1, length, draft.stream);
  return wr_draft_close(&draft, WEIR_OK);
}
