#include "script/case.h"

#include <math.h>
#include <string.h>

#include "base/source_files.h"
#include "script/depth.h"
#include "script/interpreter.h"

/* These stay at the bottom of the Lua stack. The names of the given variables follow them. */
enum { DRIVER = 1, EXPLAIN, INITIAL, EXACT, NAMES };

static weir_status protected_call(lua_State *lua, int arguments, int results) {
  if (lua_pcall(lua, arguments, results, EXPLAIN) == LUA_OK) return WEIR_OK;
  wr_set_message("%s", lua_tostring(lua, -1));
  lua_pop(lua, 1);
  return WEIR_BAD_INPUT;
}

/* Calls a function of lua/weir/driver.lua. Takes over `argument`. `result` may be NULL. */
static weir_status call_driver(wr_case *self, const char *name, json_t *argument, json_t **result) {
  lua_getfield(self->lua, DRIVER, name);
  wr_lua_push_json(self->lua, argument);
  json_decref(argument);
  WR_TRY(protected_call(self->lua, 1, 1));
  if (result) *result = wr_lua_to_json(self->lua, -1);
  lua_pop(self->lua, 1);
  return WEIR_OK;
}

double wr_case_last_time(const wr_case *self) {
  return self->goal > 0 ? 0 : self->stop;
}

const char *wr_case_resolve(wr_case *self, const char *path) {
  const char *slash = strrchr(self->path, '/');
  const int folder = slash && *path != '/' ? (int)(slash + 1 - self->path) : 0;
  return wr_format(&self->pool, "%.*s%s", folder, self->path, path);
}

static void read_mesh(wr_case *self, const json_t *mesh) {
  self->mesh_place = wr_json_get_text(mesh, "where", "");
  const json_t *pairs = json_object_get(mesh, "pairs");
  wr_gmsh *gmsh = &self->gmsh;
  *gmsh =
      (wr_gmsh){wr_json_get_text(mesh, "file", NULL), self->mesh_place, (int)json_array_size(pairs),
                wr_alloc(&self->pool, json_array_size(pairs), sizeof *gmsh->pair)};
  for (size_t k = 0; k < 2 * json_array_size(pairs); k++)
    gmsh->pair[k / 2][k % 2] =
        json_string_value(json_array_get(json_array_get(pairs, k / 2), k % 2));
  if (gmsh->path) gmsh->path = wr_case_resolve(self, gmsh->path);
  wr_box *box = &self->box;
  box->shape = wr_shape_named(wr_json_get_text(mesh, "shape", ""));
  box->mapped = wr_json_get_flag(mesh, "mapped");
  box->order = wr_json_get_int(mesh, "order", 1);
  for (size_t d = 0; d < 3; d++) {
    box->lower[d] = json_number_value(json_array_get(json_object_get(mesh, "lower"), d));
    box->upper[d] = json_number_value(json_array_get(json_object_get(mesh, "upper"), d));
    box->cubes[d] = (int)json_integer_value(json_array_get(json_object_get(mesh, "cells"), d));
    box->periodic[d] = json_is_true(json_array_get(json_object_get(mesh, "periodic"), d));
  }
}

static void read_drawing(weir_picture *drawing, const json_t *output) {
  const json_t *view = json_object_get(output, "view"), *range = json_object_get(output, "range");
  const json_t *slice = json_object_get(output, "slice");
  const size_t axes = json_array_size(json_array_get(view, 0));
  *drawing = (weir_picture){
      .size = sizeof *drawing,
      .field = wr_json_get_text(output, "field", NULL),
      .view_axes = axes == json_array_size(json_array_get(view, 1)) ? (int)axes : WR_NONE,
      .has_range = range != NULL,
      .log = wr_json_get_flag(output, "log"),
      .mesh_lines = wr_json_get_flag(output, "mesh_lines")};
  for (size_t k = 0; k < 2; k++) wr_json_read_numbers(json_array_get(view, k), 3, drawing->view[k]);
  wr_json_read_numbers(range, 2, drawing->range);
  wr_json_read_numbers(json_object_get(slice, "point"), 3, drawing->slice_point);
  wr_json_read_numbers(json_object_get(slice, "normal"), 3, drawing->slice_normal);
}

static void read_refining(wr_refining *refining, const json_t *all) {
  const json_t *source = json_object_get(all, "refining");
  *refining = (wr_refining){.wanted = source != NULL,
                            .place = wr_json_get_text(source, "where", ""),
                            .everywhere = wr_json_get_int(source, "everywhere", WR_NONE),
                            .levels = wr_json_get_int(source, "levels", 0),
                            .every = wr_json_get_int(source, "every", 0),
                            .refine_above = wr_json_get_number(source, "refine_above", 0),
                            .coarsen_below = wr_json_get_number(source, "coarsen_below", 0),
                            .max_cells = wr_json_get_number(source, "max_cells", 0)};
}

static void read_settings(wr_case *self) {
  const json_t *all = self->settings, *limiter = json_object_get(all, "limiter");
  const json_t *time = json_object_get(all, "time"), *output = json_object_get(all, "output");
  const json_t *audit = json_object_get(all, "audit");
  read_mesh(self, json_object_get(all, "mesh"));
  self->method =
      (wr_method){.order = wr_json_get_int(all, "order", 0),
                  .time_method = wr_json_get_text(time, "method", ""),
                  .limiter = wr_json_get_text(limiter, "method", ""),
                  .schedule = wr_json_get_text(all, "schedule", ""),
                  .operators = wr_json_get_text(all, "operators", ""),
                  .iterations = wr_json_get_int(limiter, "iterations", 0),
                  .tolerance = wr_json_get_number(limiter, "tolerance", 0),
                  .single = strcmp(wr_json_get_text(all, "precision", ""), "single") == 0};
  read_refining(&self->refining, all);
  self->method.hanging = wr_json_get_flag(json_object_get(all, "refining"), "hanging");
  self->interpolate = strcmp(wr_json_get_text(all, "initial_method", ""), "interpolate") == 0;
  self->from = wr_json_get_text(all, "from", NULL);
  if (self->from) self->from = wr_case_resolve(self, self->from);
  self->has_outside = wr_json_get_flag(all, "has_outside");
  self->sample_every = wr_json_get_number(output, "sample_every", 0);
  self->has_exact = wr_json_get_flag(all, "has_exact");
  self->stop = wr_json_get_number(time, "stop", 0);
  self->cfl = wr_json_get_number(time, "cfl", 0);
  self->dt = wr_json_get_number(time, "dt", 0);
  self->goal = wr_json_get_number(time, "steady", 0);
  self->lower_orders =
      json_object_get(time, "lower_orders") ? wr_json_get_flag(time, "lower_orders") : WR_NONE;
  self->averaging = wr_json_get_flag(time, "averaging");
  self->output_every = wr_json_get_number(output, "every", 0);
  self->checkpoint_every = wr_json_get_number(output, "checkpoint_every", 0);
  self->vtu = wr_json_get_flag(output, "vtu");
  self->picture =
      wr_json_get_text(output, "picture", wr_json_get_flag(output, "picture") ? "png" : NULL);
  read_drawing(&self->drawing, output);
  self->averages_from = wr_json_get_number(json_object_get(output, "averages"), "from", NAN);
  self->audit_samples = wr_json_get_int(audit, "samples", 0);
  self->audit_every_step = wr_json_get_flag(audit, "every_step");
}

static const char *stem(wr_pool *pool, const char *path) {
  const char *slash = strrchr(path, '/');
  char *name = wr_format(pool, "%s", slash ? slash + 1 : path), *dot = strrchr(name, '.');
  if (dot && dot != name) *dot = '\0';
  return name;
}

static weir_status load(wr_case *self, const char *path, const char *text,
                        const char *const *settings, int count) {
  *self = (wr_case){.lua = wr_lua_new()};
  WR_TRY(wr_check_source_folder());
  lua_State *lua = self->lua;
  self->path = wr_format(&self->pool, "%s", path);
  self->name = stem(&self->pool, path);
  if (luaL_dostring(lua, "return (require 'weir.driver')"))
    return WR_FAILED("the front end does not load: %s", lua_tostring(lua, -1));
  lua_getfield(lua, DRIVER, "explain");
  lua_getfield(lua, DRIVER, "load");
  lua_pushstring(lua, path);
  lua_newtable(lua);
  for (int i = 0; i < count; i++) {
    lua_pushstring(lua, settings[i]);
    lua_seti(lua, -2, i + 1);
  }
  lua_pushstring(lua, text);
  WR_TRY(protected_call(lua, 3, 3));
  self->settings = wr_lua_to_json(lua, -1);
  lua_pop(lua, 1);
  read_settings(self);
  return WEIR_OK;
}

weir_status wr_case_load(wr_case *self, const char *path, const char *const *settings, int count) {
  return load(self, path, NULL, settings, count);
}

weir_status wr_case_load_text(wr_case *self, const char *name, const char *text) {
  return load(self, name, text, NULL, 0);
}

void wr_case_free(wr_case *self) {
  if (self->lua) lua_close(self->lua);
  json_decref(self->settings);
  json_decref(self->binding);
  wr_model_free(&self->model);
  wr_pool_free(&self->pool);
  *self = (wr_case){0};
}

weir_status wr_case_map_box(wr_case *self, wr_mesh *mesh) {
  const wr_cells *cells = &mesh->cells[self->box.shape->id];
  const int dimension = mesh->dimension;
  for (int64_t node = 0; node < (int64_t)cells->count * cells->nodes; node++) {
    double *x = cells->x + node * dimension;
    lua_getfield(self->lua, DRIVER, "map");
    for (int d = 0; d < dimension; d++) lua_pushnumber(self->lua, x[d]);
    WR_TRY(protected_call(self->lua, dimension, dimension));
    for (int d = 0; d < dimension; d++) x[d] = lua_tonumber(self->lua, d - dimension);
    lua_pop(self->lua, dimension);
  }
  return wr_box_check_mapped(&self->box, mesh);
}

weir_status wr_case_refine(wr_case *self, int points, const double *x, int *level) {
  const int dimension = self->model.dimension;
  *level = 0;
  for (int i = 0; i < points; i++) {
    lua_getfield(self->lua, DRIVER, "refine");
    for (int d = 0; d < dimension; d++) lua_pushnumber(self->lua, x[d * points + i]);
    WR_TRY(protected_call(self->lua, dimension, 1));
    *level = (int)fmax(*level, lua_tonumber(self->lua, -1));
    lua_pop(self->lua, 1);
  }
  return WEIR_OK;
}

weir_status wr_case_bind(wr_case *self, const wr_mesh *mesh) {
  json_t *groups = json_array();
  for (int g = 0; g < mesh->groups; g++) {
    const wr_group *group = &mesh->group[g];
    json_array_append_new(
        groups, json_pack("{so*so*}", "name", group->name ? wr_json_text(group->name) : NULL,
                          "number", group->numbered ? json_integer(group->number) : NULL));
  }
  WR_TRY(call_driver(self, "bind",
                     json_pack("{sisoso}", "dimension", mesh->dimension, "groups", groups, "depths",
                               wr_boundary_depths(mesh, &self->box)),
                     &self->binding));
  const json_t *binding = self->binding;
  if (!wr_model_parse(json_object_get(binding, "model"), &self->model))
    return WR_FAILED("%s: the front end traced a malformed model", self->path);
  self->method.shock_capturing = wr_json_get_text(binding, "shock_capturing", "");
  self->method.overintegrate[0] = wr_json_get_flag(binding, "gauss_if_affine");
  self->method.overintegrate[1] = wr_json_get_flag(binding, "gauss_if_curved");
  const char *indicator = wr_json_get_text(self->model.source, "refinement_indicator", NULL);
  if (indicator)
    self->refining.indicator = wr_model_find_derived(&self->model, indicator, &(int){0});
  self->initial_place = wr_json_get_text(binding, "initial_place", "");
  self->exact_place = wr_json_get_text(binding, "exact_place", "");
  self->constraint_place = WR_NEW(&self->pool, const char *, self->model.constraints);

  const json_t *given = json_object_get(self->model.source, "given");
  self->given = (int)json_array_size(given);
  self->given_name = WR_NEW(&self->pool, const char *, self->given);
  if (!lua_checkstack(self->lua, 2 * self->given + LUA_MINSTACK)) wr_out_of_memory();
  for (int v = 0; v < self->given; v++) {
    self->given_name[v] = json_string_value(json_array_get(given, (size_t)v));
    lua_pushstring(self->lua, self->given_name[v]);
  }
  return WEIR_OK;
}

weir_status wr_case_assign_conditions(wr_case *self, wr_mesh *mesh) {
  const json_t *binding = self->binding;
  int *conditions = WR_NEW(&self->pool, int, mesh->groups);
  for (int g = 0; g < mesh->groups; g++)
    conditions[g] =
        (int)json_integer_value(json_array_get(json_object_get(binding, "conditions"), (size_t)g));
  return wr_mesh_assign_conditions(mesh, conditions, wr_json_get_int(binding, "default", WR_NONE),
                                   wr_json_get_text(binding, "boundary_place", ""));
}

static weir_status find_boundaries(wr_case *self, const wr_mesh *mesh, const char *key, int *count,
                                   wr_boundary **boundaries) {
  const json_t *list = json_object_get(self->binding, key);
  *count = (int)json_array_size(list);
  *boundaries = WR_NEW(&self->pool, wr_boundary, *count);
  for (int k = 0; k < *count; k++) {
    const json_t *entry = json_array_get(list, (size_t)k);
    wr_boundary *boundary = *boundaries + k;
    boundary->name = wr_json_get_text(entry, "name", "");
    boundary->file = wr_json_get_text(entry, "file", "");
    WR_TRY(wr_find_boundary(&self->pool, mesh, wr_json_get_int(entry, "group", 0),
                            wr_json_get_text(entry, "where", ""), boundary));
  }
  return WEIR_OK;
}

weir_status wr_case_find_boundaries(wr_case *self, const wr_mesh *mesh) {
  WR_TRY(find_boundaries(self, mesh, "forces", &self->forces, &self->force));
  return find_boundaries(self, mesh, "surfaces", &self->surfaces, &self->surface);
}

const char *wr_case_output_place(const wr_case *self, const char *key) {
  const json_t *output = json_object_get(self->settings, "output");
  return wr_json_get_text(json_object_get(output, "places"), key, self->path);
}

/* Reads the value on top of the stack if it is just a number for each name, as nearly all are. */
static bool read_plainly(const wr_case *self, double *values) {
  lua_State *lua = self->lua;
  if (self->given == 1 && lua_type(lua, -1) == LUA_TNUMBER) {
    values[0] = lua_tonumber(lua, -1);
    return isfinite(values[0]);
  }
  if (!lua_istable(lua, -1)) return false;
  int entries = 0;
  for (lua_pushnil(lua); lua_next(lua, -2); lua_pop(lua, 1), entries++) {
    /* Lua keeps one copy of each short string, so a name is known by its address. */
    const void *key = lua_topointer(lua, -2);
    int v = 0;
    while (v < self->given && key != self->given_key[v]) v++;
    values[v < self->given ? v : 0] = lua_tonumberx(lua, -1, NULL);
    if (v == self->given || lua_type(lua, -1) != LUA_TNUMBER || !isfinite(values[v])) {
      lua_pop(lua, 2);
      return false;
    }
  }
  return entries == self->given;
}

/* Has the front end read it, which knows the other forms and how to say what is wrong. */
static weir_status read_carefully(const wr_case *self, bool exact, const double *x,
                                  double *values) {
  lua_State *lua = self->lua;
  lua_getfield(lua, DRIVER, "read");
  lua_pushstring(lua, exact ? "exact" : "initial");
  lua_pushvalue(lua, -3);
  for (int d = 0; d < self->model.dimension; d++) lua_pushnumber(lua, x[d]);
  WR_TRY(protected_call(lua, 2 + self->model.dimension, self->given));
  for (int v = 0; v < self->given; v++)
    values[v] = lua_isnil(lua, v - self->given) ? (double)NAN : lua_tonumber(lua, v - self->given);
  lua_pop(lua, self->given);
  return WEIR_OK;
}

weir_status wr_case_sample_auxiliary(wr_case *self, int points, const double *x, double *fields) {
  lua_State *lua = self->lua;
  const int dimension = self->model.dimension,
            count = self->model.variables - self->model.conserved;
  if (!lua_checkstack(lua, count + LUA_MINSTACK)) wr_out_of_memory();
  for (int i = 0; i < points && count; i++) {
    double point[3] = {0};
    lua_getfield(lua, DRIVER, "auxiliary");
    for (int d = 0; d < dimension; d++) lua_pushnumber(lua, point[d] = x[d * points + i]);
    if (protected_call(lua, dimension, count) != WEIR_OK)
      return WR_BAD_INPUT("%s (at %s)", wr_message(), wr_show_point(point, dimension).text);
    for (int a = 0; a < count; a++) fields[a * points + i] = lua_tonumber(lua, a - count);
    lua_pop(lua, count);
  }
  return WEIR_OK;
}

weir_status wr_case_sample(wr_case *self, const double *time, int points, const double *x,
                           double *given) {
  lua_State *lua = self->lua;
  const int dimension = self->model.dimension;
  double values[WR_MAX_VARIABLES] = {0};
  for (int v = 0; v < self->given; v++) self->given_key[v] = lua_topointer(lua, NAMES + v);
  for (int i = 0; i < points; i++) {
    double point[3] = {0};
    lua_pushvalue(lua, time ? EXACT : INITIAL);
    for (int d = 0; d < dimension; d++) lua_pushnumber(lua, point[d] = x[d * points + i]);
    if (time) lua_pushnumber(lua, *time);
    if (protected_call(lua, dimension + (time != NULL), 1) != WEIR_OK)
      return WR_BAD_INPUT("%s (at %s)", wr_message(), wr_show_point(point, dimension).text);
    const weir_status status =
        read_plainly(self, values) ? WEIR_OK : read_carefully(self, time != NULL, point, values);
    lua_pop(lua, 1);
    WR_TRY(status);
    for (int v = 0; v < self->given; v++) given[v * points + i] = values[v];
  }
  return wr_case_sample_auxiliary(self, points, x, given + self->given * points);
}

weir_status wr_case_set_levels(wr_case *self, int constraint, double least, double greatest) {
  json_t *levels = NULL;
  WR_TRY(call_driver(self, "levels",
                     json_pack("{sisfsfsO*}", "constraint", constraint, "least", least, "greatest",
                               greatest, "auxiliary",
                               json_object_get(self->model.source, "auxiliary_ranges")),
                     &levels));
  const double scale =
      fmax(fmax(fabs(least), fabs(greatest)), fmax(fabs(wr_json_get_number(levels, "min", 0)),
                                                   fabs(wr_json_get_number(levels, "max", 0))));
  wr_model_set_levels(&self->model, constraint, wr_json_get_number(levels, "min", -HUGE_VAL),
                      wr_json_get_number(levels, "max", HUGE_VAL),
                      wr_json_get_number(levels, "floor", 0), scale);
  json_t *entry =
      json_array_get(json_object_get(self->model.source, "constraints"), (size_t)constraint);
  json_object_set_new(entry, "least", json_real(least));
  json_object_set_new(entry, "greatest", json_real(greatest));
  json_object_set_new(entry, "until", json_real(wr_case_last_time(self)));
  self->constraint_place[constraint] =
      wr_format(&self->pool, "%s", wr_json_get_text(levels, "where", ""));
  json_decref(levels);
  return WEIR_OK;
}

weir_status wr_case_check_span(wr_case *self, double start) {
  return call_driver(self, "check_span", json_real(start), NULL);
}

weir_status wr_case_check_settings(wr_case *self, wr_team *team, bool restarting) {
  json_t *flags = NULL;
  WR_TRY(call_driver(self, "settings_used", json_boolean(restarting), &flags));
  const int count = (int)json_array_size(flags);
  double *used = WR_NEW(&self->pool, double, count);
  for (int i = 0; i < count; i++) used[i] = json_is_true(json_array_get(flags, (size_t)i));
  json_decref(flags);
  if (count) wr_team_max(team, used, count);
  for (int i = 0; i < count; i++)
    if (used[i] == 0) return call_driver(self, "refuse_setting", json_integer(i), NULL);
  return WEIR_OK;
}
