/* The ranks that share one run. A null team is a process on its own, for which all is trivial.
 *
 * Every rank makes the same calls in the same order, but for one thing: a rank that fails may skip
 * straight to wr_team_leave. The others learn of it in their next call. From then on calls do
 * nothing, and wr_team_agree gives that failure, so nobody waits for a rank that is gone. */
#ifndef WR_TEAM_H
#define WR_TEAM_H

#include <stdbool.h>

#include "base/pool.h"

typedef struct wr_team wr_team;

/* `communicator` points to an MPI_Comm, or is NULL. A team of one is null. */
weir_status wr_team_join(const void *communicator, wr_team **team);
/* Ends a task. Every rank gets the status and the message of the first that failed. */
weir_status wr_team_leave(wr_team *team, weir_status status);
void wr_team_free(wr_team *team);

int wr_team_rank(const wr_team *team);
int wr_team_size(const wr_team *team);
int wr_team_node_rank(const wr_team *team); /* among the ranks that share this one's memory */
int wr_team_node_size(const wr_team *team);
const void *wr_team_communicator(const wr_team *team);

/* The failure of a rank that has left, if this one has learnt of any. It sends nothing. */
weir_status wr_team_status(const wr_team *team);

/* As wr_team_leave, but the team goes on. */
weir_status wr_team_agree(wr_team *team, weir_status status);

/* The same, within another library's collective calls, which a failure may leave the others stuck
 * in. If they do not answer soon, this rank prints its message and aborts the job. */
weir_status wr_team_agree_or_abort(wr_team *team, weir_status status);

/* These work in place. */
void wr_team_sum(wr_team *team, long double *values, int count);
void wr_team_max(wr_team *team, double *values, int count);
void wr_team_broadcast(wr_team *team, int *values, int count); /* from rank 0 */

/* Each key becomes the greatest, and each of rows[count][width] that of the rank which had it. */
void wr_team_pick(wr_team *team, int count, double *keys, int width, double *rows);

/* Sends counts[r] of the rows to each rank r in turn. Returns how many arrived, which `received`
 * must have room for. */
int wr_team_deal(wr_team *team, int width, const int *counts, const double *rows, double *received);

/* The same, for when a rank does not know what is coming. Returns the rows, and sets their count.
 */
double *wr_team_exchange(wr_pool *pool, wr_team *team, int width, const int *counts,
                         const double *rows, int *count);

/* A rank with which this one trades so many bytes each way. */
typedef struct wr_peer {
  int rank, bytes;
} wr_peer;

/* Trades with all the peers at once. Their bytes follow one another in each buffer. It cannot fail
 * and does not look for failures, so call it only after a call that does. */
void wr_team_trade(wr_team *team, const wr_peer *peers, int count, const void *sent,
                   void *received);

#endif
