#include "codegen/describe.h"

#include <string.h>

#include "codegen/tile.h"
#include "element/hull.h"
#include "element/renumbering.h"
#include "element/subcells.h"
#include "element/symmetry.h"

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
  const int n = factor->nodes, m = factor->facet_nodes;
  return json_pack("{sososososo so*}", "ends", ends, "areas", areas, "average",
                   wr_json_matrix(subcells.average, n, n), "spread",
                   wr_json_matrix(subcells.spread, n, n), "share",
                   wr_json_matrix(subcells.share, m, m), "gaps",
                   subcells.gaps ? wr_json_matrix(subcells.gaps, n - 1, 3) : NULL);
}

static json_t *describe_orbits(int (*member)[WR_MAX_GROUP], int count, int size) {
  json_t *list = json_array();
  for (int i = 0; i < count; i++) json_array_append_new(list, wr_json_integers(member[i], size));
  return list;
}

static json_t *describe_split(wr_pool *pool, const wr_factor *factor, int order, bool whole) {
  wr_split split = wr_split_divergence(pool, factor, order, whole);
  const int d = factor->dimension, size = split.size;
  json_t *directions = json_array(), *blocks = json_array();
  for (int k = 0; k < d; k++)
    json_array_append_new(directions, wr_json_integers(split.direction[k], d));
  for (const wr_split_block *block = split.block; block < split.block + size; block++)
    json_array_append_new(
        blocks,
        json_pack("{sosisi}", "matrix", wr_json_matrix(block->matrix, block->rows, block->columns),
                  "first_operand", block->first_operand, "first_result", block->first_result));
  json_t *result = json_pack("{sisisisososo}", "size", size, "operands", split.operands, "results",
                             split.results, "directions", directions, "axes",
                             describe_points(split.axis, d, d), "blocks", blocks);
  const struct {
    const char *key;
    wr_orbits orbits;
  } lists[] = {{"points", split.points},
               {"facet_points", split.facet_points},
               {"nodes", split.nodes},
               {"operand", {d * split.points.count + split.facet_points.count, split.operand}},
               {"result", {split.nodes.count, split.result}}};
  for (size_t k = 0; k < sizeof lists / sizeof *lists; k++)
    json_object_set_new(result, lists[k].key,
                        describe_orbits(lists[k].orbits.member, lists[k].orbits.count, size));
  return result;
}

static json_t *describe_mirrored(wr_pool *pool, const wr_factor *factor) {
  if (factor->dimension > 1) return json_false();
  const wr_mirrored_line line = wr_mirror_line(pool, factor);
  return json_pack("{sosososo}", "even_part", wr_json_matrix(line.even_part, line.half, line.half),
                   "odd_part", wr_json_matrix(line.odd_part, line.half, line.half), "of_sums",
                   wr_json_matrix(line.of_sums, line.half, line.half), "of_differences",
                   wr_json_matrix(line.of_differences, line.half, line.half + 1));
}

/* From the values of a factor's polynomial at the basis's nodes to its derivatives at `points`,
 * along each of its axes in turn. */
static json_t *describe_slopes(wr_pool *pool, const wr_basis *basis, int f,
                               const wr_simplex_points *points) {
  json_t *rows = json_array();
  for (int axis = 0; axis < points->dimension; axis++) {
    const wr_matrix slope = wr_basis_matrix(pool, basis, f, points, axis);
    json_t *part = wr_json_matrix(wr_matrix_round(pool, slope), slope.rows, slope.columns);
    json_array_extend(rows, part);
    json_decref(part);
  }
  return rows;
}

static void add_factor_rule(wr_pool *pool, wr_kind kind, int f, json_t *result) {
  const wr_basis *basis = &kind.element->basis;
  const wr_simplex_points *points = &kind.rule.factor[f];
  const wr_matrix values = wr_basis_matrix(pool, basis, f, points, WR_VALUE);
  json_object_set_new(result, "to_rule",
                      wr_json_matrix(wr_matrix_round(pool, values), values.rows, values.columns));
  wr_points line = basis->nodes;
  if (points->dimension == 1) line.factor[f] = *points;
  const wr_basis from = wr_basis_new(pool, line, basis->order);
  json_object_set_new(result, "rule_slopes", describe_slopes(pool, &from, f, points));
}

static void add_factor_operators(wr_pool *pool, const wr_recipe *recipe, wr_kind kind, int f,
                                 json_t *result) {
  const wr_element *element = kind.element;
  const wr_factor *factor = &element->factor[f];
  const int n = factor->nodes;
  const bool subcells = strcmp(recipe->method.shock_capturing, "none") != 0;
  json_object_set_new(
      result, "facet_node",
      wr_json_integers(factor->facet_node, (factor->dimension + 1) * factor->facet_nodes));
  json_object_set_new(result, "divergence",
                      wr_json_matrix(factor->divergence, n, wr_divergence_columns(factor)));
  json_object_set_new(result, "to_bernstein", wr_json_matrix(factor->to_bernstein, n, n));
  json_object_set_new(result, "to_monomial", wr_json_matrix(factor->to_monomial, n, n));
  json_object_set_new(result, "to_modal", wr_json_matrix(factor->to_modal, n, n));
  json_object_set_new(result, "to_lower", wr_json_matrix(factor->to_lower, n, n));
  json_object_set_new(result, "slopes",
                      describe_slopes(pool, &element->basis, f, &element->basis.nodes.factor[f]));
  if (kind.rule.count) add_factor_rule(pool, kind, f, result);
  double node_polynomial[WR_MAX_ORDER + 1];
  const int on_line = factor->dimension == 1 ? factor->points.count : 0;
  for (int j = 0; j < on_line; j++) node_polynomial[j] = wr_node_polynomial(element, f, j);
  json_object_set_new(result, "node_polynomial", wr_json_numbers(node_polynomial, on_line));
  json_object_set_new(result, "point_x",
                      describe_points(factor->points.x, factor->points.count, factor->dimension));
  json_object_set_new(result, "to_points",
                      factor->to_points ? wr_json_matrix(factor->to_points, factor->points.count, n)
                                        : json_false());
  json_object_set_new(result, "split",
                      recipe->gpu
                          ? json_false()
                          : describe_split(pool, factor, element->order, kind.clblast && f == 0));
  json_object_set_new(result, "mirrored", describe_mirrored(pool, factor));
  json_object_set_new(result, "subcells",
                      subcells ? describe_subcells(pool, element, f) : json_false());
}

static json_t *describe_faces(const wr_element *element) {
  json_t *faces = json_array();
  for (int f = 0; f < element->shape->faces; f++) {
    const wr_face face = wr_shape_face(element->shape, f);
    const int count = element->face_nodes[f];
    json_array_append_new(faces, json_pack("{sosfsfsoso}", "normal",
                                           wr_json_numbers(face.normal, element->shape->dimension),
                                           "offset", face.offset, "shadow", face.shadow, "nodes",
                                           wr_json_integers(element->face_node[f], count), "weight",
                                           wr_json_numbers(element->face_weight[f], count)));
  }
  return faces;
}

static void add_operators(const wr_recipe *recipe, wr_kind kind, json_t *result) {
  wr_pool pool = {0};
  const wr_element *element = kind.element;
  const wr_shape *shape = element->shape;
  const int order = element->order, nodes = element->nodes, d = shape->dimension;
  for (int f = 0; f < shape->factors; f++)
    add_factor_operators(&pool, recipe, kind, f,
                         json_array_get(json_object_get(result, "factors"), (size_t)f));
  const wr_points gauss = wr_gauss(&pool, shape, order);
  const wr_corners corners = wr_corners_of(&pool, element);
  json_object_update_new(
      result, json_pack("{sfsfsfsf}", "volume", wr_shape_volume(shape), "condition",
                        element->bernstein_condition, "lebesgue", element->lebesgue, "hull_error",
                        wr_hull_error(element, wr_model_linear_terms(recipe->model))));
  json_object_set_new(result, "faces", describe_faces(element));
  json_object_set_new(result, "weight", wr_json_numbers(element->weight, nodes));
  json_object_set_new(result, "lattice", describe_lattice(&pool, shape, order));
  json_object_set_new(result, "corner_lattice", describe_lattice(&pool, shape, 1));
  json_object_set_new(result, "node_x", describe_points(element->basis.nodes.x, nodes, d));
  json_object_set_new(result, "gauss_x", describe_points(gauss.x, gauss.count, d));
  json_object_set_new(result, "rule_x", describe_points(kind.rule.x, kind.rule.count, d));
  json_object_set_new(result, "rule_weight", wr_json_numbers(kind.rule.weight, kind.rule.count));
  json_object_set_new(result, "corners", wr_json_integers(corners.node, corners.count));
  json_object_set_new(result, "corner_shares", wr_json_matrix(corners.share, nodes, corners.count));
  json_object_set_new(result, "old_node",
                      kind.renumbered ? wr_json_integers(wr_renumber_lattice(&pool, shape, order),
                                                         WR_RENUMBERINGS * nodes)
                                      : json_false());
  wr_pool_free(&pool);
}

static json_t *describe_factors(const wr_element *element) {
  json_t *factors = json_array();
  for (int f = 0; f < element->shape->factors; f++) {
    const wr_factor *factor = &element->factor[f];
    const int axis = wr_first_axis(element->shape, f);
    json_array_append_new(
        factors, json_pack("{sisisisisisisisisi}", "number", f, "dimension", factor->dimension,
                           "nodes", factor->nodes, "stride", factor->stride, "facet_nodes",
                           factor->facet_nodes, "axis", axis, "first_face", axis + f, "points",
                           factor->points.count, "columns", wr_divergence_columns(factor)));
  }
  return factors;
}

static json_t *describe_geometry(const wr_geometry_layout *at) {
  json_t *members = json_array();
  for (const wr_geometry_member *member = at->member; member < at->member + at->members; member++) {
    int axes = 0;
    while (member->shape[axes]) axes++;
    json_array_append_new(members, json_pack("{ssso}", "name", member->name, "shape",
                                             wr_json_integers(member->shape, axes)));
  }
  return members;
}

static json_t *describe_kind(const wr_recipe *recipe, wr_kind kind) {
  const wr_shape *shape = kind.element->shape;
  const wr_geometry_layout at = wr_geometry_layout_of(recipe, kind);
  json_t *result = json_pack(
      "{sssssbsbsbsbsbsisisi}", "prefix", wr_kind_prefix(kind).text, "noun", shape->noun, "curved",
      kind.curved, "multilinear", kind.multilinear, "superparametric", kind.superparametric,
      "aligned", kind.aligned, "clblast", kind.clblast, "items_per_cell", kind.items_per_cell,
      "cells_per_group", kind.cells_per_group, "kept_fluxes", kind.kept_fluxes);
  json_object_update_new(result, json_pack("{sisb}", "tile_room", wr_tile_room(recipe, kind),
                                           "local_geometry", wr_has_local_geometry(recipe, kind)));
  json_object_update_new(result,
                         json_pack("{sisisososi}", "nodes", kind.element->nodes, "search_depth",
                                   16 * shape->dimension + 4 * shape->factor_dimension[0],
                                   "factors", describe_factors(kind.element), "geometry",
                                   describe_geometry(&at), "geometry_size", at.size));
  const wr_rule_layout rule = wr_rule_layout_of(recipe, kind);
  json_object_update_new(result, json_pack("{sis{sisisi}}", "rule_points", kind.rule.count,
                                           "rule_geometry", "x", rule.x, "inverse_map",
                                           rule.inverse_map, "size", rule.size));
  return result;
}

/* Column j of a matrix is what the map does to the j-th unit vector. */
static void add_mortar_operators(wr_mortar_kind kind, int order, json_t *result) {
  wr_pool pool = {0};
  const int n = kind.points, all = kind.parts * n;
  double *restriction = WR_NEW(&pool, double, all *n), *projection = WR_NEW(&pool, double, n *all);
  double *identity = WR_NEW(&pool, double, all *all);
  restriction[0] = projection[0] = 1;
  if (kind.vertices > 1) {
    const wr_basis basis =
        wr_basis_new(&pool, wr_nodes(&pool, wr_face_shape(kind.vertices), order), order);
    const wr_refiner refiner = wr_refiner_new(&pool, &basis, 0);
    for (int k = 0; k < all * all; k++) identity[k] = k % (all + 1) == 0;
    wr_coarsen_values(&refiner, all, identity, projection);
    for (int k = 0; k < n * n; k++) identity[k] = k % (n + 1) == 0;
    wr_refine_values(&refiner, n, identity, restriction);
  }
  json_object_set_new(result, "restriction", wr_json_matrix(restriction, all, n));
  json_object_set_new(result, "projection", wr_json_matrix(projection, n, all));
  json_object_set_new(result, "weight", wr_json_numbers(kind.weight, n));
  wr_pool_free(&pool);
}

static json_t *describe_mortars(const wr_recipe *recipe, bool operators) {
  wr_mortar_kind kinds[WR_MAX_MORTAR_KINDS];
  json_t *list = json_array();
  for (int k = 0, count = wr_mortar_kinds(recipe, kinds); k < count; k++) {
    json_t *entry = json_pack("{sssisi}", "prefix", kinds[k].prefix.text, "points", kinds[k].points,
                              "parts", kinds[k].parts);
    if (operators) add_mortar_operators(kinds[k], recipe->method.order, entry);
    json_array_append_new(list, entry);
  }
  return list;
}

json_t *wr_describe_recipe(const wr_recipe *recipe, bool operators) {
  const wr_method *method = &recipe->method;
  json_t *kinds = json_array();
  for (int k = 0; k < recipe->kinds; k++) {
    json_t *kind = describe_kind(recipe, recipe->kind[k]);
    if (operators) add_operators(recipe, recipe->kind[k], kind);
    json_array_append_new(kinds, kind);
  }
  json_t *result = json_pack("{sOsosssisbss}", "model", recipe->model->source, "kinds", kinds,
                             "schedule", recipe->gpu ? "gpu" : "cpu", "lanes", recipe->lanes,
                             "rotating", recipe->rotating, "extensions", recipe->extensions);
  json_object_set_new(result, "mortars", describe_mortars(recipe, operators));
  json_object_update_new(result,
                         json_pack("{sisssssssisfsbsb}", "order", method->order, "time_method",
                                   method->time_method, "limiter", method->limiter,
                                   "shock_capturing", method->shock_capturing, "iterations",
                                   method->iterations, "tolerance", method->tolerance, "single",
                                   method->single, "limit_only", method->limit_only));
  return result;
}
