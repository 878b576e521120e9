% -- The pass that finds the fluxes out through the faces, a point a work-item.
% local blending = shock_capturing == "blend"
typedef struct {
  real flux[@TILE_CELLS][@FACE_POINTS][VARIABLES]; // times the area
% if blending then
  real jump[@TILE_CELLS][@ITEMS_PER_CELL];
% end
} @face_fluxes;

// Finds the state beyond one point, and the flux out times the area. Notes any boundary in `report`, if there is one.
INLINE void @cross_point(const stage_info stage, int slot, const global real *all_state, const global real *state,
                         const global @geometry *geometry, const global run_constants *constants,
                         const global wr_face_link *links, const global int *records, const global int *node_lists,
                         const global real *rotations, int point, const real *inner, real *outer, real *flux,
                         bool noting, work_report *report) {
  int face = 0;
  EACH(f, @FACES - 1) face += point >= @face_start[f + 1];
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

% include("templates/schedule/pass.cl", { name = "find_face_fluxes" })
  real greatest = 0;
  ROLLED for (int point = at.item; point < @FACE_POINTS && at.live; point += @ITEMS_PER_CELL) {
    real inner[VARIABLES], outer[VARIABLES], flux[VARIABLES];
    EACH(v, VARIABLES) inner[v] = @IN_TILE(at.cell)[@face_node[point]][v];
    @cross_point(stage, at.slot, all_state, state, geometry, constants, links, records, node_lists, rotations, point,
                 inner, outer, flux, true, report);
    EACH(v, VARIABLES) face_fluxes->flux[at.cell][point][v] = flux[v];
% if blending then
    greatest = MAX(indicator_jump(inner, outer), greatest);
% end
  }
% if blending then
  if (at.live) face_fluxes->jump[at.cell][at.item] = greatest;
  barrier(CLK_LOCAL_MEM_FENCE);
  if (@LEADS) {
    for (int k = 1; k < @ITEMS_PER_CELL; k++) greatest = MAX(face_fluxes->jump[at.cell][k], greatest);
    *jump = greatest;
  }
% end
}
