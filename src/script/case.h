/* A case script, run and turned into plain data. It is loaded first and bound to its mesh after,
 * since the physics depends on the mesh's dimension. */
#ifndef WR_CASE_H
#define WR_CASE_H

#include "expr/model.h"
#include "mesh/boundary.h"
#include "mesh/box.h"
#include "mesh/gmsh.h"

/* How the equations are discretised: all that the kernels are specialised on but the physics. */
typedef struct wr_method {
  int order;
  const char *time_method;          /* a Runge-Kutta method of lua/weir/scheme/runge_kutta.lua */
  const char *limiter;              /* "certified", "newton", "nodal" or "none" */
  const char *shock_capturing;      /* "blend", "switch" or "none"; known once the case is bound */
  const char *schedule, *operators; /* either may be "auto" */
  bool overintegrate[2];            /* affine cells, curved ones; known once the case is bound */
  int iterations;
  double tolerance;
  bool single;
  bool hanging;    /* the mesh may have hanging faces */
  bool limit_only; /* the kernels only limit a state, and leave out the equations */
} wr_method;

/* A case's `refine` and `adapt`. */
typedef struct wr_refining {
  bool wanted;       /* it has either */
  const char *place; /* of `adapt`, or else of `refine` */
  int everywhere;    /* a `refine` that is a number; WR_NONE if it is a function */
  int levels;        /* of `adapt`; 0 if there is none */
  int every;
  double refine_above, coarsen_below, max_cells; /* like `every`, 0 if the case does not say */
  wr_derived *indicator;                         /* once the case is bound; NULL for the default */
} wr_refining;

typedef struct wr_case {
  wr_pool pool;
  struct lua_State *lua;
  json_t *settings, *binding; /* own the strings below */
  const char *path, *name;

  const char *mesh_place; /* "file:line" */
  wr_box box;             /* with no shape if the mesh is a file */
  wr_gmsh gmsh;
  wr_method method;
  wr_refining refining;
  bool interpolate, has_exact;
  const char *from;     /* the state file of a weir.from, or NULL */
  bool has_outside;     /* it has a function for the rest, which stands in for `initial` */
  double stop, cfl, dt; /* one of cfl and dt is zero; a steady run's stop is its most steps */
  double goal;          /* for the residual of a steady run; else 0 */
  int lower_orders;     /* a steady run begins at order 1: 1 or 0, or WR_NONE if Weir may choose */
  bool averaging;       /* a steady run may go on from the mean of its recent states */
  double averages_from; /* NaN if the case does not say */
  double output_every, checkpoint_every, sample_every; /* or zero */
  bool vtu;
  const char *picture; /* "png", "svg" or NULL */
  weir_picture drawing;
  int audit_samples; /* or zero */
  bool audit_every_step;

  /* Known once the case is bound. */
  wr_model model;
  int given; /* the number of variables in which the script writes a state */
  const char **given_name;
  const void *given_key[WR_MAX_VARIABLES]; /* those names as Lua holds them */
  const char *initial_place, *exact_place;
  int forces, surfaces; /* known once wr_case_find_boundaries has been called */
  wr_boundary *force, *surface;
  const char **constraint_place; /* known once the levels are set */
} wr_case;

/* `settings` are NAME=VALUE. Free the case whatever the outcome. */
weir_status wr_case_load(wr_case *self, const char *path, const char *const *settings, int count);
weir_status wr_case_load_text(wr_case *self, const char *name, const char *text);
void wr_case_free(wr_case *self);

double wr_case_last_time(const wr_case *self); /* its stop, or 0 if it is steady */

/* A path that the script gave, which is relative to it. */
const char *wr_case_resolve(wr_case *self, const char *path);

/* Moves the nodes of the case's box by its `map`. */
weir_status wr_case_map_box(wr_case *self, wr_mesh *mesh);

/* The greatest level that the function `refine` asks for at x[dimension][point]. */
weir_status wr_case_refine(wr_case *self, int points, const double *x, int *level);

/* Traces the physics for a mesh's dimension and groups. */
weir_status wr_case_bind(wr_case *self, const wr_mesh *mesh);

/* Gives the faces of a mesh with those groups their boundary conditions. */
weir_status wr_case_assign_conditions(wr_case *self, wr_mesh *mesh);

/* Finds the faces of the groups that the output names, in the whole mesh once it has conditions. */
weir_status wr_case_find_boundaries(wr_case *self, const wr_mesh *mesh);

/* "file:line" of the output's key "field", "view", "range", "slice" or "averages". */
const char *wr_case_output_place(const wr_case *self, const char *key);

/* Calls the script's `initial`, or its `exact` if there is a `time`, at x[dimension][point], and
 * writes given[variable][point]. Values are finite, but for NaN where `exact` leaves one out. The
 * auxiliary fields follow. */
weir_status wr_case_sample(wr_case *self, const double *time, int points, const double *x,
                           double *given);

/* Writes those alone, as fields[field][point]. */
weir_status wr_case_sample_auxiliary(wr_case *self, int points, const double *x, double *fields);

/* Settles a constraint's bounds and floor from the range of its value in the data. */
weir_status wr_case_set_levels(wr_case *self, int constraint, double least, double greatest);

/* Refuses steps and intervals of output that are absurdly short for a run from the time `start`. */
weir_status wr_case_check_span(wr_case *self, double start);

/* Refuses a setting that no rank's script has asked for. Call it once the case's functions have all
 * been called, since any of them may declare a parameter. A restart calls no `initial`, so it
 * accepts any name that the script has as a string. */
weir_status wr_case_check_settings(wr_case *self, wr_team *team, bool restarting);

#endif
