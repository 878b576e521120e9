% -- The pass that finds the fluxes out through the faces, a point a work-item. They are left in the tile's spare
% -- room, times their areas.
% local blending = shock_capturing == "blend"

// Finds the state beyond one point, and the flux out times the area. If `noting`, any boundary goes in the report.
INLINE void @cross_point(const stage_info stage, int slot, const global real *all_state, const global real *state,
                         @GEOMETRY *geometry, const global run_constants *constants,
                         const global wr_face_link *links, const global int *records, const global int *node_lists,
                         const global real *rotations, int point, const real *inner, real *outer, real *flux,
                         bool noting, work_report *report) {
  const int face = @face_of(point);
  const wr_face_link link = links[face];
  const int node = @face_node[point];
  @read_beyond(all_state, VARIABLES, link, records, node_lists, point - @face_start[face], outer);
% if rotating or #model.boundaries > 0 then
  const bool special = link.kind == WR_SPECIAL;
% else
  const bool special = false;
% end
  const int condition = special ? records[link.place + WR_RECORD_CONDITION] : -1;
% if rotating then
  const int rotation = special ? records[link.place + WR_RECORD_ROTATION] : -1;
  if (rotation >= 0) rotate_vectors(rotations + 9 * rotation, 0, outer);
% end
% if #model.boundaries > 0 then
  if (condition >= 0) {
    real mean[VARIABLES];
    @mean(geometry, state, mean);
    const real rate = @boundary_state(geometry, constants, face, node, condition, stage.time, inner, mean, outer);
    if (noting && stage.last) note_rate(report, WR_WAVES, rate, slot);
  }
% end
  real n[DIMENSION];
  const real scale = @normal(geometry, node, face, n) * openness(condition);
  @flux_out(geometry, face, node, n, inner, outer, flux);
  EACH(v, VARIABLES) flux[v] *= scale;
  if (noting && special)
    note_gain(report, WR_THROUGH_BOUNDARIES, -stage.weight * @outflow_weight(geometry, point), flux);
}

// Does so at all of a work-item's points. Returns the greatest jump in the shock indicator there.
INLINE real @cross_faces(const stage_info stage, const work_item at, const global real *all_state,
                         const global real *state, @GEOMETRY *geometry, const global run_constants *constants,
                         const global wr_face_link *links, const global int *records, const global int *node_lists,
                         const global real *rotations, local @tile *tile, bool noting, work_report *report) {
  real greatest = 0;
  ROLLED @EACH_OWN(point, @FACE_POINTS) {
    real inner[VARIABLES], outer[VARIABLES], flux[VARIABLES];
    EACH(v, VARIABLES) inner[v] = @NODAL(at.cell)[@face_node[point]][v];
    @cross_point(stage, at.slot, all_state, state, geometry, constants, links, records, node_lists, rotations, point,
                 inner, outer, flux, noting, report);
    EACH(v, VARIABLES) @SPARE(at.cell)[point][v] = flux[v];
% if blending then
    greatest = MAX(indicator_jump(inner, outer), greatest);
% end
  }
  return greatest;
}

% include("templates/schedule/pass.cl", { name = "find_face_fluxes" })
  *own_jump = @cross_faces(stage, at, all_state, state, geometry, constants, links, records, node_lists, rotations,
                           tile, true, report);
}
