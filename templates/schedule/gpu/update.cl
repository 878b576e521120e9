% -- The pass that takes a tile from its state and its face fluxes to its next stage. Each factor's operator is applied
% -- in two parts. The facets' comes first, which frees the spare room for the volume's.
% --
% -- A constant flux has no divergence. So one is taken from all of a slice's fluxes, that the operator's own rounding
% -- does not make the totals drift: along each axis, the flux in at the first point of the facet behind it.
% for _, factor in ipairs(factors) do
% include("templates/volume/shared_" .. (factor.dimension == 1 and "line" or "simplex") .. ".cl", { factor = factor })

% end
// Divides the operators' result by the Jacobian, and leaves it in the spare room.
INLINE void @finish_divergence(const work_item at, @GEOMETRY *geometry, real undivided[][VARIABLES],
                               local @tile *tile) {
  local real (*spare)[VARIABLES] = @SPARE(at.cell);
  real missed[VARIABLES] = {0};
% if not nodal_mean then
  @EACH_OWN_NODE(i) EACH(v, VARIABLES) spare[i][v] = @mean_gap(geometry, i) * undivided[@HELD(i)][v];
  @fold_rows(at, @SCRAP(at.cell), @NODES, VARIABLES, true);
  EACH(v, VARIABLES) missed[v] = spare[0][v];
  SYNCHRONISE;
% end
  @EACH_OWN_NODE(i) EACH(v, VARIABLES) spare[i][v] = @divided(geometry, i, undivided[@HELD(i)][v], missed[v]);
  SYNCHRONISE;
}

% if clblast then
% include("templates/schedule/pass.cl", { name = "export_operands" })
  @partial0 partial = {operands};
  @take_facets0(at, constants, tile, &partial);
  SYNCHRONISE;
  @take_volume0(at, geometry, constants, ${if_diffusing "diffusion"}tile, &partial);
}

% end
% include("templates/schedule/pass.cl", { name = "update" })
  real divergence[@HOLDS][VARIABLES] = {{0}};
% for _, factor in ipairs(factors) do if not factor.exported then local f = factor.number
  @partial${f} partial${f};
  @take_facets${f}(at, constants, tile, &partial${f}${factor.dimension == 1 and ", divergence" or ""});
% end end
  SYNCHRONISE;
% for _, factor in ipairs(factors) do local f = factor.number
%   if factor.exported then
  @EACH_OWN_NODE(i) EACH(v, VARIABLES)
    divergence[@HELD(i)][v] += products[@product_place(at, i % ${factor.nodes}, at.cell, i / ${factor.nodes}) + v];
%   else
  @take_volume${f}(at, geometry, constants, ${if_diffusing "diffusion"}tile, &partial${f}, divergence);
%   end
% end
  @finish_divergence(at, geometry, divergence, tile);
  const @stage_input in = @STAGE_INPUT(tile->value[at.cell]);
  UNROLL @EACH_OWN(k, @VALUES) next[k] = tile->value[at.cell][k] = @next_value(&in, k, @SCRAP(at.cell)[k]);
}
