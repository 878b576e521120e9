#include "run/charts.h"

#include <math.h>
#include <string.h>

#include "analysis/skin.h"
#include "io/chart.h"
#include "io/plot.h"

/* A history is drawn from the tables, since they have the rows from before any restart. */
typedef struct history {
  wr_pool *pool;
  const wr_series *series;
  wr_chart *chart;
} history;

/* A steady run's start is far from its answer, and would hide how well that has settled. */
static wr_panel *add_panel(const history *self, const char *label) {
  wr_panel *panel = wr_chart_add_panel(self->chart, label);
  if (panel && self->series->simulation->script.model.steady) panel->settled_from = 0.1;
  return panel;
}

static void add_residual(const history *self) {
  int rows = 0;
  const double *table = wr_table_read(self->pool, &self->series->table[WR_RESIDUAL], 1, 2, &rows);
  wr_panel *panel = rows ? wr_chart_add_panel(self->chart, "residual") : NULL;
  if (panel) panel->log = true;
  wr_panel_add_curve(panel, (wr_curve){"", rows, table, table + rows});
}

/* A panel for each coefficient if there are any, and else for each component of the total. */
static void add_forces(const history *self) {
  enum { BEFORE = 2 }; /* columns: the clock and the group */
  const wr_measures *measures = &self->series->simulation->measures;
  const int groups = measures->script->forces, *first = measures->first_column;
  const int columns = BEFORE + first[WR_FORCE_PARTS];
  if (!groups) return;
  int rows = 0;
  const double *table =
      wr_table_read(self->pool, &self->series->table[WR_FORCES], groups, columns, &rows);
  const bool coefficients = first[WR_CM] > first[WR_CL];
  for (int c = first[coefficients ? WR_CL : WR_TOTAL];
       c < first[coefficients ? WR_FORCE_PARTS : WR_PRESSURE]; c++) {
    const char *name = measures->force_column[c];
    wr_panel *panel = add_panel(
        self,
        groups > 1 ? name : wr_format(self->pool, "%s of %s", name, measures->script->force->name));
    for (int g = 0; g < groups; g++) {
      const double *own = table + (int64_t)g * columns * rows;
      wr_panel_add_curve(panel, (wr_curve){measures->script->force[g].name, rows, own,
                                           own + (int64_t)(BEFORE + c) * rows});
    }
  }
}

static void add_integrals(const history *self) {
  const wr_measures *measures = &self->series->simulation->measures;
  int rows = 0;
  const double *table = wr_table_read(self->pool, &self->series->table[WR_INTEGRALS], 1,
                                      1 + measures->integrals, &rows);
  for (int k = 0; k < measures->integrals; k++)
    wr_panel_add_curve(add_panel(self, measures->integral_column[k]),
                       (wr_curve){"", rows, table, table + (int64_t)(1 + k) * rows});
}

enum { ARC_LENGTH = 2 }; /* an abscissa besides the axes */

/* x, as is usual, or else y, if at most a tenth of the wall's length stands square to it. */
static int choose_abscissa(const wr_skin *skin) {
  double length = 0, square_to[2] = {0}, span[2] = {0};
  for (int k = 0; k < skin->boundary->faces; k++) {
    const double *start = skin->rows + skin->face[k].first * skin->width + WR_SKIN_X;
    const double *end = start + (skin->face[k].points - 1) * skin->width;
    const double chord = hypot(end[0] - start[0], end[1] - start[1]);
    length += chord;
    for (int d = 0; d < 2; d++) {
      span[d] += fabs(end[d] - start[d]);
      if (fabs(end[d] - start[d]) < 0.05 * chord) square_to[d] += chord;
    }
  }
  const int axis = span[1] > 2 * span[0];
  return square_to[axis] <= 0.1 * length ? axis : ARC_LENGTH;
}

static void add_wall(wr_chart *chart, wr_skin *skin, int column) {
  const int count = (int)skin->points + skin->boundary->faces, abscissa = choose_abscissa(skin);
  double *across = WR_NEW(&skin->pool, double, count), *values = WR_NEW(&skin->pool, double, count);
  double arc = 0;
  int placed = 0;
  for (int k = 0; k < skin->boundary->faces; k++) {
    const double *row = skin->rows + skin->face[k].first * skin->width;
    if (skin->boundary->starts[k]) across[placed] = values[placed] = NAN, placed++, arc = 0;
    for (int i = 0; i < skin->face[k].points; i++, row += skin->width, placed++) {
      const double *x = row + WR_SKIN_X;
      if (i) arc += hypot(x[0] - x[-skin->width], x[1] - x[1 - skin->width]);
      across[placed] = abscissa == ARC_LENGTH ? arc : x[abscissa];
      values[placed] = row[WR_SKIN_VALUES + column];
    }
  }
  const char *name = skin->readout->column[column];
  chart->across = (const char *[]){"x", "y", "arc length"}[abscissa];
  chart->panels = 1;
  chart->panel[0] =
      (wr_panel){.label = wr_format(&skin->pool, "%s on %s", name, skin->boundary->name),
                 .inverted = strcmp(name, "cp") == 0,
                 .curves = 1,
                 .curve = {{"", placed, across, values}}};
}

static weir_status draw_surface(const wr_series *series, wr_folder *folder, wr_chart chart,
                                const wr_boundary *surface) {
  int column = wr_readout_find(&series->on_surfaces, "cp");
  if (column == WR_NONE) column = wr_readout_find(&series->on_surfaces, "p");
  wr_skin skin;
  wr_skin_init(&skin, surface, &series->on_surfaces);
  weir_status status = WEIR_OK;
  if (skin.rows && wr_team_status(folder->team) == WEIR_OK) {
    add_wall(&chart, &skin, column == WR_NONE ? 0 : column);
    const char *name = wr_format(&skin.pool, "%s.surface.%s.%s", folder->stem, surface->file,
                                 series->simulation->script.picture);
    status = wr_draw_chart(wr_folder_file(folder, name), &chart);
  }
  wr_skin_free(&skin);
  return wr_team_agree(folder->team, status);
}

static weir_status draw_history(const wr_series *series, wr_folder *folder, wr_chart chart) {
  const wr_case *script = &series->simulation->script;
  wr_pool pool = {0};
  const history self = {&pool, series, &chart};
  chart.across = script->model.steady ? "step" : "t";
  add_residual(&self);
  add_forces(&self);
  add_integrals(&self);
  const char *name = wr_format(&pool, "%s.history.%s", folder->stem, script->picture);
  const weir_status status =
      chart.panels ? wr_draw_chart(wr_folder_file(folder, name), &chart) : WEIR_OK;
  wr_pool_free(&pool);
  return status;
}

weir_status wr_draw_charts(const wr_series *series, wr_folder *folder) {
  wr_simulation *simulation = series->simulation;
  const wr_case *script = &simulation->script;
  json_t *run = wr_simulation_describe(simulation);
  const wr_chart empty = {.title = wr_plot_title(&folder->pool, &simulation->solution, run),
                          .svg = strcmp(script->picture, "svg") == 0};
  json_decref(run);
  for (int k = 0; k < script->surfaces && script->model.dimension == 2; k++)
    WR_TRY(draw_surface(series, folder, empty, &script->surface[k]));
  return wr_team_agree(folder->team,
                       wr_team_rank(folder->team) ? WEIR_OK : draw_history(series, folder, empty));
}
