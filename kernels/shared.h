/* The layout of the small buffers that both the host and the kernels read. */
#ifndef WR_SHARED_H
#define WR_SHARED_H

/* The clock, in reals. A time is the sum of two of them, so that steps add up without loss. */
enum {
  WR_TIME,
  WR_TIME_REST,
  WR_TARGET,
  WR_TARGET_REST,
  WR_DT,       /* of the step to come */
  WR_RATE,     /* the greatest of the cells' wave speeds over their sizes */
  WR_CAUTION,  /* the share of the usual step that is being tried */
  WR_COURANT,  /* the usual step is this over the rate, */
  WR_FIXED_DT, /* or this if it is not zero */
  WR_GROWTH,   /* a step is too long if it times the new rate exceeds this, unless it is zero */
  WR_CLOCK_SIZE
};

/* One work-item's report on a step, in ints. The tally, in longs, starts with the same entries. */
enum {
  WR_LIMITED,
  WR_SEARCHED,
  WR_EXHAUSTED,
  WR_BLENDED,
  WR_COUNTS,
  WR_FAULT = WR_COUNTS,
  WR_FAULT_SLOT,
  WR_FAULT_STAGE,
  WR_FASTEST_SLOT,
  WR_REPORT_SIZE,
  WR_PROGRESS = WR_REPORT_SIZE,
  WR_PARITY, /* which of the first two state buffers holds the last good state */
  WR_STEPS,
  WR_REJECTED,
  WR_LANDING,  /* the step to come ends on the target */
  WR_COASTING, /* it need not find the rate */
  WR_TALLY_SIZE
};

enum { WR_STEPPING, WR_ARRIVED, WR_STUCK };

/* A fault of WR_OUT_OF_BOUNDS + k is a mean that breaks constraint k. */
enum { WR_SOUND, WR_NOT_FINITE, WR_NO_WAVESPEED, WR_TOO_FAST, WR_OUT_OF_BOUNDS };

/* What the control kernel is asked to do. */
enum { WR_BEGIN, WR_AIM, WR_CONCLUDE };

/* The levels of each constraint, in reals. */
enum {
  WR_LOWER_LIMIT, /* the bounds, moved inward by the floor */
  WR_UPPER_LIMIT,
  WR_LOWER_BOUND, /* the bounds, moved outward by any allowance for round-off */
  WR_UPPER_BOUND,
  WR_LEVELS
};

/* What follows the last constraint's levels. */
enum {
  WR_INDICATOR_SCALE,
  WR_CLEARANCE, /* the share of a cell's deviation by which its nodes must clear the bounds */
  WR_MORE_LEVELS
};

/* What lies beyond a face of a block is a link of four ints. The first is the place in a state of
 * the block that meets it lane for lane, and the second that of a list of its nodes. The third is
 * the handover for the flux, or 0. The fourth is 1 for the far side of a seam, which has only its
 * face's nodes. Or else the first is one of the following, and where there is a record the
 * fourth has a bit for each lane whose neighbour is worth prefetching. */
enum {
  WR_HANDED = -1,    /* that block hands over the flux, and the list counts within its face */
  WR_SCATTERED = -2, /* each lane has its own neighbour, and the second is the place of a record */
  WR_SPECIAL = -3    /* likewise, and some lane has a boundary or turns its vectors */
};

/* The first block of one of the cpu schedule's runs. Later runs are shorter, so that the threads
 * finish together. */
#define WR_RUN_START(blocks, run, runs)                                                            \
  ((int)((blocks) - (long)(blocks) * ((runs) - (run)) / (runs) * ((runs) - (run)) / (runs)))

/* The cpu schedule prefetches the state of the block this far on. */
enum { WR_BLOCKS_AHEAD = 3 };

/* A record: what lies beyond a face of a block whose neighbours are not one block, in ints:
 * [entry][lane]. */
enum { WR_BEYOND_STATE, WR_BEYOND_NODES, WR_BEYOND_CONDITION, WR_BEYOND_ROTATION, WR_BEYOND_SIZE };

#endif
