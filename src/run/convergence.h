/* How a steady run is getting on, judged by its residual. docs/steady.md defines that. */
#ifndef WR_CONVERGENCE_H
#define WR_CONVERGENCE_H

#include "analysis/norms.h"
#include "layout/layout.h"

typedef enum { WR_UNSETTLED, WR_CONVERGED, WR_STALLED, WR_OUT_OF_STEPS } wr_verdict;

typedef struct wr_convergence {
  double scale[WR_MAX_VARIABLES]; /* against which each variable's changes count */
  int order;                      /* that is being stepped */
  /* As last measured: the residual, each variable's part in it, and what round-off alone gives. */
  double residual, part[WR_MAX_VARIABLES], round_off;
  double greatest;   /* at any check */
  double mark;       /* the residual at its last clear fall, or 0 if there is none yet, */
  int64_t marked_at; /* and the step then */
  /* The window is the steps since `window_start`, whose mean state the device keeps. */
  int64_t window_start;
  double window_residual; /* at its first check, or 0 before that */
  double from_mean;       /* as last measured: the state's distance from that mean, over a step */
  bool holds_blend;       /* see templates/shock/blend.cl */
  wr_verdict verdict;
} wr_convergence;

/* Starts at the solution's order. `largest` is each variable's magnitude in the data, or NULL. */
void wr_convergence_init(wr_convergence *self, const wr_solution *solution, const wr_totals *totals,
                         const double *largest);

/* The first step after `step` at which the residual is judged. */
double wr_next_check(const wr_case *script, double step);

/* About how many steps a wave takes to cross a layout's mesh. All of a team must ask. */
double wr_steps_to_cross(const wr_layout *layout, double cfl);

/* Takes in the sums of templates/observers/residual.cl. */
void wr_convergence_measure(wr_convergence *self, const wr_case *script, const double *sums);

/* Judges that measure against a `goal`, at a step that is due for it. A run that is on its way to
 * stalling first `may_hold` its blend, and is then given longer. */
void wr_convergence_judge(wr_convergence *self, int64_t step, double goal, double crossing,
                          bool may_hold);

/* What to do with the window at a check. Ending it starts the next. */
typedef enum { WR_KEEP_WINDOW, WR_DROP_WINDOW, WR_TAKE_MEAN } wr_window_choice;

wr_window_choice wr_convergence_choose(wr_convergence *self, int64_t step);

/* Gives the run a new start at an order, from the step that it has reached. */
void wr_convergence_restart(wr_convergence *self, int order, int64_t step);

/* A value, such as the residual, over the greatest residual. NaN before the first step. */
double wr_over_greatest(const wr_convergence *self, double value);

/* Fails with the reason why a run that has ended has not converged, if it has not. */
weir_status wr_convergence_explain(const wr_convergence *self, const wr_case *script, int64_t step);

/* What a state file keeps. Reading gives false if that is damaged. */
json_t *wr_convergence_describe(const wr_convergence *self, int variables);
bool wr_convergence_read(wr_convergence *self, const json_t *saved, int variables);

#endif
