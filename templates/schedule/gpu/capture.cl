% -- The pass that mixes in the subcells' stage where the cell is rough, a cell a work-item.
% include("templates/shock/" .. shock_capturing .. ".cl")

% include("templates/schedule/pass.cl", { name = "capture_shocks" })
  if (!at.live) return;
  *blend = 0;
% if shock_capturing == "blend" then
  if (!@is_suspect(constants, next, *jump)) return;
%   if damping then
  @damp_eddies(geometry, constants, true, stage.share * stage.dt, next);
%   end
  const real roughness = @roughness(geometry, constants, next, *jump);
% else
  const real roughness = @roughness(next);
% end
  if (roughness <= 1) return;
  real flux[@FACE_POINTS][VARIABLES], area[@FACES];
  EACH(face, @FACES) area[face] = 1;
  ROLLED for (int point = 0; point < @FACE_POINTS; point++) {
    real inner[VARIABLES], outer[VARIABLES];
    EACH(v, VARIABLES) inner[v] = state[@face_node[point] * VARIABLES + v];
    @cross_point(stage, at.slot, all_state, state, geometry, constants, links, records, node_lists, rotations, point,
                 inner, outer, flux[point], false, report);
  }
  const @stage_input in = @STAGE_INPUT;
  *blend = @capture(&in, roughness, area, flux, next);
  note_count(report, WR_BLENDED, *blend > 0, 1);
}
