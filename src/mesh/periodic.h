/* Joins two sides of a mesh that a translation or a rotation takes to one another. */
#ifndef WR_PERIODIC_H
#define WR_PERIODIC_H

#include "mesh/connect.h"

/* x goes to turn x + shift. */
typedef struct wr_motion {
  double turn[3][3], shift[3];
} wr_motion;

typedef struct wr_sides {
  const char *name; /* for messages */
  int64_t count;
  wr_side *side;
} wr_sides;

/* Joins each face of `source` to the face of `image` that the motion takes it to. If `motion` is
 * NULL, it is worked out from the two sides' shapes. Errors start with `place`. */
weir_status wr_join_periodic(const wr_face_index *index, wr_sides source, wr_sides image,
                             const wr_motion *motion, const char *place);

#endif
