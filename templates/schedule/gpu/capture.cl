% -- The passes that find the rough cells among those listed as suspect, and mix in their subcells' stage.
% include("templates/shock/" .. shock_capturing .. ".cl")

% include("templates/schedule/gpu/subcells.cl")

% if shock_capturing == "blend" then
% include("templates/schedule/pass.cl", { name = "sense_shocks" })
  bool unsure = *doubt != 0;
%   if damping then
  unsure |= @damp_eddies(at, geometry, constants, true, stage.share * STAGE_DT, next, tile->value[at.cell]);
%   end
  const real own = @roughness(at, geometry, constants, next, *jump, tile->value[at.cell]);
  const real held = @held_roughness(stage, blend), found = MAX(held, own);
  const bool rough = !(found <= 1);
  if (@LEADS && rough) *roughness = found, enlist(at, rough_cells, report);
  if (@LEADS && (rough || unsure)) enlist(at, unsure_cells, report);
  *settled = !rough && !unsure;
  if (stage.finding_rates) @copy_to_tile(at, next, tile);
}

% end
% include("templates/schedule/pass.cl", { name = "blend_subcells" })
  // The face fluxes are gone by now, so they are found again.
  @copy_to_tile(at, state, tile);
  @gather_beyond(at, all_state, links, records, node_lists, tile);
% if diffusing then
  const diffusion_input diffused = @DIFFUSION_INPUT;
% end
  @cross_faces(stage, at, geometry, constants, links, records, rotations, tile, false,
               ${if_diffusing "&diffused"}${if_hanging "mortar_fluxes"}report);
  SYNCHRONISE;
  const @stage_input in = @STAGE_INPUT(tile->value[at.cell]);
  @subcell_stage(at, &in, tile);
  const real found = ${shock_capturing == "blend" and "*roughness" or "INFINITY"};
  const real share = @capture(at, constants, found, @SPARE(at.cell), next);
  if (@LEADS) *blend = share, note_count(report, WR_BLENDED, share > 0, 1);
}
