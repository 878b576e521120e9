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

typedef struct wr_period {
  wr_sides source, image;
  const wr_motion *motion; /* or NULL, to work it out from the two sides' shapes */
  bool tentative; /* if only the normals disagree, list the faces in the mesh's `false_period` */
} wr_period;

/* Joins each face of the source to the face of the image that the motion takes it to. The motion
 * must take outward normals to inward ones. Sides that are already joined to each other stay as
 * they are. Errors start with `place`. */
weir_status wr_join_periodic(const wr_face_index *index, wr_period period, const char *place);

#endif
