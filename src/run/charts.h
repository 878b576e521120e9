/* The charts that a run ends with: its history, and in 2D a quantity along each surface. */
#ifndef WR_CHARTS_H
#define WR_CHARTS_H

#include "run/series.h"

/* The solution must have been fetched. All the ranks call it together. */
weir_status wr_draw_charts(const wr_series *series, wr_folder *folder);

#endif
