/* The forest of a case that has `refine` or `adapt`, and the mesh and solution that follow it. This
 * is all on the host. All the ranks of a team call these functions together. */
#ifndef WR_REFINEMENT_H
#define WR_REFINEMENT_H

#include "forest/change.h"
#include "script/case.h"

/* What an adaptive run has done so far. A state file keeps it. */
typedef struct wr_adapt_record {
  int64_t events, most_cells; /* events are the times that the mesh has changed since the start */
  int64_t looked_at;          /* the last step at which it was looked over */
  int64_t capped_at;          /* the first at which `max_cells` held it back, or WR_NONE */
  int cycles_left;            /* in a steady run */
} wr_adapt_record;

/* It is zeroed if the case is not refined, and else must not be moved. */
typedef struct wr_refinement {
  wr_pool pool, of_forest;
  wr_case *script;
  wr_trees trees;
  wr_forest forest;
  uint8_t *fixed; /* [own leaf]: the level that `refine` wants, as far as one above its own */
  wr_boundary *boundaries; /* of the roots: the case's forces, then its surfaces */
  wr_refiner refiner[WR_SPLITS];
  double volume;
  wr_adapt_record record;
} wr_refinement;

/* Refuses a mesh of so many cells by shape, if there is no room for it. */
typedef struct wr_size_check {
  weir_status (*refuse)(const void *context, const double *cells);
  const void *context;
} wr_size_check;

/* Replaces the case's whole mesh by this rank's leaves: those of the state file `restart` if there
 * is one and the case adapts, and else those that `refine` asks for. Free the refinement whatever
 * the outcome, and after the mesh. */
weir_status wr_refinement_init(wr_refinement *self, wr_case *script, wr_mesh *mesh,
                               const wr_load *load, wr_team *team, const char *restart,
                               wr_size_check size);
void wr_refinement_free(wr_refinement *self);

/* Whether there is room for the forest that the marks would give. */
weir_status wr_refinement_check(const wr_refinement *self, const wr_marks *marks,
                                wr_size_check size);

/* Changes the forest, and replaces the mesh and the solution where they stand. The solution's
 * values are carried over, with its auxiliary fields made anew, or else left as zeros. */
weir_status wr_refinement_apply(wr_refinement *self, const wr_marks *marks, wr_mesh *mesh,
                                wr_solution *solution, bool carrying);

json_t *wr_describe_adapt_record(const wr_adapt_record *record);
void wr_read_adapt_record(const json_t *saved, wr_adapt_record *record); /* takes NULL */

#endif
