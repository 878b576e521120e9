#include "mesh/thin_walls.h"

#include <stdio.h>

#include "mesh/contact.h"
#include "mesh/parts.h"

/* A group holds only thin walls if they are this share of its area. The rest may be their rims. */
static const double NEARLY_ALL = 0.98;

typedef struct opposed_pair {
  int32_t face[2];
  wr_contact contact;
} opposed_pair;

typedef struct finder {
  wr_pool pool;
  wr_surface *surface;
  wr_text pairs;         /* opposed_pair */
  bool *opposed;         /* [face] */
  uint8_t *shared;       /* [face]: a bit for each vertex that lies at one of an opposed face */
  bool *only_thin;       /* [group]: it holds nothing but thin walls */
  const int *conditions; /* [group] */
} finder;

static bool note_pair(void *context, int32_t a, int32_t b) {
  finder *self = context;
  const wr_surface *surface = self->surface;
  if (!wr_normals_oppose(surface->bounds[a].axis[2], surface->bounds[b].axis[2])) return false;
  const wr_side one = surface->face[a].side, other = surface->face[b].side;
  if (one.shape == other.shape && one.cell == other.cell) return false;
  const wr_outline mine = wr_surface_outline(surface, a), theirs = wr_surface_outline(surface, b);
  const opposed_pair pair = {{a, b}, wr_contact_of(&mine, &theirs)};
  if (!pair.contact.opposed) return false;
  wr_text_append(&self->pairs, &pair, sizeof pair);
  for (int k = 0; k < 2; k++) {
    self->opposed[pair.face[k]] = true;
    self->shared[pair.face[k]] |= (uint8_t)pair.contact.shared[k];
  }
  return false;
}

static wr_label label_of(const wr_surface *surface, int32_t face) {
  const int label = wr_side_link(surface->mesh, surface->face[face].side)->label;
  return label == WR_NONE ? (wr_label){0} : surface->mesh->label[label];
}

static void find_groups_of_thin_walls(finder *self) {
  const wr_surface *surface = self->surface;
  const int groups = surface->mesh->groups;
  double *area = WR_NEW(&self->pool, double, groups), *thin = WR_NEW(&self->pool, double, groups);
  for (int32_t face = 0; face < surface->faces; face++) {
    const wr_label label = label_of(surface, face);
    const double own = wr_surface_outline(surface, face).area;
    for (int k = 0; k < label.groups; k++) {
      area[label.group[k]] += own;
      if (self->opposed[face]) thin[label.group[k]] += own;
    }
  }
  self->only_thin = WR_NEW(&self->pool, bool, groups);
  for (int g = 0; g < groups; g++) self->only_thin[g] = thin[g] >= NEARLY_ALL * area[g];
}

static bool is_in_a_group_of_thin_walls(const finder *self, int32_t face) {
  const wr_label label = label_of(self->surface, face);
  for (int k = 0; k < label.groups; k++)
    if (self->only_thin[label.group[k]]) return true;
  return false;
}

/* Whether the case has given a sign that this face is a wall, or periodic. */
static bool is_declared(const finder *self, int32_t face) {
  const wr_surface *surface = self->surface;
  const wr_label label = label_of(surface, face);
  bool declared = wr_side_link(surface->mesh, surface->face[face].side)->periodic;
  for (int k = 0; k < label.groups; k++) declared |= self->conditions[label.group[k]] != WR_NONE;
  return declared || is_in_a_group_of_thin_walls(self, face);
}

static unsigned all_vertices(const wr_surface *surface, int32_t face) {
  const wr_side side = surface->face[face].side;
  return (1U << surface->cycles.of[side.shape][side.face].vertices) - 1;
}

/* Whether opposed faces meet this one at every vertex. They then close it in, however they part in
 * between, as they do round a hanging node on a curve. */
static bool is_closed_in(const finder *self, int32_t face) {
  return self->shared[face] == all_vertices(self->surface, face);
}

static weir_status refuse(const wr_surface *surface, const opposed_pair *pair) {
  const wr_mesh *mesh = surface->mesh;
  const wr_contact *contact = &pair->contact;
  const wr_side a = surface->face[pair->face[0]].side, b = surface->face[pair->face[1]].side;
  const unsigned mine = all_vertices(surface, pair->face[0]),
                 theirs = all_vertices(surface, pair->face[1]);
  const char *cause = "their faces do not match, as at a hanging node or on a seam that was meshed "
                      "twice",
             *cure = "Make the two parts share one curve or surface (Gmsh's Coherence or "
                     "BooleanFragments) and mesh again";
  wr_phrase gap = {""};
  if (contact->gap > 0)
    snprintf(gap.text, sizeof gap.text, ", to within a gap or overlap of %.3g,", contact->gap);
  if (mine != theirs) {
    cause = "a quadrilateral face meets triangles";
    cure = "Mesh both sides of that surface with faces of one shape";
  } else if (contact->shared[0] == mine && contact->shared[1] == theirs) {
    cause = "each has its own nodes along this seam";
  } else if (!contact->clear) {
    cause = "they overlap, as at a hanging node on a curve or where two parts cut into each other";
  } else if (contact->touching && contact->gap > 0) {
    cause = "their nodes do not meet, as across a thin gap or at a hanging node";
  }
  return WR_BAD_INPUT("%s: %s and %s touch at %s%s but are not joined: %s. %s. If a thin wall is "
                      "meant, put it in a Physical group and name that in 'boundary'",
                      mesh->origin, wr_show_side(mesh, a).text, wr_show_side(mesh, b).text,
                      wr_show_point_in(&mesh->cells[a.shape], a.cell, contact->at).text, gap.text,
                      cause, cure);
}

static weir_status judge(const finder *self, const opposed_pair *pair) {
  const int32_t a = pair->face[0], b = pair->face[1];
  const bool closed_in = is_closed_in(self, a) || is_closed_in(self, b);
  if (!pair->contact.touching && !closed_in) return WEIR_OK;
  if (is_declared(self, a) || is_declared(self, b)) {
    self->surface->face[a].thin_wall = self->surface->face[b].thin_wall = true;
    return WEIR_OK;
  }
  /* Faces that are behind one another bound either a sharp corner of the mesh or an overlap, and
   * the search for overlaps tells which. */
  return pair->contact.touching || pair->contact.clear ? refuse(self->surface, pair) : WEIR_OK;
}

/* A group of all the walls takes in an unmerged seam too. Unlike a baffle, a seam cuts the mesh. */
static bool find_cut(finder *self, const opposed_pair *pairs, size_t count, wr_side cut[2]) {
  const wr_surface *surface = self->surface;
  wr_parts parts = wr_find_parts(&self->pool, surface->mesh);
  for (const opposed_pair *pair = pairs; pair < pairs + count; pair++) {
    bool meant = false;
    for (int k = 0; k < 2; k++) {
      cut[k] = surface->face[pair->face[k]].side;
      meant |= !surface->face[pair->face[k]].thin_wall ||
               is_in_a_group_of_thin_walls(self, pair->face[k]);
    }
    if (!meant && wr_part_of(&parts, cut[0]) != wr_part_of(&parts, cut[1])) return true;
  }
  return false;
}

static const char *warn_of_a_cut(wr_pool *pool, const wr_mesh *mesh, const wr_side cut[2]) {
  return wr_format(
      pool,
      "%s: a wall of no thickness cuts the mesh in two, as between %s and %s, so "
      "nothing flows from one part to the other; if it is a seam, merge it with Gmsh's "
      "Coherence, and if it is meant, give it a Physical group of its own",
      mesh->origin, wr_show_side(mesh, cut[0]).text, wr_show_side(mesh, cut[1]).text);
}

weir_status wr_check_thin_walls(wr_surface *surface, const int *conditions, wr_pool *pool,
                                const char **warning) {
  finder self = {.surface = surface, .conditions = conditions};
  self.opposed = WR_NEW(&self.pool, bool, surface->faces);
  self.shared = WR_NEW(&self.pool, uint8_t, surface->faces);
  wr_visit_pairs(&surface->tree, note_pair, &self);
  const opposed_pair *pairs = (const void *)self.pairs.data;
  const size_t count = self.pairs.length / sizeof *pairs;
  if (count) find_groups_of_thin_walls(&self);
  weir_status status = WEIR_OK;
  for (size_t i = 0; i < count && status == WEIR_OK; i++) status = judge(&self, &pairs[i]);
  wr_side cut[2];
  if (count && status == WEIR_OK && find_cut(&self, pairs, count, cut))
    *warning = warn_of_a_cut(pool, surface->mesh, cut);
  wr_text_free(&self.pairs);
  wr_pool_free(&self.pool);
  return status;
}
