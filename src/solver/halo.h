/* The exchange of a node field's values on the faces between ranks. */
#ifndef WR_HALO_H
#define WR_HALO_H

#include "solver/fields.h"

typedef struct wr_halo {
  wr_pool pool;
  wr_team *team;
  wr_device *device;
  size_t real; /* bytes */
  int peers, points;
  int *peer_points;
  wr_peer *peer;
  char *sent, *received;
  wr_buffer *message[2]; /* their twins */
  wr_kernel *copy[2];    /* to the first and from the second */
  int groups, group_size;
} wr_halo;

/* For fields no wider than `widest`. Without halo faces, the other calls do nothing. */
void wr_halo_init(wr_halo *halo, const wr_layout *layout, wr_fields *fields, int widest);
void wr_halo_free(wr_halo *halo);

/* An exchange begins once the border blocks that write the field are queued. Work that is queued
 * before it is finished runs meanwhile. */
void wr_halo_begin(wr_halo *halo, wr_buffer *field, int width);
void wr_halo_finish(wr_halo *halo, wr_buffer *field, int width);

#endif
