% -- The pass that finds the fluxes out through the faces, a point a work-item. They are left in the tile's spare
% -- room, times their areas.
// Fills the spare room with the states beyond the faces. A work-item reads a value, and not a whole state, so that
// neighbouring ones read neighbouring addresses.
INLINE void @gather_beyond(const work_item at, const global real *all_state, const global wr_face_link *links,
                           const global int *records, const global int *node_lists, local @tile *tile) {
  @EACH_OWN(point, @FACE_POINTS) {
    const int face = @face_of(point);
    tile->beyond[at.cell][point] = @place_beyond(links[face], records, node_lists, point - @face_start[face], 0);
  }
  SYNCHRONISE;
  UNROLL @EACH_OWN(k, @FACE_POINTS * VARIABLES) {
    const int node = tile->beyond[at.cell][k / VARIABLES];
    @SCRAP(at.cell)[k] = all_state[first_real(node, VARIABLES) + k % VARIABLES];
  }
  SYNCHRONISE;
}

// Replaces each of those states by the flux out, times the area. If `noting`, any boundary goes in the report. Returns
// the greatest jump in the shock indicator that the work-item has seen.
INLINE real @cross_faces(const stage_info stage, const work_item at, @GEOMETRY *geometry,
                         const global run_constants *constants, const global wr_face_link *links,
                         const global int *records, const global real *rotations, local @tile *tile, bool noting,
                         ${if_diffusing "const diffusion_input *diffused"}
                         ${if_hanging "const global real *mortar_fluxes"}work_report *report) {
  real greatest = 0;
  ROLLED @EACH_OWN(point, @FACE_POINTS) {
    const int face = @face_of(point), node = @face_node[point];
    real inner[VARIABLES], outer[VARIABLES], flux[VARIABLES], n[DIMENSION];
    EACH(v, VARIABLES) inner[v] = @NODAL(at.cell)[node][v], outer[v] = @SPARE(at.cell)[point][v];
% if rotating or #model.boundaries > 0 then
    const bool special = links[face].kind == WR_SPECIAL;
% else
    const bool special = false;
% end
    const int condition = special ? records[links[face].place + WR_RECORD_CONDITION] : -1;
% if rotating then
    const int rotation = special ? records[links[face].place + WR_RECORD_ROTATION] : -1;
    if (rotation >= 0) rotate_vectors(rotations + 9 * rotation, 0, outer);
% end
    real mean[VARIABLES] = {0};
% if #model.boundaries > 0 then
    if (condition >= 0) {
      @mean(geometry, tile->value[at.cell], mean);
      const real rate = @boundary_state(geometry, constants, face, node, condition, stage.time, inner, mean,
                                        ${if_diffusing "diffused->own"}outer);
      if (noting && stage.last) note_rate(report, WR_WAVES, rate, at.slot);
%   if diffusing and model.diffusion.stiff_walls then
      if (noting && stage.last)
        note_rate(report, WR_DIFFUSION,
                  @wall_rate(geometry, constants, face, node, condition, stage.time, inner, mean), at.slot);
%   end
    }
% end
% if shock_capturing == "blend" then
    const real jump = indicator_jump(inner, outer);
    greatest = MAX(jump, greatest);
% end
    const real area = @normal(geometry, node, face, n), scale = area * openness(condition);
    @flux_out(geometry, face, node, n, inner, outer, flux);
    EACH(v, VARIABLES) flux[v] *= scale;
% if diffusing then
    real beyond[DIFFUSION], entering[VARIABLES];
    EACH(k, DIFFUSION) beyond[k] = diffused->all[first_real(tile->beyond[at.cell][point], DIFFUSION) + k];
%   if rotating or #model.boundaries > 0 then
    if (special)
      @diffusion_in_special(diffused, geometry, face, point, condition, ${rotating and "rotation" or -1}, rotations,
                            stage.time, inner, outer, mean, beyond, entering);
%   end
    if (!special) @diffusion_in(diffused, geometry, face, point, n, inner, outer, beyond, entering);
    EACH(v, VARIABLES) flux[v] -= area * entering[v];
% end
% if hanging then
    if (hangs(links[face], records)) {
      const real across =
          take_mortar_flux(mortar_fluxes, records + links[face].place, point - @face_start[face], area, flux);
      greatest = MAX(across, greatest);
    }
% end
    EACH(v, VARIABLES) @SPARE(at.cell)[point][v] = flux[v];
    if (noting && special)
      note_gain(report, WR_THROUGH_BOUNDARIES, -stage.weight * @outflow_weight(geometry, point), flux);
  }
  return greatest;
}

% include("templates/schedule/pass.cl", { name = "find_face_fluxes" })
  @gather_beyond(at, all_state, links, records, node_lists, tile);
% if diffusing then
  const diffusion_input diffused = @DIFFUSION_INPUT;
% end
  *own_jump = @cross_faces(stage, at, geometry, constants, links, records, rotations, tile, true,
                           ${if_diffusing "&diffused"}${if_hanging "mortar_fluxes"}report);
}
