/* How two faces of a mesh's boundary lie to one another, as their outlines tell. */
#ifndef WR_CONTACT_H
#define WR_CONTACT_H

#include "mesh/outline.h"

/* Two outlines of one curved surface are taken to be within this share of the coarser's width. That
 * covers a face on a quarter of a circle. */
#define WR_SAG 0.25

/* Faces are opposed if they look at each other from that near, and one covers some of the other. */
typedef struct wr_contact {
  bool opposed;
  /* The rest is for faces that are. */
  bool touching;      /* they are parallel with next to no gap, or they pass through each other */
  bool clear;         /* somewhere they do not overlap */
  unsigned shared[2]; /* for each face, bit k says that its vertex k lies at one of the other's */
  double gap;         /* the widest; 0 if that is round-off */
  double at[3];
} wr_contact;

/* Whether faces with these unit normals look at each other. */
bool wr_normals_oppose(const double *a, const double *b);

wr_contact wr_contact_of(const wr_outline *a, const wr_outline *b);

/* Finds a point at which `b` goes from `a` into the cell behind it. False if there is none. */
bool wr_find_crossing(const wr_outline *a, const wr_outline *b, double x[3]);

#endif
