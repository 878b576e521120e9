/* Gives faces their boundary conditions, and runs the checks of a mesh that depend on them. */
#include "mesh/conformity.h"
#include "mesh/overlaps.h"
#include "mesh/thin_walls.h"

static weir_status label_condition(const wr_mesh *mesh, const wr_label *label,
                                   const int *conditions, const char *place, int *condition) {
  int chosen = WR_NONE;
  for (int i = 0; i < label->groups; i++) {
    const int group = label->group[i];
    if (conditions[group] == WR_NONE) continue;
    if (chosen != WR_NONE && conditions[chosen] != conditions[group])
      return WR_BAD_INPUT("%s: boundaries '%s' and '%s' share faces; name only one of them", place,
                          wr_show_group(&mesh->group[chosen]).text,
                          wr_show_group(&mesh->group[group]).text);
    chosen = group;
  }
  *condition = chosen == WR_NONE ? WR_NONE : conditions[chosen];
  return WEIR_OK;
}

static weir_status report_missing(const wr_mesh *mesh, const wr_cells *cells, int cell,
                                  const wr_link *link, const char *place) {
  if (link->label == WR_NONE)
    return WR_BAD_INPUT("%s: a boundary face of %s is in no group; give 'boundary' a 'default'",
                        place, wr_show_cell(cells, cell).text);
  return WR_BAD_INPUT("%s: boundary '%s' has no condition; name it in 'boundary', or give a "
                      "'default' there",
                      place, wr_show_group(&mesh->group[mesh->label[link->label].group[0]]).text);
}

static weir_status assign(wr_mesh *mesh, const int *by_label, int fallback, const char *place) {
  for (int s = 0; s < WR_SHAPES; s++) {
    const wr_cells *cells = &mesh->cells[s];
    for (int64_t i = 0; cells->count && i < (int64_t)cells->count * cells->shape->faces; i++) {
      wr_link *link = &cells->link[i];
      int condition = by_label[link->label];
      bool open = link->cell == WR_NONE;
      if (!open) {
        /* A face whose periodic partner has a condition of its own is a boundary as well. */
        const wr_cells *other = &mesh->cells[link->shape];
        const wr_link *back = &other->link[(int64_t)link->cell * other->shape->faces + link->face];
        open = by_label[back->label] != WR_NONE;
      }
      if (condition == WR_NONE && open) condition = fallback;
      if (condition == WR_NONE && open)
        return report_missing(mesh, cells, (int)(i / cells->shape->faces), link, place);
      link->condition = (int16_t)condition;
    }
  }
  return WEIR_OK;
}

static weir_status check_groups_have_faces(wr_mesh *mesh, const int *conditions,
                                           const char *place) {
  bool *in_use = WR_NEW(&mesh->pool, bool, mesh->groups);
  /* A label is made only for a face, and a face never leaves a group. */
  for (int l = 0; l < mesh->labels; l++)
    for (int k = 0; k < mesh->label[l].groups; k++) in_use[mesh->label[l].group[k]] = true;
  for (int g = 0; g < mesh->groups; g++)
    if (conditions[g] != WR_NONE && !in_use[g])
      return WR_BAD_INPUT("%s: boundary '%s' has no faces in %s, so its condition would apply "
                          "nowhere; check what its Physical group holds (MSH 2.2 saved with "
                          "-save_all empties every group), or take it out of 'boundary'",
                          place, wr_show_group(&mesh->group[g]).text, mesh->origin);
  return WEIR_OK;
}

static weir_status check_false_periods(const wr_mesh *mesh, const int *by_label) {
  for (int i = 0; i < mesh->false_periods; i++) {
    bool settled = false;
    for (int k = 0; k < 2; k++) {
      const wr_link *link = wr_side_link(mesh, mesh->false_period[i].side[k]);
      settled |= link->cell != WR_NONE || by_label[link->label] != WR_NONE;
    }
    if (!settled) return WR_BAD_INPUT("%s", mesh->false_period[i].refusal);
  }
  return WEIR_OK;
}

static weir_status check_surface(wr_mesh *mesh, const int *conditions) {
  wr_surface surface;
  wr_surface_init(&surface, mesh);
  weir_status status = wr_check_thin_walls(&surface, conditions, &mesh->pool, &mesh->warning);
  if (status == WEIR_OK) status = wr_check_overlaps(&surface);
  wr_surface_free(&surface);
  return status;
}

weir_status wr_mesh_assign_conditions(wr_mesh *mesh, const int *conditions, int fallback,
                                      const char *place) {
  int *by_label = WR_NEW(&mesh->pool, int, mesh->labels + 1) + 1;
  by_label[WR_NONE] = WR_NONE;
  for (int l = 0; l < mesh->labels; l++)
    WR_TRY(label_condition(mesh, &mesh->label[l], conditions, place, &by_label[l]));
  if (!mesh->imported) return assign(mesh, by_label, fallback, place);
  WR_TRY(check_groups_have_faces(mesh, conditions, place));
  WR_TRY(check_false_periods(mesh, by_label));
  /* Before a face on a seam is reported as lacking a condition, which is the wrong cure. */
  WR_TRY(check_surface(mesh, conditions));
  WR_TRY(assign(mesh, by_label, fallback, place));
  return wr_check_face_shapes(mesh);
}
