% -- The pass that mixes in the subcells' stage where the cell is rough.
% include("templates/shock/" .. shock_capturing .. ".cl")

% include("templates/schedule/pass.cl", { name = "capture_shocks" })
  *blend = 0;
% if shock_capturing == "blend" then
  const vreal_mask suspect = @is_suspect(constants, next, *jump);
  if (!ANY(suspect)) return;
%   if damping then
  if (@damp_eddies(geometry, constants, suspect, stage.share * stage.dt, next)) @find_range(next, range);
%   end
  const vreal roughness = suspect ? @roughness(geometry, constants, next, *jump) : 0;
% else
  const vreal roughness = @roughness(next);
% end
  if (!ANY(!(roughness <= 1))) return;
  const @stage_input in = @STAGE_INPUT;
  const vreal share = *blend = @capture(&in, roughness, face_fluxes->area, face_fluxes->flux, next);
  if (!ANY(share > 0)) return;
  note_count(report, WR_BLENDED, share > 0, geometry->live);
  @find_range(next, range);
}
