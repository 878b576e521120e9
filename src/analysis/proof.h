/* Proven bounds on each constraint over a whole solution, by branch and bound on the host. It has
 * its own arithmetic and its own search, so it is a check on the limiter. */
#ifndef WR_PROOF_H
#define WR_PROOF_H

#include "analysis/audit.h"

typedef struct wr_enclosure {
  double min, max;     /* every value lies between them */
  bool held;           /* the bounds are proven to hold */
  bool broken;         /* they are proven not to. If neither, the search gave up */
  bool assumes_convex; /* somewhere the proof needed the admissible set to be convex */
  wr_phrase failed_in; /* a cell that breaks the bounds, or else one that may; or empty */
} wr_enclosure;

/* Fills enclosure[constraint]. It starts from an audit's samples, and judges a bound as
 * wr_audit_holds does. */
weir_status wr_prove(const wr_audit *audit, double epsilon, wr_enclosure *enclosure);

/* Turns an entry of wr_audit_describe into that of a proof. */
void wr_describe_enclosure(const wr_enclosure *enclosure, json_t *entry);

#endif
