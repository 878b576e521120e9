% -- The pass that keeps the bounds. It tests all the cells of a tile at once, and then limits those that fail one after
% -- another, each by the whole work-group. The newton limiter has a work-item a cell.
% local together = limiting and limiter ~= "newton"
% include("templates/limiter/box.cl")
% if limiting then
% include(together and "templates/limiter/search_together.cl" or "templates/limiter/limit.cl")
% end

typedef struct {
  nodal_range range[@TILE_CELLS];
  real sum[@TILE_CELLS][VARIABLES];
  limiter_outcome outcome[@TILE_CELLS];
% if together then
  int unsure[@TILE_CELLS], count; // a list of the cells that fail
  @vote votes[@GROUP];
% end
} @screening;

% include("templates/schedule/pass.cl", { name = "limit" })
% if #model.local_bounds == 0 then
  const global vreal *local_bounds = 0;
% end
  @copy_to_tile(at, next, tile);
% if together then
  if (get_local_id(0) == 0) screening->count = 0;
% end
  barrier(CLK_LOCAL_MEM_FENCE);
  for (int v = at.item; v < VARIABLES && at.live; v += @ITEMS_PER_CELL) {
    real low = INFINITY, high = -INFINITY, sum = 0;
    for (int i = 0; i < @NODES; i++) {
      const real value = @IN_TILE(at.cell)[i][v];
      low = MIN(low, value), high = MAX(high, value), sum += value;
    }
    screening->range[at.cell].low[v] = low, screening->range[at.cell].high[v] = high, screening->sum[at.cell][v] = sum;
  }
  barrier(CLK_LOCAL_MEM_FENCE);
  if (@LEADS) {
    nodal_range range;
    range.sum = 0;
    EACH(v, VARIABLES) {
      range.low[v] = screening->range[at.cell].low[v], range.high[v] = screening->range[at.cell].high[v];
      range.sum += screening->sum[at.cell][v];
    }
    limiter_outcome outcome = begin_outcome(&range);
% if together then
    if (!@box_is_safe(constants, local_bounds, &range)) screening->unsure[atomic_inc(&screening->count)] = at.cell;
% elseif limiting then
    if (!@box_is_safe(constants, local_bounds, &range))
      @limit_block(geometry, constants, local_bounds, &range, next, &outcome);
% end
    screening->outcome[at.cell] = outcome;
  }
% if together then
  barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
  for (int k = 0, count = screening->count; k < count; k++) {
    const int cell = screening->unsure[k];
    limiter_outcome outcome = screening->outcome[cell];
    const nodal_range range = screening->range[cell];
    @limit_together(geometry + (cell - at.cell), constants, local_bounds + (cell - at.cell) * ${2 * #model.local_bounds},
                    &range, next + (cell - at.cell) * @VALUES, @IN_TILE(cell),
%   if limiter == "certified" then
                    stack,
%   end
                    screening->votes, &outcome);
    if (get_local_id(0) == 0) screening->outcome[cell] = outcome;
    barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
  }
% end
  if (@LEADS) {
    const limiter_outcome outcome = screening->outcome[at.cell];
    *alpha = 1 - outcome.theta;
    note_outcome(report, &stage, at.slot, 1, &outcome);
  }
}
