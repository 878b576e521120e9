/* Reasons to doubt a result that is no failure. Each is a text that says what is wrong and what to
 * do. All the ranks of a team call these together, and get the same list, which the caller owns. */
#ifndef WR_WARNINGS_H
#define WR_WARNINGS_H

#include "run/simulation.h"

/* Those that follow from the case alone, so are known once it is loaded and never change. */
json_t *wr_case_warnings(const wr_simulation *simulation);

/* Those of the case, followed by those about the run so far. The solution must have been fetched
 * and audited.
 */
json_t *wr_all_warnings(const wr_simulation *simulation);

#endif
