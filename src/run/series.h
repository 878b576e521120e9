/* The CSV files that grow as a run goes on: probes, integrals and line cuts. */
#ifndef WR_SERIES_H
#define WR_SERIES_H

#include <stdio.h>
#include <sys/types.h>

#include "analysis/probe.h"
#include "run/folder.h"
#include "script/case.h"

typedef enum { WR_PROBES, WR_INTEGRALS, WR_LINES, WR_TABLES } wr_table;

typedef struct wr_series {
  const wr_solution *solution;
  wr_probe probe;
  struct {
    const json_t *request; /* NULL if the case does not ask for this table */
    const char *path;
    FILE *stream;
    double time;  /* of its last whole rows */
    off_t length; /* up to their end */
  } table[WR_TABLES];
} wr_series;

/* Checks that the probes lie in the mesh. Free the series whatever the outcome. */
weir_status wr_series_init(wr_series *series, const wr_case *script, const wr_solution *solution);
void wr_series_free(wr_series *series);

/* Starts the files, or cuts them back to a `mark` and carries them on. A file that would lose
 * rows is first set aside whole. */
weir_status wr_series_open(wr_series *series, wr_folder *folder, const json_t *mark);

/* Adds the solution as it now is, unless the table has that time already. */
weir_status wr_series_write(wr_series *series, wr_table table);

/* Waits until the rows are on the disk, as they must be before a state file counts them. */
weir_status wr_series_sync(const wr_series *series);

/* How far the files have come, for a state file to keep. It leaves out a write that failed. */
json_t *wr_series_mark(const wr_series *series);

#endif
