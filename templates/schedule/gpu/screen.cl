% -- The pass that lists the cells which need more work, while their next stage is still in the tile. With a nonlinear
% -- bound it takes the test of limiter/corners.cl, a corner a work-item, since a box would fail most steep cells.
% local by_rest = limiting and #nonlinear_bounds > 0 and shock_capturing ~= "switch" and not terms.late
% include("templates/limiter/box.cl")
% if by_rest then
% include("templates/limiter/corners.cl")
% end

% include("templates/schedule/gpu/range.cl", { by_rest = by_rest })

% include("templates/schedule/pass.cl", { name = "screen" })
% if #model.local_bounds == 0 then
  const global vreal *local_bounds = 0;
% end
% if terms.late then
  // A term's own pass may have changed the cell, or may yet, so all go to the limiter.
  @copy_to_tile(at, next, tile);
  SYNCHRONISE;
% end
  @find_part_ranges(at, tile, ${by_rest});
  nodal_range range;
  bool unsure = ${terms.late};
% if limits_diffusivity then
  if (stage.limiting_diffusivity) unsure |= @is_uneven(at, geometry, tile->value[at.cell]);
% end
% if by_rest then
  @EACH_OWN(c, @CORNERS) {
    real corner[VARIABLES], size[VARIABLES];
    @join_part_ranges(at, tile, &range);
    EACH(v, VARIABLES) corner[v] = @NODAL(at.cell)[@corner[c]][v], size[v] = 0;
    ROLLED for (int k = 0; k < @CORNERS; k++) EACH(v, VARIABLES) size[v] += fabs(@NODAL(at.cell)[@corner[k]][v]);
    EACH(v, VARIABLES) size[v] = @SIZE_OF_REST(size[v]);
    unsure |= NOT_FINITE(range.sum) || @may_break(constants, local_bounds, corner, &range, size);
  }
% end
  // A note is a jump, and its sign says whether the work-item is unsure.
  const real note = ${shock_capturing == "blend" and "*own_jump" or 0};
  if (at.live) at.notes[at.item] = copysign(note, (real)(unsure ? -1 : 1));
  SYNCHRONISE;
  if (@LEADS) {
    real greatest = 0;
    ROLLED for (int k = 0; k < @ITEMS_PER_CELL; k++)
      greatest = MAX(fabs(at.notes[k]), greatest), unsure |= signbit(at.notes[k]);
% if not by_rest then
    @join_part_ranges(at, tile, &range);
    unsure |= !@box_is_safe(constants, local_bounds, &range);
% end
    if (stage.last) *alpha = 0; // only the last stage's are output
    if (stage.last${relaxing and "_advancing" or ""} && !stage.holds_blend) *blend = 0;
% if shock_capturing == "blend" then
    const bool suspect = stage.advancing &&
        (@is_suspect(constants, tile->value[at.cell], greatest) || @held_roughness(stage, blend) > 0);
    if (suspect) *jump = greatest, *doubt = unsure, enlist(at, suspect_cells, report);
    else if (unsure) enlist(at, unsure_cells, report);
    at.notes[0] = !suspect && !unsure;
% else
%   if shock_capturing == "switch" then
    if (stage.advancing && @roughness(&range) > 1) enlist(at, rough_cells, report), unsure = true;
%   end
    if (unsure) enlist(at, unsure_cells, report);
    at.notes[0] = !unsure;
% end
  }
  SYNCHRONISE;
  *settled = at.notes[0] != 0;
}
