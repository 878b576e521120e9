/* What both the host and the kernels read. A struct holds only reals or only integers, since the
 * host keeps reals as doubles and converts them as an array. */
#ifndef WR_SHARED_H
#define WR_SHARED_H

#ifdef __OPENCL_C_VERSION__
typedef real wr_real;
typedef long wr_long;
#else
#include <stdint.h>
typedef double wr_real;
typedef int64_t wr_long;
#endif

/* ---- Step control ---- */

/* A rate is one over a time, and the step is a multiple of one over the greatest. A step is set by
 * one of the rates, or by the case. */
enum { WR_WAVES, WR_SOURCE, WR_DIFFUSION, WR_RATES, WR_FIXED = WR_RATES };

/* A number that is the sum of two, so that small terms add up without loss. */
typedef struct wr_sum {
  wr_real value, rest;
} wr_sum;

typedef struct wr_clock {
  wr_sum time, target;
  wr_real dt;                /* of the step to come */
  wr_real rate[WR_RATES];    /* the greatest in any cell */
  wr_real courant[WR_RATES]; /* the usual step is the least of these over the rates, */
  wr_real fixed_dt;          /* or this if it is not zero */
  wr_real caution;           /* the share of the usual step that is being tried */
  wr_real growth;            /* unless 0: the most that a step may exceed the one after it by */
  wr_real stable[WR_RATES];  /* the greatest dt x rate that is stable */
  wr_real overstep;          /* the greatest ratio of a step to the stable one */
  wr_real stable_dt;         /* the stable step when that ratio first passed 1 */
  wr_sum averages_from;      /* the time at which the averages begin */
  wr_real previous_time;     /* before the last step */
  /* The shares in the averages of the states before and after that step, when they are added in
   * turn. Both are 0 unless the control kernel has just accepted it. */
  wr_real average_share[2];
} wr_clock;

/* The kinds of fault. WR_TOO_FAST + k is rate k growing without bound, and WR_OUT_OF_BOUNDS + k is
 * a mean that breaks constraint k. */
enum {
  WR_SOUND,
  WR_NOT_FINITE,
  WR_NO_WAVESPEED,
  WR_NO_DIFFUSIVITY,
  WR_TOO_FAST,
  WR_TOO_STIFF,
  WR_TOO_DIFFUSIVE,
  WR_OUT_OF_BOUNDS
};

typedef struct wr_fault {
  int kind, slot, stage;
} wr_fault;

/* What is counted: cells, and last the blocks that kernels have gone over. */
enum { WR_LIMITED, WR_SEARCHED, WR_EXHAUSTED, WR_BLENDED, WR_VISITED, WR_COUNTS };

/* What a work-group has seen of a step. Its reals are apart: WR_RATES rates, and then, as
 * [WR_GAINS][variable], the rate at which each total grows. */
typedef struct wr_report {
  int count[WR_COUNTS];
  wr_fault fault; /* the earliest */
  int fastest_slot[WR_RATES];
} wr_report;

enum { WR_THROUGH_BOUNDARIES, WR_FROM_SOURCES, WR_GAINS };

enum { WR_STEPPING, WR_ARRIVED, WR_STUCK };

typedef struct wr_tally {
  wr_long count[WR_COUNTS]; /* over the accepted steps */
  wr_long steps, rejected;
  wr_long steps_set_by[WR_FIXED + 1];
  wr_fault fault;
  int fastest_slot[WR_RATES];
  int progress;
  int parity; /* 1 if the first two registers have changed places */
  /* Of the step to come: what set it, whether it ends on the target, and whether it finds rates. */
  int set_by, landing, keeps_rates;
  int holds_blend; /* in a steady run: no cell's blend may fall */
} wr_tally;

/* What the control kernel is asked to do. */
enum { WR_BEGIN, WR_AIM, WR_CONCLUDE };

/* ---- Bounds ---- */

typedef struct wr_interval {
  wr_real lower, upper;
} wr_interval;

typedef struct wr_levels {
  wr_interval limit; /* a constraint's bounds, moved inward by the floor */
  wr_interval bound; /* its bounds, moved outward by any allowance for round-off */
} wr_levels;

/* The field `constants` holds these, then each constraint's levels, then any numbers. */
typedef struct wr_settings {
  wr_real indicator_scale;
  wr_real clearance; /* the share of a cell's deviation by which its nodes must clear the bounds */
} wr_settings;

/* ---- What lies beyond a face of a block ---- */

enum {
  WR_BLOCK,      /* another block, lane for lane */
  WR_HALO_BLOCK, /* likewise, but of another rank, so it has only the nodes of its face */
  WR_KEPT_FLUX,  /* a block that has found this face's flux already, and kept it */
  WR_SCATTERED,  /* each lane has its own neighbour, which a record names */
  WR_SPECIAL     /* likewise, and some lane has a boundary or rotates its vectors */
};

/* Nodes are counted through a whole node field, so a link serves a field of any width. */
typedef struct wr_face_link {
  int place;  /* the other block's first node, or the start of the record */
  int nodes;  /* the start of a list of the other block's node at each point of the face */
  int points; /* for a kept flux: the same list, counted within the other block's face */
  unsigned short far_lanes; /* for a record: a bit for each lane that is worth prefetching */
  unsigned char kind;
  unsigned char kept; /* where the flux is kept; entry 0 is never read */
} wr_face_link;

/* A record is [entry][lane]. A lane's place is its block's first node times the lanes, plus the
 * lane. A lane with a boundary or a hanging face has its own place and nodes. Its `mortar` is the
 * first of that face's points in a field on the mortars. The last three are negative if there is
 * none. */
enum {
  WR_RECORD_PLACE,
  WR_RECORD_NODES,
  WR_RECORD_CONDITION,
  WR_RECORD_ROTATION,
  WR_RECORD_MORTAR,
  WR_RECORD_SIZE
};

/* ---- Mortars ---- */

/* The tables of a block of hanging faces are [side][point][entry][lane]. The coarse side comes
 * first, and then its parts, each with its points in the order of the coarse side's. */

/* A point's place in a node field, and its number in a field on the mortars. */
enum { WR_MORTAR_NODE, WR_MORTAR_RESULT, WR_MORTAR_LINKS };

/* Its own cell's view of it: the area for a unit of reference area; the face's excess and rotation;
 * the unit outward normal; and after that the position. */
enum { WR_MORTAR_AREA, WR_MORTAR_EXCESS, WR_MORTAR_ROTATION, WR_MORTAR_NORMAL };
#define WR_MORTAR_GEOMETRY(dimension) (WR_MORTAR_NORMAL + 2 * (dimension))

/* ---- Observers ---- */

/* A steady run checks its residual at every so many steps. Its sums are one for each variable, and
 * then these: see templates/observers/residual.cl. */
enum { WR_CHECK_EVERY = 10 };
enum { WR_OF_STATE, WR_FROM_MEAN, WR_OTHER_SUMS };

/* A face's load is the force on it, its moment about the origin, and the force's viscous part. */
enum { WR_FORCE = 0, WR_MOMENT = 3, WR_VISCOUS_FORCE = 6, WR_LOAD_SIZE = 9 };

/* ---- The cpu schedule ---- */

/* The first block of a run. Later runs are shorter, so that the threads finish together. */
#define WR_RUN_START(blocks, run, runs)                                                            \
  ((int)((blocks) - (long)(blocks) * ((runs) - (run)) / (runs) * ((runs) - (run)) / (runs)))

/* The state of the block this far on is prefetched. */
enum { WR_BLOCKS_AHEAD = 3 };

/* ---- The gpu schedule ---- */

/* A list of blocks starts with two counts, which stages use by turns. The kernel that goes over the
 * list clears the other one. */
enum { WR_LIST_START = 2 };

/* ---- Launches ---- */

/* Each kernel has one of these, which starts at zero. */
typedef struct wr_counter {
  unsigned launches; /* that have run, which the host compares with those that it queued */
  int next_run[2];   /* even and odd launches draw runs of blocks from one each */
} wr_counter;

#endif
