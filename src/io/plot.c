#include "io/plot.h"

#include <math.h>
#include <string.h>

void wr_open_range(double *low, double *high) {
  if (!(*low <= *high)) *low = *high = 0;
  const double size = fmax(fabs(*low), fabs(*high));
  if (*high - *low > 1e-6 * size) return;
  *low -= size > 0 ? 0.1 * size : 1;
  *high += size > 0 ? 0.1 * size : 1;
}

static weir_status choose_fields(wr_figure *figure, const char *name) {
  const wr_model *model = figure->solution->model;
  const json_t *given = json_object_get(model->source, "given");
  for (size_t g = 0; g < json_array_size(given) && !name && figure->fields < WR_MAX_VARIABLES;
       g++) {
    const char *own = json_string_value(json_array_get(given, g));
    figure->field[figure->fields] = own ? wr_model_find_field(model, own) : -1;
    figure->fields += figure->field[figure->fields] >= 0;
  }
  if (figure->fields) return WEIR_OK;
  figure->fields = 1;
  figure->field[0] = name ? wr_model_find_field(model, name) : 0;
  if (figure->field[0] >= 0) return WEIR_OK;
  const char *names = model->field[0];
  for (int f = 1; f < model->fields; f++)
    names = wr_format(&figure->pool, "%s, %s", names, model->field[f]);
  return WR_BAD_INPUT("there is no field '%s' to draw; the fields are %s", name, names);
}

weir_status wr_plot(const char *path, const wr_solution *solution, const json_t *run,
                    const char *field) {
  const char *suffix = strrchr(path, '.');
  if (!suffix || (strcasecmp(suffix, ".png") != 0 && strcasecmp(suffix, ".svg") != 0))
    return WR_BAD_INPUT("%s: a picture's name must end in .png or .svg", path);
  wr_figure figure = {.solution = solution,
                      .exact = json_object_get(run, "exact"),
                      .svg = strcasecmp(suffix, ".svg") == 0};
  figure.title = wr_format(&figure.pool, "%s, t = %g, order %d, %lld cells, limiter %s",
                           wr_json_get_text(run, "case", "state"), solution->time, solution->order,
                           (long long)wr_mesh_cell_total(solution->mesh),
                           wr_json_get_text(run, "limiter", "unknown"));
  weir_status status = choose_fields(&figure, field);
  if (status == WEIR_OK) {
    (solution->mesh->dimension == 1 ? wr_draw_curves : wr_draw_map)(&figure);
    wr_team *team = solution->mesh->team;
    status = wr_canvas_save(
        &figure.canvas, wr_team_rank(team) == 0 && wr_team_status(team) == WEIR_OK ? path : NULL);
  }
  wr_pool_free(&figure.pool);
  return status;
}
