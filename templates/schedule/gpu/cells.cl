% -- The gpu schedule for one kind of cell. A block is one cell, and its work-items take a node each. A work-group takes
% -- a tile of cells that lie side by side in memory. A barrier follows each pass.
% include("templates/common/geometry.cl")
enum { @ITEMS_PER_CELL = ${items_per_cell}, @TILE_CELLS = ${cells_per_group}, @GROUP = @ITEMS_PER_CELL * @TILE_CELLS };
#define @EACH_OWN_NODE(i) for (int i = at.item; i < @NODES && at.live; i += @ITEMS_PER_CELL)
#define @LEADS (at.live && at.item == 0) // whether this work-item does what is done once a block

// Neighbouring work-items take neighbouring values of the tile. Value k of the tile is value k - @TILE_OFFSET of a
// work-item's own cell.
#define @EACH_TILE_VALUE(k) for (int k = get_local_id(0); k < at.cells * @VALUES; k += @GROUP)
#define @TILE_OFFSET (at.cell * @VALUES)

typedef struct {
  real value[@TILE_CELLS * @VALUES];
} @tile;

INLINE void @copy_to_tile(const work_item at, const global real *own, local @tile *tile) {
  @EACH_TILE_VALUE(k) tile->value[k] = own[k - @TILE_OFFSET];
}

// One cell of the tile, as [node][variable].
#define @IN_TILE(cell) ((local real (*)[VARIABLES])(tile->value + (cell) * @VALUES))

% include("templates/schedule/pass.cl", { name = "combine" })
  @EACH_TILE_VALUE(k)
    next[k - @TILE_OFFSET] = next_stage(base[k - @TILE_OFFSET], state[k - @TILE_OFFSET], 0, 0, stage.share);
  if (@LEADS) *blend = 0;
}
% if not limit_only then

% include("templates/schedule/pass.cl", { name = "load_tile" })
  @copy_to_tile(at, state, tile);
}
% include("templates/terms/faces.cl")
% include("templates/terms/update.cl")
% include("templates/terms/rates.cl")
%   if has_sources then
% include("templates/terms/sources.cl")
%   end
% include("templates/schedule/gpu/faces.cl")
% include("templates/schedule/gpu/update.cl")
%   if shock_capturing ~= "none" then
% include("templates/schedule/gpu/capture.cl")
%   end
% end
% if #model.local_bounds > 0 then
% include("templates/limiter/local_bounds.cl")
% end
% include("templates/schedule/gpu/limit.cl")
% include("templates/schedule/term_passes.cl")
% for _, kernel in ipairs(kernels) do if not kernel.library then
% include("templates/schedule/gpu/kernel.cl", { kernel = kernel })
% end end
