/* Reads numbers from a Gmsh file, as text or binary. The first error sticks; reads then give 0. */
#ifndef WR_SCANNER_H
#define WR_SCANNER_H

#include <stdint.h>

#include "base/text.h"

typedef struct wr_scanner {
  const char *path, *start, *at, *end;
  char section[32];
  bool binary, swapped; /* how numbers are read just now */
  bool binary_file;
  int size_width; /* bytes in a binary size_t */
  bool failed;    /* the message is set */
} wr_scanner;

void wr_scan_fail(wr_scanner *in, const char *format, ...) WR_PRINTF(2, 3);

int wr_scan_int(wr_scanner *in);
int64_t wr_scan_size(wr_scanner *in);
double wr_scan_real(wr_scanner *in); /* always finite */

/* A size that counts items of at least `numbers` numbers each, which must fit in the file's rest.
 */
int64_t wr_scan_count(wr_scanner *in, int numbers);
int64_t wr_scan_check_count(wr_scanner *in, int64_t count, int numbers);

void wr_scan_blanks(wr_scanner *in);
void wr_scan_past_line(wr_scanner *in);
bool wr_scan_word(wr_scanner *in, const char *word); /* takes it if it comes next */

#endif
