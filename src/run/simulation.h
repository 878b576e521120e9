/* A case on its way from a script to a solution. It writes no files. */
#ifndef WR_SIMULATION_H
#define WR_SIMULATION_H

#include "analysis/audit.h"
#include "analysis/norms.h"
#include "analysis/remap.h"
#include "run/adaptation.h"
#include "run/convergence.h"
#include "run/measures.h"
#include "solver/excerpt.h"

/* Its parts point to one another, so it must not be moved. */
typedef struct wr_simulation {
  wr_pool pool;
  weir_options options;
  wr_team *team;
  wr_case script;
  wr_device_info device; /* without a name if there is none */
  wr_refinement refinement;
  wr_mesh mesh;            /* this rank's piece; in an adaptive run it changes where it stands */
  wr_solution solution;    /* see wr_simulation_fetch */
  wr_solution first_order; /* while a steady run is at that order, this is the one on the device */
  wr_layout layout;
  json_t *tuning; /* the summary's; NULL on the cpu schedule */
  wr_compiled compiled;
  wr_solver solver;
  wr_observers observers;
  wr_measures measures; /* see wr_simulation_measure */
  wr_convergence convergence;
  double crossing; /* in a steady run: see wr_steps_to_cross */
  wr_pace pace;
  wr_traffic traffic;
  bool fetched;
  wr_audit audit;
  wr_totals start;
  wr_totals counted_from; /* the totals when the pace's gains were zero */
  wr_coverage coverage;   /* of a weir.from */
  json_t *resumed;        /* the `run` of the state that it went on from, or NULL */
  bool averages_dropped;  /* see run/resume.h */
  int burst;              /* steps to queue at once */
  double node_stages;     /* that this process has tried */
  struct {
    double setup, compile, stepping, adapting, output;
  } seconds;
} wr_simulation;

/* The options that a caller gave, whatever the age of its header. */
weir_options wr_complete_options(const weir_options *given);

/* Reads the case, builds the mesh and sets the state on the host. All bad input is found here. If
 * not `running`, a device is optional and a communicator is ignored. Free the simulation whatever
 * the outcome. */
weir_status wr_simulation_load(wr_simulation *self, const char *path, const weir_options *options,
                               bool running);
void wr_simulation_free(wr_simulation *self);

/* Calls the options' listener, if there is one. */
void wr_simulation_notify(const wr_simulation *self, weir_event event, const char *text);

/* Refuses a mesh that the memory cannot hold. */
wr_size_check wr_simulation_size_check(const wr_simulation *self);

/* Compiles the kernels and puts the state on the device. */
weir_status wr_simulation_start(wr_simulation *self);

/* Tries at most so many steps toward `target`. */
weir_status wr_simulation_try(wr_simulation *self, double target, int steps);

/* Steps to `target`, unless a steady run ends first, or the progress function asks it to stop,
 * which sets `*stopped`. */
weir_status wr_simulation_advance(wr_simulation *self, double target, bool *stopped);

/* Brings `solution` up to date. */
weir_status wr_simulation_fetch(wr_simulation *self);

/* Likewise, but perhaps for no more than the excerpt's cells. */
weir_status wr_simulation_fetch_part(wr_simulation *self, wr_excerpt *excerpt);

/* Brings `measures` up to date. */
weir_status wr_simulation_measure(wr_simulation *self);

/* Frees the device's memory. The solution and the measures stay, and can no longer be advanced. */
weir_status wr_simulation_finish(wr_simulation *self);

double wr_simulation_epsilon(const wr_simulation *self);

/* What a state file keeps of the run. The caller owns it. */
json_t *wr_simulation_describe(wr_simulation *self);

#endif
