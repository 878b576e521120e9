#include "run/frames.h"

#include <math.h>

#include "io/plot.h"
#include "io/vtk.h"

void wr_frames_init(wr_frames *frames, wr_series *series, wr_folder *folder,
                    const json_t *resumed) {
  const json_t *list = json_object_get(resumed, "frames");
  *frames = (wr_frames){series, folder, json_is_array(list) ? json_deep_copy(list) : json_array()};
}

void wr_frames_free(wr_frames *frames) {
  json_decref(frames->list);
}

static const char *surface_key(wr_folder *folder, const wr_boundary *surface) {
  return wr_format(&folder->pool, "surface.%s", surface->file);
}

static weir_status write_indexes(wr_frames *frames) {
  wr_folder *folder = frames->folder;
  const wr_case *script = &frames->series->simulation->script;
  WR_TRY(wr_write_pvd(wr_folder_file(folder, wr_folder_case_name(folder, "pvd")), frames->list,
                      "file"));
  for (int k = 0; k < script->surfaces; k++) {
    const char *key = surface_key(folder, &script->surface[k]);
    const char *name = wr_format(&folder->pool, "%s.%s.pvd", folder->stem, key);
    WR_TRY(wr_write_pvd(wr_folder_file(folder, name), frames->list, key));
  }
  return WEIR_OK;
}

weir_status wr_frames_write_indexes(wr_frames *frames) {
  wr_team *team = frames->folder->team;
  return wr_team_agree(team, wr_team_rank(team) ? WEIR_OK : write_indexes(frames));
}

weir_status wr_frames_draw(wr_frames *frames, const char *name) {
  wr_simulation *simulation = frames->series->simulation;
  json_t *run = wr_simulation_describe(simulation);
  const weir_status status = wr_plot(wr_folder_file(frames->folder, name), &simulation->solution,
                                     run, &simulation->script.drawing);
  json_decref(run);
  return wr_team_agree(frames->folder->team, status);
}

static weir_status write_volume(wr_folder *folder, const wr_solution *solution, const char *stem,
                                json_t *frame) {
  const int rank = wr_team_rank(folder->team);
  const char *name = wr_format(&folder->pool, "%s.%s", stem, folder->team ? "pvtu" : "vtu");
  const char *own = folder->team ? wr_format(&folder->pool, "%s_%d.vtu", stem, rank) : name;
  json_object_set_new(frame, "file", json_string(name));
  WR_TRY(wr_team_agree(folder->team, wr_write_vtu(wr_folder_file(folder, own), solution)));
  if (!folder->team) return WEIR_OK;
  return wr_team_agree(
      folder->team, rank ? WEIR_OK : wr_write_pvtu(wr_folder_file(folder, name), solution, stem));
}

static weir_status write_surface(wr_frames *frames, const wr_boundary *surface, const char *stem,
                                 json_t *frame) {
  wr_folder *folder = frames->folder;
  const char *key = surface_key(folder, surface),
             *name = wr_format(&folder->pool, "%s.%s.vtu", stem, key);
  json_object_set_new(frame, key, json_string(name));
  wr_skin skin;
  wr_skin_init(&skin, surface, &frames->series->on_surfaces);
  const bool writer = skin.rows && wr_team_status(folder->team) == WEIR_OK;
  const weir_status status =
      writer ? wr_write_skin_vtu(wr_folder_file(folder, name), &skin) : WEIR_OK;
  wr_skin_free(&skin);
  return wr_team_agree(folder->team, status);
}

static bool has_pictures(const wr_case *script) {
  return script->picture && script->output_every > 0;
}

static weir_status write_frame(wr_frames *frames, json_t *frame) {
  wr_folder *folder = frames->folder;
  const wr_simulation *simulation = frames->series->simulation;
  const wr_case *script = &simulation->script;
  const char *stem =
      wr_format(&folder->pool, "%s_%04zu", folder->stem, json_array_size(frames->list));
  if (script->vtu) WR_TRY(write_volume(folder, &simulation->solution, stem, frame));
  for (int k = 0; k < script->surfaces; k++)
    WR_TRY(write_surface(frames, &script->surface[k], stem, frame));
  if (has_pictures(script))
    WR_TRY(wr_frames_draw(frames, wr_format(&folder->pool, "%s.%s", stem, script->picture)));
  json_array_append(frames->list, frame);
  return wr_frames_write_indexes(frames);
}

weir_status wr_frames_add(wr_frames *frames) {
  wr_simulation *simulation = frames->series->simulation;
  const wr_case *script = &simulation->script;
  const bool whole = script->vtu || has_pictures(script);
  if (whole) WR_TRY(wr_simulation_fetch(simulation));
  WR_TRY(wr_series_add_frame(frames->series));
  const double clock = wr_solution_clock(&simulation->solution);
  const json_t *last = json_array_get(frames->list, json_array_size(frames->list) - 1);
  if ((!whole && !script->surfaces) || wr_json_get_number(last, "time", NAN) == clock)
    return WEIR_OK;
  json_t *frame = json_pack("{sf}", "time", clock);
  const weir_status status = write_frame(frames, frame);
  json_decref(frame);
  return status;
}
