/* What a run writes in its tables. Samples are the rows of probes, integrals, forces and the
 * residual. Cuts are those of lines and surfaces. */
#ifndef WR_SERIES_H
#define WR_SERIES_H

#include "analysis/probe.h"
#include "run/simulation.h"
#include "run/table.h"

/* The table of each surface follows these. */
enum { WR_PROBES, WR_INTEGRALS, WR_FORCES, WR_RESIDUAL, WR_LINES, WR_FIRST_SURFACE };

typedef struct wr_series {
  wr_pool pool;
  wr_simulation *simulation;
  const json_t *probes, *lines;
  wr_probe probe;
  wr_readout at_points, on_surfaces;
  wr_excerpt sampled, cut; /* the cells that samples and cuts read */
  int64_t adapted;         /* the times that the mesh had changed when those were found */
  wr_phrase clock;         /* of the rows in hand */
  int tables;
  wr_table *table;
} wr_series;

/* Checks that the probes lie in the mesh. Free the series whatever the outcome. */
weir_status wr_series_init(wr_series *series, wr_simulation *simulation);
void wr_series_free(wr_series *series);

/* Opens the tables that the case asks for: see wr_table_open. */
weir_status wr_series_open(wr_series *series, wr_folder *folder, const json_t *marks);

/* These add rows for the present state, unless a table has them already. They fetch what they need
 * of it. After the second, the solution is up to date on the surfaces. */
weir_status wr_series_sample(wr_series *series);
weir_status wr_series_add_frame(wr_series *series);

/* Waits until the rows are on the disk, as they must be before a state file counts them. */
weir_status wr_series_sync(const wr_series *series);

/* How far the files have come, for a state file to keep. */
json_t *wr_series_marks(const wr_series *series);

#endif
