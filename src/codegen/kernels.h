/* The OpenCL program of one case. */
#ifndef WR_KERNELS_H
#define WR_KERNELS_H

#include "element/element.h"
#include "script/case.h"

enum { WR_MAX_KINDS = 2 * WR_SHAPES };

/* Cells that share kernels. */
typedef struct wr_kind {
  const wr_element *element;
  bool curved;    /* their map is not affine */
  bool aligned;   /* each reference axis is the same axis of space, so most of a normal is 0 */
  bool turnable;  /* they may be numbered from other corners than in the mesh */
  bool clblast;   /* CLBlast applies the first factor's operator */
  int team, crew; /* on the gpu schedule: work-items a cell, and cells a work-group */
  int handovers;  /* on the cpu schedule: fluxes of faces that a work-item can hold */
} wr_kind;

typedef struct wr_recipe {
  const wr_model *model;
  wr_method method;
  bool gpu;  /* which schedule */
  int lanes; /* cells in a block */
  int kinds;
  wr_kind kind[WR_MAX_KINDS];
  bool rotations; /* some periodic faces turn vectors */
} wr_recipe;

/* Where a cell's geometry keeps what, counted in values. An affine cell has one `metric`, the
 * derivatives of the reference coordinates, and one `x`, its first vertex. A curved cell has
 * them at every node, and its metric is multiplied by the Jacobian. */
typedef struct wr_geometry_layout {
  int live;             /* 1, or 0 for a copy that only fills a block */
  int metric, x;        /* [node][reference axis][axis], [node][axis] */
  int normal;           /* affine, unless aligned: [face][unit normal, then its factor on fluxes] */
  int jacobian;         /* affine: [axis][reference axis] */
  int inverse_jacobian; /* curved: [node] */
  int mean_weight;      /* curved: [node] */
  int inverse_volume;   /* curved */
  int excess;           /* [face], if the model has a `transport`: see solver/metrics.c */
  int turn;             /* turnable: see element/turns.h */
  int size;
} wr_geometry_layout;

wr_geometry_layout wr_geometry_layout_of(const wr_recipe *recipe, wr_kind kind);

/* What the names of a kind's kernels start with: "quad_", "curved_tri_". */
wr_phrase wr_kind_prefix(wr_kind kind);

/* How many patches deep the certified limiter's search may go. */
int wr_search_depth(const wr_shape *shape);

/* `matrices` gets doubles that must follow the levels in their buffer. It may be NULL. */
weir_status wr_generate(const wr_recipe *recipe, wr_text *source, wr_text *matrices);

#endif
