/* What the OpenCL program of one case is specialised on. */
#ifndef WR_RECIPE_H
#define WR_RECIPE_H

#include "element/element.h"
#include "script/case.h"

enum { WR_MAX_KINDS = 9 }; /* a mesh has at most three shapes, each with three kinds of map */

/* Cells that share kernels. */
typedef struct wr_kind {
  const wr_element *element;
  wr_points rule;       /* for the case's integrals; with no points if it has none */
  bool curved;          /* their map is not affine */
  bool multilinear;     /* they are curved, but the corners alone give the map */
  bool superparametric; /* the metric follows the map to one degree more than the solution has */
  bool aligned;    /* each reference axis is the same axis of space, so most of a normal is 0 */
  bool renumbered; /* they may be numbered from other corners than in the mesh */
  bool clblast;    /* CLBlast applies the first factor's operator */
  int group_size;  /* on the gpu schedule: the work-items that a group should have, at most */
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

/* Hanging faces that share kernels: those of one shape. */
typedef struct wr_mortar_kind {
  int vertices, points, parts;
  const double *weight; /* [point] */
  wr_phrase prefix;     /* of its kernels' names */
} wr_mortar_kind;

enum { WR_MAX_MORTAR_KINDS = 2 };

/* Returns how many there are: none unless the method has hanging faces. */
int wr_mortar_kinds(const wr_recipe *recipe, wr_mortar_kind kinds[WR_MAX_MORTAR_KINDS]);

size_t wr_real_size(const wr_recipe *recipe); /* in bytes */

/* What the names of a kind's kernels start with: "quad_", "multilinear_hex_", "curved_tri_". */
wr_phrase wr_kind_prefix(wr_kind kind);

/* An array in a cell's geometry. Its shape ends at the first 0. */
typedef struct wr_geometry_member {
  const char *name;
  int shape[4];
} wr_geometry_member;

/* Where a cell's geometry keeps what, counted in reals. The metric is the derivatives of the
 * reference coordinates, and on a curved cell it is multiplied by the Jacobian. If the corners give
 * the map, the cell has its coefficients. Any other has positions and metrics at every node. */
typedef struct wr_geometry_layout {
  int live; /* 1, or 0 for a copy that only fills a block */
  int volume;
  int map;    /* affine or multilinear: [corner][axis], as in wr_corner_map */
  int metric; /* [node][reference axis][axis]. An affine cell has one, and a multilinear one none */
  /* Superparametric quads: [reference axis][slice][axis]. Along a line of nodes, the metric is its
   * interpolant plus this times the product of the distances from those nodes. */
  int metric_rest;
  int x;                /* with no `map`: [node][axis] */
  int normal;           /* affine, unless aligned: [face][unit normal, then its factor on fluxes] */
  int inverse_jacobian; /* curved: [node] */
  int mean_weight;      /* curved: [node] */
  int inverse_volume;   /* curved */
  int excess;           /* [face], if the model has a `transport`: see layout/excess.h */
  int renumbering;      /* if renumbered: see element/renumbering.h */
  int size;
  int members;
  wr_geometry_member member[12];
} wr_geometry_layout;

/* What the field `rule_geometry` has at each point of a curved cell's rule, counted in reals. The
 * point's weight is first. The others are there only if an integrand needs them and the corners do
 * not give the map; else their places are 0. */
typedef struct wr_rule_layout {
  int x;           /* [axis] */
  int inverse_map; /* [reference axis][axis] */
  int size;
} wr_rule_layout;

wr_rule_layout wr_rule_layout_of(const wr_recipe *recipe, wr_kind kind);

bool wr_has_metric_rest(wr_kind kind);
wr_geometry_layout wr_geometry_layout_of(const wr_recipe *recipe, wr_kind kind);

#endif
