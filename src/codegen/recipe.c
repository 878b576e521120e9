#include "codegen/recipe.h"

#include <stdio.h>

size_t wr_real_size(const wr_recipe *recipe) {
  return recipe->method.single ? sizeof(float) : sizeof(double);
}

wr_phrase wr_kind_prefix(wr_kind kind) {
  wr_phrase prefix;
  snprintf(prefix.text, sizeof prefix.text, "%s%s_",
           kind.multilinear ? "multilinear_"
           : kind.curved    ? "curved_"
                            : "",
           kind.element->shape->name);
  return prefix;
}

bool wr_has_metric_rest(wr_kind kind) {
  return kind.superparametric && kind.element->shape->id == WR_QUAD;
}

wr_rule_layout wr_rule_layout_of(const wr_recipe *recipe, wr_kind kind) {
  const json_t *needs = json_object_get(recipe->model->source, "integrands");
  const int d = recipe->model->dimension;
  wr_rule_layout at = {.size = 1};
  if (!kind.curved || kind.multilinear) return at;
  if (wr_json_get_flag(needs, "x")) at.x = at.size, at.size += d;
  if (wr_json_get_flag(needs, "gradient")) at.inverse_map = at.size, at.size += d * d;
  return at;
}

/* Adds a member if it is `wanted`, and returns its place. */
static int claim(wr_geometry_layout *at, bool wanted, wr_geometry_member member) {
  const int place = at->size;
  if (!wanted) return place;
  int count = 1;
  for (const int *length = member.shape; *length; length++) count *= *length;
  at->size += count;
  at->member[at->members++] = member;
  return place;
}

wr_geometry_layout wr_geometry_layout_of(const wr_recipe *recipe, wr_kind kind) {
  typedef wr_geometry_member member;
  const int d = kind.element->shape->dimension, faces = kind.element->shape->faces;
  const int points = kind.curved ? kind.element->nodes : 1;
  const bool by_corners = !kind.curved || kind.multilinear;
  const json_t *programs = json_object_get(recipe->model->source, "programs");
  wr_geometry_layout at = {0};
  at.live = claim(&at, true, (member){.name = "live"});
  at.metric = claim(&at, !kind.multilinear, (member){"metric", {points, d, d}});
  at.metric_rest = claim(&at, wr_has_metric_rest(kind),
                         (member){"metric_rest", {d, kind.element->order + 1, d}});
  at.normal = claim(&at, !kind.curved && !kind.aligned, (member){"normal", {faces, d + 1}});
  at.inverse_jacobian = claim(&at, kind.curved, (member){"inverse_jacobian", {points}});
  at.mean_weight = claim(&at, kind.curved, (member){"mean_weight", {points}});
  at.inverse_volume = claim(&at, kind.curved, (member){.name = "inverse_volume"});
  at.x = claim(&at, !by_corners, (member){"x", {points, d}});
  at.map = claim(&at, by_corners,
                 (member){"map", {kind.curved ? kind.element->shape->vertices : 1 + d, d}});
  at.volume = claim(&at, true, (member){.name = "volume"});
  at.excess = claim(&at, json_object_get(programs, "transport"), (member){"excess", {faces}});
  at.renumbering = claim(&at, kind.renumbered, (member){.name = "renumbering"});
  return at;
}

int wr_mortar_kinds(const wr_recipe *recipe, wr_mortar_kind kinds[WR_MAX_MORTAR_KINDS]) {
  int count = 0;
  for (int k = 0; k < recipe->kinds && recipe->method.hanging; k++) {
    const wr_element *element = recipe->kind[k].element;
    for (int f = 0; f < element->shape->faces; f++) {
      const int vertices = wr_shape_face(element->shape, f).vertices;
      if (count && (kinds[0].vertices == vertices || kinds[count - 1].vertices == vertices))
        continue;
      wr_mortar_kind *kind = &kinds[count++];
      *kind = (wr_mortar_kind){.vertices = vertices,
                               .points = element->face_nodes[f],
                               .parts = 1 << (element->shape->dimension - 1),
                               .weight = element->face_weight[f]};
      snprintf(kind->prefix.text, sizeof kind->prefix.text, "%s_mortar_",
               vertices > 1 ? wr_face_shape(vertices)->name : "point");
    }
  }
  return count;
}
