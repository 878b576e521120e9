/* Quadrature across the old mesh's cells misses the totals a little. Tilting each rule's weights by
 * 1 + lambda . (q - mean) moves a cell's mean by its covariance times lambda, so one small linear
 * system puts the totals right. The change falls where the solution varies, as the error did. */
#include <math.h>

#include "analysis/remap.h"
#include "element/matrix.h"

enum { ROUNDS = 12, HALVINGS = 8 };

/* Moves a mean by as much of `shift` as keeps it admissible. */
static void move_mean(const wr_model *model, wr_portion *portion, const double *shift,
                      long double *placed) {
  const int variables = model->variables;
  double share = 1, beyond[WR_MAX_VARIABLES] = {0}, value = 0;
  for (int turn = 0;; turn++, share /= 2) {
    if (turn == HALVINGS) return;
    /* Twice the move is tried, so that the mean stays well inside. */
    for (int v = 0; v < variables; v++) beyond[v] = portion->mean[v] + 2 * share * shift[v];
    if (wr_model_breach(model, beyond, &value) < 0) break;
  }
  for (int v = 0; v < variables; v++) {
    portion->mean[v] += share * shift[v];
    placed[v] += portion->volume * share * shift[v];
    for (int i = 0; i < portion->nodes; i++) portion->u[i * variables + v] += share * shift[v];
  }
}

/* The inverse of the summed covariances. Variation near round-off is left out of it. */
static wr_matrix invert_sum(wr_pool *pool, wr_team *team, int variables, const wr_portion *portions,
                            int64_t count, const double *size) {
  const wr_matrix sum = wr_matrix_new(pool, variables, variables);
  long double volume = 0;
  for (const wr_portion *portion = portions; portion < portions + count; portion++) {
    volume += portion->volume;
    for (int k = 0; k < variables * variables; k++)
      sum.at[k] += portion->volume * portion->covariance[k];
  }
  wr_team_sum(team, &volume, 1);
  wr_team_sum(team, sum.at, variables * variables);
  for (int v = 0; v < variables; v++)
    WR_AT(sum, v, v) =
        size[v] > 0 ? WR_AT(sum, v, v) * (1 + 1e-8L) + 1e-14L * size[v] * size[v] / volume : 1;
  return wr_matrix_inverse(pool, sum);
}

void wr_balance(const wr_model *model, wr_team *team, wr_portion *portions, int64_t count,
                const double *size, double *missing) {
  wr_pool pool = {0};
  const int variables = model->variables;
  const wr_matrix inverse = invert_sum(&pool, team, variables, portions, count, size);
  long double left[WR_MAX_VARIABLES] = {0};
  for (int v = 0; v < variables; v++) left[v] = missing[v];
  for (int round = 0; round < ROUNDS; round++) {
    double lambda[WR_MAX_VARIABLES] = {0}, ratio[WR_MAX_VARIABLES] = {0}, worst = 0;
    for (int v = 0; v < variables; v++) {
      for (int w = 0; w < variables; w++) lambda[v] += (double)(WR_AT(inverse, v, w) * left[w]);
      ratio[v] = size[v] > 0 ? (double)left[v] / size[v] : 0;
      worst = fmax(worst, fabs(ratio[v]));
    }
    if (worst < 2e-15) break;
    /* The last rounds spread whatever is left in proportion to each variable's size. */
    const bool tilting = round < ROUNDS - 3;
    long double placed[WR_MAX_VARIABLES] = {0};
    for (wr_portion *portion = portions; portion < portions + count; portion++) {
      double shift[WR_MAX_VARIABLES] = {0};
      for (int v = 0; v < variables; v++) {
        for (int w = 0; w < variables && tilting; w++)
          shift[v] += portion->covariance[v * variables + w] * lambda[w];
        if (!tilting) shift[v] = ratio[v] * fabs(portion->mean[v]);
      }
      move_mean(model, portion, shift, placed);
    }
    wr_team_sum(team, placed, variables);
    for (int v = 0; v < variables; v++) left[v] -= placed[v];
  }
  for (int v = 0; v < variables; v++) missing[v] = (double)left[v];
  wr_pool_free(&pool);
}
