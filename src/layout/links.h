/* What lies beyond each face of each block, as kernels/shared.h describes. */
#ifndef WR_LINKS_H
#define WR_LINKS_H

#include "layout/layout.h"

typedef struct wr_links {
  wr_pool pool;
  wr_face_link *link[WR_MAX_BATCHES]; /* [block][face] */
  wr_text records, node_lists;        /* arrays of ints */
} wr_links;

void wr_links_init(wr_links *links, const wr_layout *layout);
void wr_links_free(wr_links *links);

#endif
