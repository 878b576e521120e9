/* A CSV file that grows as a run goes on, and that a restart carries on. Rank 0 writes it, but all
 * the ranks call each function that returns a status. */
#ifndef WR_TABLE_H
#define WR_TABLE_H

#include <stdio.h>
#include <sys/types.h>

#include "base/json.h"
#include "run/folder.h"

typedef struct wr_table {
  const char *name; /* the file is <case>.<name>.csv */
  const char *path; /* NULL until it is open */
  wr_team *team;
  FILE *stream; /* only rank 0 has one */
  double clock; /* of its last whole rows */
  off_t length; /* up to their end */
} wr_table;

/* Starts the file with the line `header`, or cuts it back to its mark among `marks` and carries it
 * on. A file that would lose rows, or that has other columns, is first set aside whole. */
weir_status wr_table_open(wr_table *table, wr_folder *folder, const char *name, const char *header,
                          const json_t *marks);
void wr_table_close(wr_table *table); /* takes one that is zeroed */

/* Whether it is open, and has no rows yet for this reading of the clock. */
bool wr_table_lacks(const wr_table *table, double clock);

/* Ends those rows. */
weir_status wr_table_commit(wr_table *table, double clock);

/* Waits until the rows are on the disk. This is rank 0's own status. */
weir_status wr_table_sync(const wr_table *table);

/* Adds to `marks` how far the file has come. It leaves out a write that failed. */
void wr_table_mark(const wr_table *table, json_t *marks);

/* Reads back the first cells of its rows, as [group][column][row], where the rows are those of so
 * many groups in turn. Text and empty cells are NaN. It gives no rows on another rank. */
double *wr_table_read(wr_pool *pool, const wr_table *table, int groups, int columns, int *rows);

#endif
