% -- The pass that mixes in the subcells' stage where the cell is rough.
% include("templates/shock/" .. shock_capturing .. ".cl")

% include("templates/schedule/cpu/subcells.cl")

% include("templates/schedule/pass.cl", { name = "capture_shocks" })
% if shock_capturing == "blend" then
  const vreal held = @held_roughness(stage, blend);
  const vreal_mask suspect = @is_suspect(constants, next, *jump) || held > 0;
  *blend = 0;
  if (!ANY(suspect)) return;
  vreal scratch[@SCRATCH];
%   if damping then
  if (@damp_eddies(at, geometry, constants, suspect, stage.share * STAGE_DT, next, scratch))
    @find_range(next, range);
%   end
  const vreal found = suspect ? @roughness(at, geometry, constants, next, *jump, scratch) : 0;
  const vreal roughness = MAX(held, found);
% else
  *blend = 0;
  const vreal roughness = @roughness(range);
% end
  if (!ANY(!(roughness <= 1))) return;
  const @stage_input in = @STAGE_INPUT(state);
  vreal low[@NODES][VARIABLES];
  @subcell_stage(&in, face_fluxes->area, face_fluxes->flux, low);
  const vreal share = *blend = @capture(at, constants, roughness, low, next);
  if (!ANY(share > 0)) return;
  note_count(report, WR_BLENDED, share > 0, geometry->live);
  @find_range(next, range);
}
