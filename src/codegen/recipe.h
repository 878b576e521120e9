/* What the OpenCL program of one case is specialised on. */
#ifndef WR_RECIPE_H
#define WR_RECIPE_H

#include "element/element.h"
#include "script/case.h"

enum { WR_MAX_KINDS = 2 * WR_SHAPES };

/* Cells that share kernels. */
typedef struct wr_kind {
  const wr_element *element;
  bool curved;     /* their map is not affine */
  bool aligned;    /* each reference axis is the same axis of space, so most of a normal is 0 */
  bool renumbered; /* they may be numbered from other corners than in the mesh */
  bool clblast;    /* CLBlast applies the first factor's operator */
  int items_per_cell, cells_per_group; /* on the gpu schedule; else 1 */
  int kept_fluxes; /* on the cpu schedule: faces whose fluxes a work-item can keep */
} wr_kind;

typedef struct wr_recipe {
  const wr_model *model;
  wr_method method;
  bool gpu;               /* which schedule */
  int lanes;              /* cells in a block */
  bool rotating;          /* some periodic faces rotate vectors */
  const char *extensions; /* see wr_device_info */
  int kinds;
  wr_kind kind[WR_MAX_KINDS];
} wr_recipe;

size_t wr_real_size(const wr_recipe *recipe); /* in bytes */

/* What the names of a kind's kernels start with: "quad_", "curved_tri_". */
wr_phrase wr_kind_prefix(wr_kind kind);

/* The gpu schedule may take so many bytes of local memory for its cells, and a cell needs these. */
enum { WR_LOCAL_BYTES = 32768 - 4608 };
int wr_local_bytes(const wr_recipe *recipe, const wr_element *element);

/* For the gpu schedule: shares a work-group of at most `largest` work-items among cells. */
void wr_shape_groups(wr_recipe *recipe, int largest);

/* An array in a cell's geometry. Its shape ends at the first 0. */
typedef struct wr_geometry_member {
  const char *name;
  int shape[4];
} wr_geometry_member;

/* Where a cell's geometry keeps what, counted in reals. An affine cell has one `metric`, the
 * derivatives of the reference coordinates, and one `x`, its first vertex. A curved cell has them
 * at every node, and its metric is multiplied by the Jacobian. */
typedef struct wr_geometry_layout {
  int live; /* 1, or 0 for a copy that only fills a block */
  int volume;
  int metric, x;        /* [node][reference axis][axis], [node][axis] */
  int normal;           /* affine, unless aligned: [face][unit normal, then its factor on fluxes] */
  int jacobian;         /* affine: [axis][reference axis] */
  int inverse_jacobian; /* curved: [node] */
  int mean_weight;      /* curved: [node] */
  int inverse_volume;   /* curved */
  int excess;           /* [face], if the model has a `transport`: see layout/excess.h */
  int renumbering;      /* if renumbered: see element/renumbering.h */
  int size;
  int members;
  wr_geometry_member member[12];
} wr_geometry_layout;

wr_geometry_layout wr_geometry_layout_of(const wr_recipe *recipe, wr_kind kind);

#endif
