/* What is the same with MPI and without. */
#include "base/team.h"

double *wr_team_exchange(wr_pool *pool, wr_team *team, int width, const int *counts,
                         const double *rows, int *count) {
  long double *coming = WR_NEW(pool, long double, wr_team_size(team));
  for (int r = 0; r < wr_team_size(team); r++) coming[r] = counts[r];
  wr_team_sum(team, coming, wr_team_size(team));
  double *received = WR_NEW(pool, double, coming[wr_team_rank(team)] * width);
  *count = wr_team_deal(team, width, counts, rows, received);
  return received;
}
