/* A run's integrals and forces as last measured, and the coefficients that follow from those. */
#ifndef WR_MEASURES_H
#define WR_MEASURES_H

#include "solver/observers.h"

/* A row of the table of forces has a column for each component of these parts. */
typedef enum {
  WR_TOTAL,
  WR_PRESSURE,
  WR_VISCOUS,
  WR_CENTRED_MOMENT,
  WR_CL,
  WR_CD,
  WR_CM,
  WR_FORCE_PARTS
} wr_force_part;

enum { WR_MOST_FORCE_COLUMNS = 3 * WR_FORCE_PARTS };

typedef struct wr_measures {
  wr_pool pool;
  const wr_case *script;
  int64_t step; /* at which they were measured, or WR_NONE */
  int integrals;
  const char **integral_column;
  double *integral;
  const char *undefined; /* the first integral that was not finite, or NULL, */
  double undefined_at;   /* and the clock then */
  int first_column[WR_FORCE_PARTS + 1];
  const char *force_column[WR_MOST_FORCE_COLUMNS];
  double (*load)[WR_LOAD_SIZE]; /* [group] */
} wr_measures;

void wr_measures_init(wr_measures *self, const wr_case *script);
void wr_measures_free(wr_measures *self);

/* Measures the state on the device, unless that has been done at this step. */
weir_status wr_measures_take(wr_measures *self, wr_observers *observers, int64_t step,
                             double clock);

/* Fills in one group's row, of first_column[WR_FORCE_PARTS] values. */
void wr_force_row(const wr_measures *self, int group, double *row);

/* Adds the keys `integrals` and `forces`, if the case has them. */
void wr_measures_describe(const wr_measures *self, json_t *summary);

#endif
