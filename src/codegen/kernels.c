#include "codegen/kernels.h"

#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "codegen/expression.h"
#include "codegen/template.h"
#include "element/subcells.h"
#include "element/turns.h"
#include "script/interpreter.h"

static int claim(int *size, int count) {
  return (*size += count) - count;
}

wr_geometry_layout wr_geometry_layout_of(const wr_recipe *recipe, wr_kind kind) {
  const wr_shape *shape = kind.element->shape;
  const int d = shape->dimension, points = kind.curved ? kind.element->nodes : 1;
  const json_t *programs = json_object_get(recipe->model->source, "programs");
  wr_geometry_layout at = {0};
  at.live = claim(&at.size, 1);
  at.metric = claim(&at.size, points * d * d);
  at.normal = claim(&at.size, kind.curved || kind.aligned ? 0 : shape->faces * (d + 1));
  at.inverse_jacobian = claim(&at.size, kind.curved ? points : 0);
  at.mean_weight = claim(&at.size, kind.curved ? points : 0);
  at.inverse_volume = claim(&at.size, kind.curved);
  at.x = claim(&at.size, points * d);
  at.jacobian = claim(&at.size, kind.curved ? 0 : d * d);
  at.excess = claim(&at.size, json_object_get(programs, "transport") ? shape->faces : 0);
  at.turn = claim(&at.size, kind.turnable);
  return at;
}

wr_phrase wr_kind_prefix(wr_kind kind) {
  wr_phrase prefix;
  snprintf(prefix.text, sizeof prefix.text, "%s%s_", kind.curved ? "curved_" : "",
           kind.element->shape->name);
  return prefix;
}

int wr_search_depth(const wr_shape *shape) {
  return 16 * shape->dimension + 4 * shape->factor_dimension[0];
}

static json_t *describe_points(double (*x)[3], int count, int dimension) {
  json_t *list = json_array();
  for (int i = 0; i < count; i++) json_array_append_new(list, wr_json_numbers(x[i], dimension));
  return list;
}

static json_t *describe_lattice(wr_pool *pool, const wr_shape *shape, int order) {
  const int count = wr_lattice_size(shape, order);
  int(*index)[3] = wr_alloc(pool, (size_t)count, sizeof *index);
  wr_lattice(shape, order, index);
  json_t *list = json_array();
  for (int i = 0; i < count; i++)
    json_array_append_new(list, wr_json_integers(index[i], shape->dimension));
  return list;
}

static json_t *describe_subcells(wr_pool *pool, const wr_element *element, int f) {
  const wr_factor *factor = &element->factor[f];
  const wr_subcells subcells = wr_subcells_new(pool, element, f);
  json_t *ends = json_array(), *areas = json_array();
  for (int i = 0; i < subcells.interfaces; i++) {
    const wr_interface *interface = &subcells.interface[i];
    json_array_append_new(ends, json_pack("[ii]", interface->from, interface->to));
    json_array_append_new(areas, wr_json_numbers(interface->area, factor->dimension));
  }
  return json_pack("{sososososo}", "ends", ends, "areas", areas, "average",
                   wr_json_matrix(subcells.average, factor->nodes, factor->nodes), "spread",
                   wr_json_matrix(subcells.spread, factor->nodes, factor->nodes), "share",
                   wr_json_matrix(subcells.share, factor->facet_nodes, factor->facet_nodes));
}

static json_t *describe_factor(wr_pool *pool, const wr_element *element, int f, bool subcells) {
  const wr_factor *factor = &element->factor[f];
  const int n = factor->nodes, d = factor->dimension, axis = wr_first_axis(element->shape, f);
  json_t *result = json_pack("{sisisisisisisi}", "number", f, "dimension", d, "nodes", n, "stride",
                             factor->stride, "facet_nodes", factor->facet_nodes, "axis", axis,
                             "first_face", axis + f);
  json_object_set_new(result, "facet_node",
                      wr_json_integers(factor->facet_node, (d + 1) * factor->facet_nodes));
  json_object_set_new(result, "lattice", describe_lattice(pool, wr_simplex(d), element->order));
  json_object_set_new(result, "x", describe_points(element->basis.nodes.factor[f].x, n, d));
  json_object_set_new(result, "weight", wr_json_numbers(factor->weight, n));
  json_object_set_new(result, "divergence",
                      wr_json_matrix(factor->divergence, n, wr_divergence_columns(factor)));
  json_object_set_new(result, "to_bernstein", wr_json_matrix(factor->to_bernstein, n, n));
  json_object_set_new(result, "to_monomial", wr_json_matrix(factor->to_monomial, n, n));
  json_object_set_new(result, "to_modal", wr_json_matrix(factor->to_modal, n, n));
  json_object_set_new(result, "points", json_integer(factor->points));
  if (factor->to_points)
    json_object_set_new(result, "to_points", wr_json_matrix(factor->to_points, factor->points, n));
  if (subcells) json_object_set_new(result, "subcells", describe_subcells(pool, element, f));
  return result;
}

static json_t *describe_faces(const wr_element *element) {
  json_t *faces = json_array();
  for (int f = 0; f < element->shape->faces; f++) {
    const wr_face face = wr_shape_face(element->shape, f);
    json_array_append_new(
        faces,
        json_pack("{sosfsfso}", "normal", wr_json_numbers(face.normal, element->shape->dimension),
                  "offset", face.offset, "shadow", face.shadow, "nodes",
                  wr_json_integers(element->face_node[f], element->face_nodes[f])));
  }
  return faces;
}

static json_t *describe_kind(const wr_recipe *recipe, wr_kind kind) {
  wr_pool pool = {0};
  const wr_element *element = kind.element;
  const wr_shape *shape = element->shape;
  const wr_geometry_layout at = wr_geometry_layout_of(recipe, kind);
  const wr_points between = wr_gauss(&pool, shape, element->order);
  const bool subcells = strcmp(recipe->method.shock_capturing, "none") != 0;
  json_t *result =
      json_pack("{sssssbsisfsfsf}", "prefix", wr_kind_prefix(kind).text, "noun", shape->noun,
                "curved", kind.curved, "N", element->nodes, "volume", wr_shape_volume(shape),
                "lebesgue", element->lebesgue, "condition", element->bernstein_condition);
  json_object_update_new(result, json_pack("{sbsisisi}", "clblast", kind.clblast, "team", kind.team,
                                           "crew", kind.crew, "depth", wr_search_depth(shape)));
  json_object_update_new(result,
                         json_pack("{sbsi}", "aligned", kind.aligned, "handovers", kind.handovers));
  json_t *factors = json_array();
  for (int f = 0; f < shape->factors; f++)
    json_array_append_new(factors, describe_factor(&pool, element, f, subcells));
  json_object_set_new(result, "factors", factors);
  json_object_set_new(result, "faces", describe_faces(element));
  json_object_set_new(result, "weight", wr_json_numbers(element->weight, element->nodes));
  json_object_set_new(result, "lattice", describe_lattice(&pool, shape, element->order));
  json_object_set_new(result, "nodes",
                      describe_points(element->basis.nodes.x, element->nodes, shape->dimension));
  json_object_set_new(result, "between",
                      describe_points(between.x, between.count, shape->dimension));
  json_object_set_new(result, "at",
                      json_pack("{sisisisisisisisisisi}", "live", at.live, "normal", at.normal,
                                "metric", at.metric, "x", at.x, "jacobian", at.jacobian,
                                "inverse_jacobian", at.inverse_jacobian, "mean_weight",
                                at.mean_weight, "inverse_volume", at.inverse_volume, "excess",
                                at.excess, "size", at.size));
  if (kind.turnable) {
    json_object_set_new(json_object_get(result, "at"), "turn", json_integer(at.turn));
    json_object_set_new(
        result, "old_node",
        wr_json_integers(wr_turn_lattice(&pool, shape, element->order), WR_TURNS * element->nodes));
  }
  wr_pool_free(&pool);
  return result;
}

/* traced(program, name, type, axis): one of the model's programs as a function. With an axis, it
 * takes the other entries of n to be 0. */
static int traced(lua_State *lua) {
  const wr_recipe *recipe = lua_touserdata(lua, lua_upvalueindex(1));
  const char *key = luaL_checkstring(lua, 1), *name = luaL_checkstring(lua, 2);
  const char *type = luaL_checkstring(lua, 3);
  wr_pool pool = {0};
  wr_text text = {0};
  wr_program program;
  if (wr_model_program(recipe->model, &pool, key, &program)) {
    for (int d = 0; lua_isinteger(lua, 4) && d < recipe->model->dimension; d++)
      if (d != lua_tointeger(lua, 4)) wr_fold_zero(&program, "n", d);
    wr_emit_program(&program, name, type, recipe->method.single, &text);
  }
  lua_pushstring(lua, text.data);
  wr_text_free(&text);
  wr_pool_free(&pool);
  return 1;
}

weir_status wr_generate(const wr_recipe *recipe, wr_text *source, wr_text *matrices) {
  const wr_method *method = &recipe->method;
  json_t *kinds = json_array();
  for (int k = 0; k < recipe->kinds; k++)
    json_array_append_new(kinds, describe_kind(recipe, recipe->kind[k]));
  json_t *variables = json_pack(
      "{sOsosisisssssisfsbsbsb}", "model", recipe->model->source, "kinds", kinds, "lanes",
      recipe->lanes, "order", method->order, "limiter", method->limiter, "shock_capturing",
      method->shock_capturing, "iterations", method->iterations, "tolerance", method->tolerance,
      "single", method->single, "rotations", recipe->rotations, "limit_only", method->limit_only);
  json_object_set_new(variables, "schedule", json_string(recipe->gpu ? "gpu" : "cpu"));
  lua_State *lua = wr_lua_new();
  for (void *at = json_object_iter(variables); at; at = json_object_iter_next(variables, at)) {
    wr_lua_push_json(lua, json_object_iter_value(at));
    lua_setglobal(lua, json_object_iter_key(at));
  }
  json_decref(variables);
  wr_recipe copy = *recipe;
  lua_pushlightuserdata(lua, &copy);
  lua_pushcclosure(lua, traced, 1);
  lua_setglobal(lua, "traced");
  const weir_status status = wr_render(lua, "templates/program.cl", method->single, source);
  const bool listed = matrices && lua_getglobal(lua, "matrices") == LUA_TTABLE;
  for (lua_Integer i = 1; listed && lua_geti(lua, -1, i) == LUA_TNUMBER; i++, lua_pop(lua, 1))
    wr_text_append(matrices, &(double){lua_tonumber(lua, -1)}, sizeof(double));
  lua_close(lua);
  return status;
}
