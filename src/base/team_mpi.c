#include <math.h>
#include <mpi.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "base/system.h"
#include "base/team.h"

enum { MESSAGE_SIZE = 8192, CARRIED = 4, PATIENCE = 20 /* seconds */ };

static const double BRIEFLY = 2e-5, AT_LENGTH = 0.02; /* seconds */

typedef struct verdict {
  weir_status status;
  char message[MESSAGE_SIZE];
} verdict;

/* MPI_DOUBLE_INT */
typedef struct ranked {
  double value;
  int rank;
} ranked;

struct wr_team {
  wr_pool pool;
  MPI_Comm all;
  int rank, size, node_rank, node_size;
  bool broken; /* some rank left while this one was still at work */
  verdict last;
  MPI_Request *requests; /* two a rank */
  int *counts;           /* four a rank */
};

/* MPI's own wait spins, which would take a core from a CPU device that is still at work. This one
 * only does for `eager` seconds, and then sleeps between looks. */
static bool await(MPI_Request *requests, int count, double eager, double patience) {
  const double began = wr_seconds();
  for (int done = 0;;) {
    MPI_Testall(count, requests, &done, MPI_STATUSES_IGNORE);
    const double waited = wr_seconds() - began;
    if (done || waited > patience) return done;
    if (waited > eager)
      nanosleep(&(struct timespec){.tv_nsec = (long)fmin(1e6, 3e8 * waited)}, NULL);
    else if (waited > BRIEFLY)
      sched_yield();
  }
}

static void reduce(wr_team *team, void *values, int count, MPI_Datatype type, MPI_Op operation) {
  MPI_Iallreduce(MPI_IN_PLACE, values, count, type, operation, team->all, team->requests);
  await(team->requests, 1, AT_LENGTH, HUGE_VAL);
}

/* What every collective call begins with. It also takes the greatest of a few `values`. */
static weir_status muster(wr_team *team, weir_status status, bool leaving, double patience,
                          double *values, int count) {
  if (!team) return status;
  if (!team->broken) {
    /* The first rank to fail, whether any is leaving, and whether any is not. */
    double votes[3 + CARRIED] = {status != WEIR_OK ? team->size - team->rank : 0, leaving,
                                 !leaving};
    for (int i = 0; i < count; i++) votes[3 + i] = values[i];
    MPI_Iallreduce(MPI_IN_PLACE, votes, 3 + CARRIED, MPI_DOUBLE, MPI_MAX, team->all,
                   team->requests);
    if (!await(team->requests, 1, AT_LENGTH, patience)) {
      fprintf(stderr, "%s\n", wr_message());
      MPI_Abort(team->all, (int)status);
    }
    for (int i = 0; i < count; i++) values[i] = votes[3 + i];
    team->broken = votes[1] > 0 && votes[2] > 0;
    if (votes[0] == 0 && !team->broken) return WEIR_OK;
    team->last.status = votes[0] > 0 ? status : WEIR_FAILED;
    snprintf(team->last.message, MESSAGE_SIZE, "%s",
             votes[0] > 0 ? wr_message() : "the ranks did not all make the same calls");
    if (votes[0] > 0)
      MPI_Bcast(&team->last, sizeof team->last, MPI_BYTE, team->size - (int)votes[0], team->all);
  }
  wr_set_message("%s", team->last.message);
  return team->last.status;
}

static bool is_whole(wr_team *team) {
  return team && muster(team, WEIR_OK, false, HUGE_VAL, NULL, 0) == WEIR_OK;
}

weir_status wr_team_join(const void *communicator, wr_team **team) {
  *team = NULL;
  if (!communicator) return WEIR_OK;
  int size = 0;
  MPI_Initialized(&size);
  if (!size) return WR_BAD_INPUT("a communicator was given, but MPI_Init has not been called");
  MPI_Comm_size(*(const MPI_Comm *)communicator, &size);
  if (size == 1) return WEIR_OK;
  wr_pool pool = {0};
  wr_team *self = WR_NEW(&pool, wr_team, 1);
  self->requests = wr_alloc(&pool, 2 * (size_t)size, sizeof(MPI_Request));
  self->counts = WR_NEW(&pool, int, 4 * size);
  self->pool = pool;
  self->size = size;
  MPI_Comm node;
  MPI_Comm_dup(*(const MPI_Comm *)communicator, &self->all);
  MPI_Comm_set_errhandler(self->all, MPI_ERRORS_ARE_FATAL);
  MPI_Comm_rank(self->all, &self->rank);
  MPI_Comm_split_type(self->all, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_rank(node, &self->node_rank);
  MPI_Comm_size(node, &self->node_size);
  MPI_Comm_free(&node);
  *team = self;
  return WEIR_OK;
}

weir_status wr_team_leave(wr_team *team, weir_status status) {
  return muster(team, status, true, HUGE_VAL, NULL, 0);
}

void wr_team_free(wr_team *team) {
  if (!team) return;
  MPI_Comm_free(&team->all);
  wr_pool pool = team->pool;
  wr_pool_free(&pool);
}

int wr_team_rank(const wr_team *team) {
  return team ? team->rank : 0;
}

int wr_team_size(const wr_team *team) {
  return team ? team->size : 1;
}

int wr_team_node_rank(const wr_team *team) {
  return team ? team->node_rank : 0;
}

int wr_team_node_size(const wr_team *team) {
  return team ? team->node_size : 1;
}

const void *wr_team_communicator(const wr_team *team) {
  return team ? &team->all : NULL;
}

weir_status wr_team_status(const wr_team *team) {
  if (!team || !team->broken) return WEIR_OK;
  wr_set_message("%s", team->last.message);
  return team->last.status;
}

weir_status wr_team_agree(wr_team *team, weir_status status) {
  return muster(team, status, false, HUGE_VAL, NULL, 0);
}

weir_status wr_team_agree_or_abort(wr_team *team, weir_status status) {
  return muster(team, status, false, status == WEIR_OK ? HUGE_VAL : PATIENCE, NULL, 0);
}

void wr_team_sum(wr_team *team, long double *values, int count) {
  if (is_whole(team)) reduce(team, values, count, MPI_LONG_DOUBLE, MPI_SUM);
}

void wr_team_max(wr_team *team, double *values, int count) {
  if (count <= CARRIED)
    muster(team, WEIR_OK, false, HUGE_VAL, values, count);
  else if (is_whole(team))
    reduce(team, values, count, MPI_DOUBLE, MPI_MAX);
}

void wr_team_broadcast(wr_team *team, int *values, int count) {
  if (is_whole(team)) MPI_Bcast(values, count, MPI_INT, 0, team->all);
}

void wr_team_pick(wr_team *team, int count, double *keys, int width, double *rows) {
  if (!team) return;
  wr_pool pool = {0};
  ranked *best = WR_NEW(&pool, ranked, count);
  if (is_whole(team)) {
    for (int i = 0; i < count; i++) best[i] = (ranked){keys[i], team->rank};
    reduce(team, best, count, MPI_DOUBLE_INT, MPI_MAXLOC);
    for (int i = 0; i < count; i++) {
      keys[i] = best[i].value;
      if (best[i].rank != team->rank)
        memset(rows + (size_t)i * (size_t)width, 0, (size_t)width * sizeof *rows);
    }
    reduce(team, rows, count * width, MPI_UINT64_T, MPI_BOR);
  }
  wr_pool_free(&pool);
}

int wr_team_deal(wr_team *team, int width, const int *counts, const double *rows,
                 double *received) {
  if (!team) {
    memcpy(received, rows, (size_t)counts[0] * (size_t)width * sizeof *rows);
    return counts[0];
  }
  if (!is_whole(team)) return 0;
  int *sent = team->counts, *sent_at = sent + team->size;
  int *taken = sent_at + team->size, *taken_at = taken + team->size, out = 0, in = 0;
  for (int r = 0; r < team->size; r++) sent[r] = counts[r] * width;
  MPI_Alltoall(sent, 1, MPI_INT, taken, 1, MPI_INT, team->all);
  for (int r = 0; r < team->size; out += sent[r], in += taken[r], r++) {
    sent_at[r] = out;
    taken_at[r] = in;
  }
  MPI_Alltoallv(rows, sent, sent_at, MPI_DOUBLE, received, taken, taken_at, MPI_DOUBLE, team->all);
  return in / width;
}

void wr_team_trade(wr_team *team, const wr_peer *peers, int count, const void *sent,
                   void *received) {
  if (!team || team->broken) return;
  size_t at = 0;
  for (int k = 0; k < count; at += (size_t)peers[k++].bytes) {
    MPI_Irecv((char *)received + at, peers[k].bytes, MPI_BYTE, peers[k].rank, 0, team->all,
              &team->requests[2 * k]);
    MPI_Isend((const char *)sent + at, peers[k].bytes, MPI_BYTE, peers[k].rank, 0, team->all,
              &team->requests[2 * k + 1]);
  }
  await(team->requests, 2 * count, BRIEFLY, HUGE_VAL);
}
