/* The report on a simulation. docs/commands.md lists its keys. */
#ifndef WR_SUMMARY_H
#define WR_SUMMARY_H

#include "run/simulation.h"

/* Audits the solution as it is. There is a summary even on failure, and the caller owns it. */
weir_status wr_simulation_summarise(wr_simulation *self, json_t **summary);

#endif
