/* What the files that make up the solver share. */
#ifndef WR_SOLVER_INTERNAL_H
#define WR_SOLVER_INTERNAL_H

#include "shared.h"
#include "solver/solver.h"

/* The kernels of one batch. The cpu schedule has only the first. */
typedef struct wr_launch {
  wr_kernel *stage, *subcells, *bound;
  wr_buffer *marks;                        /* [block][alpha, blend][lane] */
  wr_buffer *matrix, *operands, *products; /* of a CLBlast product */
  int turn;                                /* see templates/cpu/stage.cl */
  int groups, group_size, first_report;
} wr_launch;

typedef struct wr_halo {
  int peers, points;
  wr_peer *peer;
  size_t bytes;
  char *sent, *received;
  wr_buffer *message[2]; /* their twins */
  wr_kernel *copy[3][2]; /* by state buffer and message */
} wr_halo;

struct wr_solver {
  wr_pool pool;
  const wr_layout *layout;
  wr_device *device;
  size_t real; /* bytes */
  wr_buffer *state[3], *clock_buffer, *tally_buffer, *level_buffer;
  wr_launch launch[WR_MAX_BATCHES];
  wr_kernel *control;
  wr_kernel *take, *give; /* see solver/exchange.c */
  wr_buffer *staged_alphas;
  int reports; /* one a work-group, and in a team one more for all the other ranks */
  wr_buffer *report_buffer, *rate_buffer;
  wr_team *team;
  wr_halo halo;
  int (*report)[WR_REPORT_SIZE]; /* room for copies of the reports and rates */
  double *rate;
  /* The host's copies, current whenever the queue is empty. */
  double clock[WR_CLOCK_SIZE];
  int64_t tally[WR_TALLY_SIZE];
  double target;
  wr_pace pace;
  int64_t cleared; /* the step for which the bounds were last cleared, counting from 1 */
};

/* Transfers between doubles on the host and reals on the device. Offsets count reals. */
void wr_send_reals(wr_solver *solver, wr_buffer *buffer, int64_t offset, int64_t count,
                   const double *values);
void wr_receive_reals(wr_solver *solver, wr_buffer *buffer, int64_t offset, int64_t count,
                      double *values);

/* Starts the clock and the tally from a pace. If `really`, limits the first state buffer into the
 * second. */
weir_status wr_limit_state(wr_solver *solver, const wr_pace *from, bool really);

/* Sends the layout's solution to one of the state buffers. */
void wr_send_state(wr_solver *solver, wr_buffer *state);

/* `excess` is the batch's, or NULL. */
wr_buffer *wr_send_geometry(wr_solver *solver, const wr_batch *batch, const double *excess);

/* solver/halo.c. The exchange for one of the state buffers begins once its border blocks are
 * queued. Work queued before it is finished runs meanwhile. */
void wr_halo_init(wr_solver *solver);
void wr_halo_begin(wr_solver *solver, int state);
void wr_halo_finish(wr_solver *solver, int state);

/* Waits for a step, and gives the control kernel the other ranks' rate and faults. */
weir_status wr_share_reports(wr_solver *solver);

#endif
