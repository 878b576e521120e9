/* A build without MPI, in which every team is null. */
#include <string.h>

#include "base/team.h"

/* NOLINTBEGIN(misc-unused-parameters, readability-non-const-parameter) */
#pragma GCC diagnostic ignored "-Wunused-parameter"

weir_status wr_team_join(const void *communicator, wr_team **team) {
  *team = NULL;
  return communicator ? WR_BAD_INPUT("this Weir was built without MPI") : WEIR_OK;
}

weir_status wr_team_leave(wr_team *team, weir_status status) {
  return status;
}

void wr_team_free(wr_team *team) {}

int wr_team_rank(const wr_team *team) {
  return 0;
}

int wr_team_size(const wr_team *team) {
  return 1;
}

int wr_team_node_rank(const wr_team *team) {
  return 0;
}

int wr_team_node_size(const wr_team *team) {
  return 1;
}

const void *wr_team_communicator(const wr_team *team) {
  return NULL;
}

weir_status wr_team_status(const wr_team *team) {
  return WEIR_OK;
}

weir_status wr_team_agree(wr_team *team, weir_status status) {
  return status;
}

weir_status wr_team_agree_or_abort(wr_team *team, weir_status status) {
  return status;
}

void wr_team_sum(wr_team *team, long double *values, int count) {}

void wr_team_max(wr_team *team, double *values, int count) {}

void wr_team_broadcast(wr_team *team, int *values, int count) {}

void wr_team_pick(wr_team *team, int count, double *keys, int width, double *rows) {}

int wr_team_deal(wr_team *team, int width, const int *counts, const double *rows,
                 double *received) {
  memcpy(received, rows, (size_t)counts[0] * (size_t)width * sizeof *rows);
  return counts[0];
}

void wr_team_trade(wr_team *team, const wr_peer *peers, int count, const void *sent,
                   void *received) {}

/* NOLINTEND(misc-unused-parameters, readability-non-const-parameter) */
