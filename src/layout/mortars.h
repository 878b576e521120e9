/* The tables from which the mortars' kernels find the fluxes through hanging faces, as
 * kernels/shared.h describes them. */
#ifndef WR_LAYOUT_MORTARS_H
#define WR_LAYOUT_MORTARS_H

#include "layout/metrics.h"

/* The geometry of each side of each hanging face, as its own cell has it. */
typedef struct wr_mortar_sides {
  const wr_layout *layout;
  int width;        /* of a point */
  double *geometry; /* [point of a field on the mortars][entry] */
  wr_face face[WR_SHAPES][WR_MAX_FACES];
} wr_mortar_sides;

wr_mortar_sides *wr_mortar_sides_new(wr_pool *pool, const wr_layout *layout);

/* Takes in a cell's hanging faces, straight after its metrics have been found. */
void wr_measure_mortar_sides(wr_mortar_sides *sides, wr_metrics *metrics, int cell,
                             const double *geometry, bool has_excess);

/* Once all the cells have been measured: fetches the sides that other ranks have. */
void wr_share_mortar_sides(wr_mortar_sides *sides);

typedef struct wr_mortar_tables {
  int blocks;
  int64_t points; /* in all the lanes of those */
  int *links;
  double *geometry;
} wr_mortar_tables;

wr_mortar_tables wr_tabulate_mortars(wr_pool *pool, const wr_mortar_sides *sides,
                                     wr_mortar_kind kind);

#endif
