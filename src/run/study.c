/* weir_verify, weir_bench and weir_test_device. The experiments are Lua, under lua/weir/studies/;
 * this file lets them run the built-in cases and see the results. */
#include <stdlib.h>
#include <string.h>

#include "base/source_files.h"
#include "base/system.h"
#include "layout/footprint.h"
#include "run/simulation.h"
#include "run/summary.h"
#include "script/interpreter.h"
#include "solver/measure.h"

enum { MOST_HELD = 8 };

typedef struct study {
  const char *module, *name;
  bool quick;
  weir_options options;
  weir_line_printer print;
  void *print_context;
  char **report;
  json_t *device;
  lua_State *lua;
  wr_simulation *simulation; /* in hand, one of: */
  wr_simulation held[MOST_HELD];
} study;

static study *study_of(lua_State *lua) {
  return lua_touserdata(lua, lua_upvalueindex(1));
}

static void push_taken(lua_State *lua, json_t *value) {
  wr_lua_push_json(lua, value);
  json_decref(value);
}

static void take_in_hand(lua_State *lua, int argument) {
  const lua_Integer place = luaL_optinteger(lua, argument, 1);
  luaL_argcheck(lua, place >= 1 && place <= MOST_HELD, argument, "no such place");
  study_of(lua)->simulation = &study_of(lua)->held[place - 1];
}

/* start(case, settings, place): replaces the simulation in that place, by default the first, and
 * any in later places. It is then the one in hand. */
static int start(lua_State *lua) {
  enum { MOST = 32 };
  study *self = study_of(lua);
  take_in_hand(lua, 3);
  const char *settings[MOST],
      *path = lua_pushfstring(lua, WR_BUILT_IN "cases/%s.lua", luaL_checkstring(lua, 1));
  weir_options options = WEIR_OPTIONS;
  options.device = self->options.device;
  options.listener = self->options.listener;
  options.listener_context = self->options.listener_context;
  options.settings = settings;
  luaL_checkstack(lua, MOST, NULL);
  while (options.setting_count < MOST && lua_geti(lua, 2, options.setting_count + 1) == LUA_TSTRING)
    settings[options.setting_count++] = lua_tostring(lua, -1);
  for (int k = 0; k < self->options.setting_count && options.setting_count < MOST; k++)
    settings[options.setting_count++] = self->options.settings[k];
  for (wr_simulation *old = self->simulation; old < self->held + MOST_HELD; old++)
    wr_simulation_free(old);
  if (wr_simulation_load(self->simulation, path, &options, true) != WEIR_OK ||
      wr_simulation_start(self->simulation) != WEIR_OK)
    return luaL_error(lua, "%s", wr_message());
  return 0;
}

/* time(steps, place): takes that simulation in hand, and gives its ns a node a stage over so many
 * steps. */
static int time_steps(lua_State *lua) {
  take_in_hand(lua, 2);
  wr_simulation *simulation = study_of(lua)->simulation;
  const double began = simulation->seconds.stepping;
  const double before = simulation->node_stages;
  if (wr_simulation_try(simulation, simulation->script.stop, (int)luaL_checkinteger(lua, 1)) !=
      WEIR_OK)
    return luaL_error(lua, "%s", wr_message());
  if (simulation->node_stages == before)
    return luaL_error(lua, "time.stop is too soon for the benchmark");
  lua_pushnumber(lua,
                 1e9 * (simulation->seconds.stepping - began) / (simulation->node_stages - before));
  return 1;
}

/* sample(): the ns a node that it takes to measure the integrals and forces of the one in hand. */
static int sample(lua_State *lua) {
  wr_simulation *simulation = study_of(lua)->simulation;
  const double began = wr_seconds();
  if (wr_simulation_measure(simulation) != WEIR_OK) return luaL_error(lua, "%s", wr_message());
  lua_pushnumber(lua,
                 1e9 * (wr_seconds() - began) / (double)wr_solution_nodes(&simulation->solution));
  return 1;
}

/* describe(): the simulation in hand, as it is. */
static int describe(lua_State *lua) {
  const wr_simulation *simulation = study_of(lua)->simulation;
  push_taken(lua, json_pack("{sO*sosssIsIsIsI}", "tuning", simulation->tuning, "device",
                            wr_json_text(simulation->device.name), "schedule",
                            simulation->layout.recipe.gpu ? "gpu" : "cpu", "cells",
                            (json_int_t)wr_mesh_cell_total(&simulation->mesh), "dofs",
                            (json_int_t)wr_solution_nodes(&simulation->solution), "steps",
                            (json_int_t)simulation->pace.steps, "cells_searched",
                            (json_int_t)simulation->pace.searched));
  return 1;
}

/* finish(): the summary at the case's stop, or nil and why not. */
static int finish(lua_State *lua) {
  wr_simulation *simulation = study_of(lua)->simulation;
  bool stopped = false;
  json_t *summary = NULL;
  weir_status status = wr_simulation_advance(simulation, simulation->script.stop, &stopped);
  if (status == WEIR_OK) status = wr_simulation_summarise(simulation, &summary);
  push_taken(lua, summary);
  if (status == WEIR_OK) return 1;
  lua_pushnil(lua);
  lua_pushstring(lua, wr_message());
  return 2;
}

/* measures_at(time): goes on to that time, and gives the summary's `integrals` and `forces`. */
static int measures_at(lua_State *lua) {
  wr_simulation *simulation = study_of(lua)->simulation;
  bool stopped = false;
  if (wr_simulation_advance(simulation, luaL_checknumber(lua, 1), &stopped) != WEIR_OK ||
      wr_simulation_measure(simulation) != WEIR_OK)
    return luaL_error(lua, "%s", wr_message());
  json_t *measures = json_object();
  wr_measures_describe(&simulation->measures, measures);
  push_taken(lua, measures);
  return 1;
}

/* nodes(): a list with each node's x, its weight in an integral and the first variable there. */
static int nodes(lua_State *lua) {
  wr_simulation *simulation = study_of(lua)->simulation;
  if (wr_simulation_fetch(simulation) != WEIR_OK) return luaL_error(lua, "%s", wr_message());
  const wr_batch *batch = simulation->layout.batch;
  const wr_cells *cells = &simulation->solution.mesh->cells[batch->cells->shape->id];
  const wr_basis *basis = &batch->kind.element->basis;
  wr_weigher weigher = wr_weigher_new(&simulation->pool, cells, basis);
  wr_mapping mapping = wr_mapping_new(&simulation->pool, cells, &basis->nodes);
  lua_newtable(lua);
  for (int cell = 0; cell < cells->count; cell++) {
    wr_weigh(&weigher, cell);
    wr_mapping_place(&mapping, cell);
    const double *u = wr_solution_cell(&simulation->solution, (int)cells->shape->id, cell);
    for (int i = 0; i < mapping.points; i++) {
      double x[3];
      wr_mapping_point(&mapping, i, x);
      push_taken(lua, json_pack("{sfsfsfsf}", "x", x[0], "y", x[1], "weight", weigher.weight[i],
                                "value", u[i * simulation->script.model.variables]));
      lua_seti(lua, -2, (lua_Integer)cell * mapping.points + i + 1);
    }
  }
  return 1;
}

/* measure(): the solver's costs, and the device's memory bandwidth. It ends the simulation. */
static int measure(lua_State *lua) {
  wr_simulation *simulation = study_of(lua)->simulation;
  wr_costs costs;
  if (wr_measure_solver(&simulation->pool, &simulation->solver, &costs) != WEIR_OK)
    return luaL_error(lua, "%s", wr_message());
  const wr_footprint footprint = wr_layout_footprint(&simulation->layout);
  push_taken(lua, json_pack("{sosfsfsfsfsf}", "stages",
                            wr_json_numbers(costs.stage, simulation->layout.plan.stages), "control",
                            costs.control, "streamed", costs.streamed, "bandwidth", costs.bandwidth,
                            "device_bytes",
                            footprint.device - footprint.private_memory - footprint.in_groups,
                            "host_bytes", footprint.host));
  return 1;
}

/* record(list): keeps measurements for the device last used. Returns why not, if it cannot. */
static int record(lua_State *lua) {
  json_t *list = wr_lua_to_json(lua, 1);
  const weir_status status =
      wr_write_record(&study_of(lua)->simulation->device, WR_OPERATORS_TOPIC, list);
  json_decref(list);
  lua_pushstring(lua, status == WEIR_OK ? NULL : wr_message());
  return 1;
}

/* about(): the version, the device, and the settings that the user gave. */
static int about(lua_State *lua) {
  const study *self = study_of(lua);
  json_t *settings = json_array();
  for (int k = 0; k < self->options.setting_count; k++)
    json_array_append_new(settings, wr_json_text(self->options.settings[k]));
  push_taken(lua,
             json_pack("{sssosbso}", "version", weir_version(), "device", json_incref(self->device),
                       "clblast", wr_has_clblast(), "settings", settings));
  return 1;
}

static int print_line(lua_State *lua) {
  const study *self = study_of(lua);
  if (self->print) self->print(self->print_context, luaL_checkstring(lua, 1));
  return 0;
}

/* The module is function(host, name, quick), and gives a report with `passed`, or nil and a reason.
 */
static weir_status conduct(void *context) {
  static const luaL_Reg host[] = {
      {"start", start},      {"finish", finish},   {"sample", sample},           {"nodes", nodes},
      {"measure", measure},  {"time", time_steps}, {"describe", describe},       {"record", record},
      {"print", print_line}, {"about", about},     {"measures_at", measures_at}, {NULL, NULL}};
  study *self = context;
  wr_device_info device;
  WR_TRY(wr_choose_device(&self->held->pool, self->options.device, true, 0, &device));
  self->device = wr_describe_device(&device);
  lua_State *lua = self->lua = wr_lua_new();
  lua_getglobal(lua, "require");
  lua_pushstring(lua, self->module);
  if (lua_pcall(lua, 1, 1, 0) != LUA_OK) return WR_FAILED("%s", lua_tostring(lua, -1));
  lua_newtable(lua);
  lua_pushlightuserdata(lua, self);
  luaL_setfuncs(lua, host, 1);
  lua_pushstring(lua, self->name);
  lua_pushboolean(lua, self->quick);
  if (lua_pcall(lua, 3, 2, 0) != LUA_OK) return WR_FAILED("%s", lua_tostring(lua, -1));
  if (lua_isnil(lua, -2)) return WR_BAD_INPUT("%s", lua_tostring(lua, -1));
  json_t *report = wr_lua_to_json(lua, -2);
  const bool passed = wr_json_get_flag(report, "passed");
  if (self->report) *self->report = wr_json_dump(report);
  json_decref(report);
  return passed ? WEIR_OK : WR_FAILED("some figures were missed");
}

static weir_status run_study(study self) {
  if (self.report) *self.report = NULL;
  const weir_status status = wr_guarded(conduct, &self);
  json_decref(self.device);
  if (self.lua) lua_close(self.lua);
  for (int k = 0; k < MOST_HELD; k++) wr_simulation_free(&self.held[k]);
  return status;
}

weir_status weir_verify(const char *name, int quick, const weir_options *options,
                        weir_line_printer print, void *context, char **report) {
  return run_study((study){"weir.studies.verify", name, quick, wr_complete_options(options), print,
                           context, .report = report});
}

weir_status weir_bench(const char *name, int quick, const weir_options *options,
                       weir_line_printer print, void *context, char **report) {
  return run_study((study){"weir.studies.bench", name, quick, wr_complete_options(options), print,
                           context, .report = report});
}

weir_status weir_test_device(int quick, const weir_options *options, weir_line_printer print,
                             void *context, char **report) {
  return run_study((study){"weir.studies.known_answers", NULL, quick, wr_complete_options(options),
                           print, context, .report = report});
}
