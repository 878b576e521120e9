/* How a forest changes: which leaves to split and merge, and the solution on the result. All the
 * ranks of a team call these functions together, and the result does not depend on their number. */
#ifndef WR_CHANGE_H
#define WR_CHANGE_H

#include "forest/forest.h"
#include "mesh/solution.h"

/* What a leaf asks for. */
typedef struct wr_wish {
  uint8_t level; /* that it should have, at least */
  bool buffered; /* so should the leaves round it */
} wr_wish;

/* forest/marks.c. Sets level[leaf] to each one's next: its own, one more, or for a whole family one
 * less. That is the least that grants the wishes, of the rank's own leaves, as far as one change
 * can, and keeps the forest balanced. A buffer is so many cells of the wished level deep. */
typedef struct wr_marks {
  uint8_t *level;
  int64_t split, merged; /* leaves and families, on all the ranks */
} wr_marks;

wr_marks wr_mark(wr_pool *pool, const wr_forest *forest, const wr_wish *wishes, int buffer);
int64_t wr_leaves_after(const wr_forest *forest, const wr_marks *marks);

bool wr_changes_boundary(const wr_forest *forest,
                         const wr_marks *marks); /* any face with a condition */

/* The leaves that the marks make of the rank's own, and where they go. */
typedef struct wr_change {
  wr_pool pool;
  int count;
  wr_address *leaf;
  int32_t *from; /* [leaf]: the old one that it is, or is a child of, or its own first child */
  int *owner;    /* [leaf] */
} wr_change;

/* Makes the `next` forest. With no marks, the leaves are only shared out anew. */
void wr_change_init(wr_change *change, const wr_forest *forest, const wr_marks *marks,
                    wr_forest *next);
void wr_change_free(wr_change *change);

/* forest/carry.c. Fills a solution on the next forest's mesh from one on the old forest's. A child
 * has its parent's polynomial, and so is in bounds if that was. A parent has the projection of its
 * children's, with their mean, and needs the limiter. `refiners` is [split], on the nodes. */
void wr_carry(const wr_change *change, const wr_forest *forest, const wr_refiner *refiners,
              const wr_solution *old, wr_solution *next);

#endif
