#include "io/plot.h"

#include <math.h>
#include <string.h>

double wr_shown_value(wr_shown shown, const double *values, int stride) {
  double value = values[shown.first * stride];
  for (int c = 1; c < shown.components; c++)
    value = hypot(value, values[(shown.first + c) * stride]);
  return value;
}

void wr_figure_range(const wr_figure *figure, wr_axes *axes, double margin) {
  const double least_share = 1e-10; /* of the greatest value, so that round-off sets no scale */
  const weir_picture *picture = figure->picture;
  if (axes->log) axes->low[1] = fmax(axes->low[1], least_share * axes->high[1]);
  wr_axes_open(axes, margin);
  if (picture->has_range) axes->low[1] = picture->range[0], axes->high[1] = picture->range[1];
}

static weir_status show_field(wr_figure *figure, const char *name) {
  WR_TRY(wr_readout_add_named(&figure->readout, name));
  wr_shown shown = {name, wr_readout_find(&figure->readout, name), 1};
  if (shown.first == WR_NONE) {
    int component = 0;
    const wr_derived *vector = wr_model_find_derived(figure->solution->model, name, &component);
    shown = (wr_shown){vector->components > 1 ? wr_format(&figure->pool, "|%s|", name) : name,
                       wr_readout_find(&figure->readout, vector->column[0]), vector->components};
  }
  figure->field[figure->fields++] = shown;
  return WEIR_OK;
}

/* By default, curves show the variables in which states are written, and the case's own fields. */
static weir_status choose_fields(wr_figure *figure) {
  const wr_model *model = figure->solution->model;
  const json_t *given = json_object_get(model->source, "given");
  figure->field =
      WR_NEW(&figure->pool, wr_shown, 1 + json_array_size(given) + (size_t)model->derived_fields);
  if (figure->picture->field) return show_field(figure, figure->picture->field);
  for (size_t g = 0; g < json_array_size(given); g++) {
    const char *name = json_string_value(json_array_get(given, g));
    if (name) WR_TRY(show_field(figure, name));
  }
  for (int f = 0; f < model->derived_fields && model->dimension == 1; f++)
    if (model->derived[f].chosen) WR_TRY(show_field(figure, model->derived[f].name));
  return figure->fields ? WEIR_OK : show_field(figure, model->field[0]);
}

const char *wr_plot_title(wr_pool *pool, const wr_solution *solution, const json_t *run) {
  return wr_format(pool, "%s, %s, order %d, %lld cells, limiter %s",
                   wr_json_get_text(run, "case", "state"),
                   solution->model->steady ? wr_format(pool, "step %lld", (long long)solution->step)
                                           : wr_format(pool, "t = %g", solution->time),
                   solution->order, (long long)wr_mesh_cell_total(solution->mesh),
                   wr_json_get_text(run, "limiter", "unknown"));
}

static weir_status draw(wr_figure *figure, const char *path) {
  const wr_mesh *mesh = figure->solution->mesh;
  const char *key = NULL;
  if (wr_find_window(mesh, figure->picture, &figure->window, &key) != WEIR_OK)
    return WR_BAD_INPUT("--%s: %s", key, wr_message());
  if (choose_fields(figure) != WEIR_OK) return WR_BAD_INPUT("--field: %s", wr_message());
  (mesh->dimension == 1 ? wr_draw_curves : wr_draw_map)(figure);
  const bool writer = wr_team_rank(mesh->team) == 0 && wr_team_status(mesh->team) == WEIR_OK;
  return wr_canvas_save(&figure->canvas, writer ? path : NULL);
}

weir_status wr_plot(const char *path, const wr_solution *solution, const json_t *run,
                    const weir_picture *picture) {
  const char *suffix = strrchr(path, '.');
  if (!suffix || (strcasecmp(suffix, ".png") != 0 && strcasecmp(suffix, ".svg") != 0))
    return WR_BAD_INPUT("%s: a picture's name must end in .png or .svg", path);
  wr_figure figure = {.solution = solution,
                      .picture = picture,
                      .exact = json_object_get(run, "exact"),
                      .svg = strcasecmp(suffix, ".svg") == 0};
  figure.readout = wr_readout_new(&figure.pool, solution, true);
  figure.title = wr_plot_title(&figure.pool, solution, run);
  const weir_status status = draw(&figure, path);
  wr_pool_free(&figure.pool);
  return status;
}
