% -- The pass that takes a tile from its state and its face fluxes to its next stage.
// A work-item's nodes, of which node i is its k-th. It has more than one only if the cell is larger than a work-group.
enum { @OWN_NODES = ${(nodes + items_per_cell - 1) // items_per_cell} };
#define @EACH_OWN(k, i) \
  EACH(k, @OWN_NODES) for (int i = at.item + k * @ITEMS_PER_CELL; i < @NODES && at.live; i = @NODES)
% for _, factor in ipairs(factors) do
% include("templates/volume/shared_sweep.cl", { factor = factor })
% end

% if clblast then
% include("templates/schedule/pass.cl", { name = "export_operands" })
  real q[@OWN_NODES][VARIABLES];
  @EACH_OWN(k, i) EACH(v, VARIABLES) q[k][v] = @IN_TILE(at.cell)[i][v];
  @sweep0(at, q, state, geometry, constants, face_fluxes, tile, operands);
}

% end
% include("templates/schedule/pass.cl", { name = "update" })
  real q[@OWN_NODES][VARIABLES], divergence[@OWN_NODES][VARIABLES];
  local real (*own)[VARIABLES] = @IN_TILE(at.cell);
  @EACH_OWN(k, i) EACH(v, VARIABLES) q[k][v] = own[i][v], divergence[k][v] = 0;
% for _, factor in ipairs(factors) do
%   if factor.exported then
  @EACH_OWN(k, i) EACH(v, VARIABLES) divergence[k][v] = products[@product_place(at, i % ${factor.nodes}, i) + v];
%   else
  @sweep${factor.number}(at, q, state, geometry, constants, face_fluxes, tile, divergence);
%   end
% end
% if not nodal_mean then

  @EACH_OWN(k, i) EACH(v, VARIABLES) own[i][v] = @mean_gap(geometry, i) * divergence[k][v];
  barrier(CLK_LOCAL_MEM_FENCE);
  for (int v = at.item; v < VARIABLES && at.live; v += @ITEMS_PER_CELL) {
    real missed = 0;
    for (int i = 0; i < @NODES; i++) missed += own[i][v];
    own[0][v] = missed;
  }
  barrier(CLK_LOCAL_MEM_FENCE);
  @EACH_OWN(k, i) EACH(v, VARIABLES) divergence[k][v] = @divided(geometry, i, divergence[k][v], own[0][v]);
  barrier(CLK_LOCAL_MEM_FENCE);
% else
  @EACH_OWN(k, i) EACH(v, VARIABLES) divergence[k][v] = @divided(geometry, i, divergence[k][v], 0);
% end

  // The states cross global memory in contiguous runs, by way of the tile.
  @EACH_OWN(k, i) EACH(v, VARIABLES) own[i][v] = divergence[k][v];
  barrier(CLK_LOCAL_MEM_FENCE);
  base -= @TILE_OFFSET, state -= @TILE_OFFSET, next -= @TILE_OFFSET;
% if has_sources then
  gain -= @TILE_OFFSET;
% end
  const @stage_input in = @STAGE_INPUT;
  @EACH_TILE_VALUE(k) next[k] = @next_value(&in, k, tile->value[k]);
}
