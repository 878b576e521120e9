% -- The pass that lists the cells which need more work, while their next stage is still in the tile.
% include("templates/limiter/box.cl")

// A cell's range is found in parts, each of one variable at some of the nodes.
enum { @PARTS = ${math.max(math.min(items_per_cell // V, math.ceil(math.sqrt(nodes))), 1)} };
typedef struct {
  real low, high, sum;
} @part_range;

INLINE void @find_part_ranges(const work_item at, local @tile *tile) {
  @EACH_OWN(k, @PARTS * VARIABLES) {
    @part_range part = {INFINITY, -INFINITY, 0};
    for (int j = k; j < @VALUES; j += @PARTS * VARIABLES) {
      const real value = tile->value[at.cell][j];
      part.low = MIN(part.low, value), part.high = MAX(part.high, value), part.sum += value;
    }
    ((local @part_range *)@SCRAP(at.cell))[k] = part;
  }
  SYNCHRONISE;
}

INLINE void @join_part_ranges(const work_item at, local @tile *tile, nodal_range *range) {
  range->sum = 0;
  EACH(v, VARIABLES) range->low[v] = INFINITY, range->high[v] = -INFINITY;
  ROLLED for (int k = 0; k < @PARTS; k++) EACH(v, VARIABLES) {
    const @part_range part = ((local @part_range *)@SCRAP(at.cell))[k * VARIABLES + v];
    range->low[v] = MIN(range->low[v], part.low), range->high[v] = MAX(range->high[v], part.high);
    range->sum += part.sum;
  }
}

% include("templates/schedule/pass.cl", { name = "screen" })
% if #model.local_bounds == 0 then
  const global vreal *local_bounds = 0;
% end
% if terms.late then
  // A term's own pass may have changed the cell, or may yet.
  @copy_to_tile(at, next, tile);
  SYNCHRONISE;
% end
% if shock_capturing == "blend" then
  if (at.live) at.votes[at.item] = *own_jump;
% end
  @find_part_ranges(at, tile);
  if (@LEADS) {
    nodal_range range;
    @join_part_ranges(at, tile, &range);
% if terms.late then
    bool unsure = true;
% else
    bool unsure = !@box_is_safe(constants, local_bounds, &range);
% end
% if shock_capturing == "blend" then
    real greatest = 0;
    for (int k = 0; k < @ITEMS_PER_CELL; k++) greatest = MAX(at.votes[k], greatest);
    if (stage.advancing && @is_suspect(constants, tile->value[at.cell], greatest))
      *jump = greatest, enlist(at, suspect_cells, report), unsure = true;
% elseif shock_capturing == "switch" then
    if (stage.advancing && @roughness(&range) > 1) enlist(at, rough_cells, report), unsure = true;
% end
    if (unsure) enlist(at, unsure_cells, report);
    *alpha = *blend = 0;
    at.votes[0] = !unsure;
  }
  SYNCHRONISE;
  *settled = at.votes[0] != 0;
}
