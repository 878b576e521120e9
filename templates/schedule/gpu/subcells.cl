% -- The subcells' stage, by the work-items of a cell together. Each finds the flux through an interface and shares it,
% -- and then gathers what its own subcell has `lost`.
% local given = #model.given + model.auxiliary
% include("templates/shock/subcells.cl")

% for _, factor in ipairs(factors) do
%   local f, n, d, m, subcells = factor.number, factor.nodes, factor.dimension, factor.facet_nodes, factor.subcells
%   local stride, interfaces = factor.stride, #subcells.ends
%   local product = "templates/common/row_product.cl"
% include(product, { name = "spread" .. f, matrix = subcells.spread, factor = factor, width = V })
%   if d > 1 then
% include(product, { name = "average" .. f, matrix = subcells.average, factor = factor, width = V })
%   end

INLINE void @subcell_facets${f}(const work_item at, const global run_constants *constants, local @tile *tile,
    real lost[][VARIABLES]) {
  @EACH_OWN_NODE(i) {
    const int row = i / ${stride} % ${n}, slice = i % ${stride} + i / ${stride * n} * ${stride};
    ROLLED for (int facet = 0; facet <= ${d}; facet++) {
      local real (*out)[VARIABLES] = @SPARE(at.cell) + @face_start[${factor.first_face} + facet] + slice * ${m};
      int own = -1;
      for (int j = 0; j < ${m}; j++) own = @facet_node${f}[facet * ${m} + j] == row ? j : own;
      ROLLED for (int j = 0; j < ${m} && own >= 0; j++)
        EACH(v, VARIABLES) lost[@HELD(i)][v] += @share${f}[own][j] * out[j][v];
    }
  }
}

// The states on the two sides of interface k, in the slice whose first subcell is u[0].
INLINE void @find_sides${f}(const global run_constants *constants, local real u[][VARIABLES], int k,
    real side[2][VARIABLES]) {
%   if factor.sloped then
  real node[4][VARIABLES], w[4][${given}];
  EACH(j, 4) {
    EACH(v, VARIABLES) node[j][v] = u[clamp(k - 1 + j, 0, ${n - 1}) * ${stride}][v];
    primitives(node[j], w[j]);
  }
  EACH(e, 2) {
    const bool inner = k + e > 0 && k + e < ${n - 1};
    real slope[${given}];
    EACH(v, ${given}) slope[v] = inner ? @slope${f}(k + e, w[e][v], w[e + 1][v], w[e + 2][v]) : 0;
    @edge_state${f}(constants, k, e, node[e + 1], w[e + 1], slope, side[e]);
  }
%   else
  EACH(e, 2) EACH(v, VARIABLES) side[e][v] = u[@ends${f}[k][e] * ${stride}][v];
%   end
}

INLINE void @subcell_sweep${f}(const work_item at, @GEOMETRY *geometry, const global run_constants *constants,
    ${if_diffusing "const global vreal *diffusion"}local @tile *tile, real reference[][VARIABLES],
    real lost[][VARIABLES], real divergence[][VARIABLES]) {
  local real (*u)[VARIABLES] = @NODAL(at.cell), (*spare)[VARIABLES] = @SPARE(at.cell);
%   if d > 1 then
  // The subcells' averages stand in for the nodes' values, until the end.
  real node[@HOLDS][VARIABLES], average[@HOLDS][VARIABLES];
  @EACH_OWN_NODE(i) EACH(v, VARIABLES) {
    node[@HELD(i)][v] = u[i][v], average[@HELD(i)][v] = u[i - i % ${n}][v];
    spare[i][v] = u[i][v] - average[@HELD(i)][v];
  }
  SYNCHRONISE;
  @EACH_OWN_NODE(i) {
    @average${f}(constants, spare, i, average[@HELD(i)]);
    @keep_sound(constants, node[@HELD(i)], average[@HELD(i)]);
    EACH(v, VARIABLES) u[i][v] = average[@HELD(i)][v];
  }
  SYNCHRONISE;
%   end
  // As many interfaces at a time as the slice has nodes.
  ROLLED for (int done = 0; done < ${interfaces}; done += ${n}) {
    @EACH_OWN_NODE(i) {
      const int row = i / ${stride} % ${n}, first = i - row * ${stride}, k = min(done + row, ${interfaces - 1});
      real side[2][VARIABLES], passed[VARIABLES];
      @find_sides${f}(constants, u + first, k, side);
      const real size =
          @interface_flux${f}(geometry, constants, first, k, ${if_diffusing "diffusion"}side, reference, passed);
      EACH(v, VARIABLES) spare[i][v] = size * passed[v];
    }
    SYNCHRONISE;
    @EACH_OWN_NODE(i) ROLLED for (int j = 0; j < min(${n}, ${interfaces} - done); j++) {
      const int row = i / ${stride} % ${n}, sign = (@ends${f}[done + j][0] == row) - (@ends${f}[done + j][1] == row);
      if (sign) EACH(v, VARIABLES) lost[@HELD(i)][v] += sign * spare[i + (j - row) * ${stride}][v];
    }
    SYNCHRONISE;
  }
  @EACH_OWN_NODE(i) EACH(v, VARIABLES) spare[i][v] = lost[@HELD(i)][v];
%   if d > 1 then
  @EACH_OWN_NODE(i) EACH(v, VARIABLES) u[i][v] = node[@HELD(i)][v];
%   end
  SYNCHRONISE;
  @EACH_OWN_NODE(i) @spread${f}(constants, spare, i, divergence[@HELD(i)]);
  SYNCHRONISE;
}

% end
// The stage as the subcells would take it. It replaces the face fluxes in the tile's spare room.
INLINE void @subcell_stage(const work_item at, const @stage_input *in, local @tile *tile) {
  local real (*spare)[VARIABLES] = @SPARE(at.cell);
  real reference[DIMENSION][VARIABLES], lost[${#factors}][@HOLDS][VARIABLES] = {{{0}}};
  real divergence[@HOLDS][VARIABLES] = {{0}};
% if curved then
  @find_reference_flux(in, reference);
  @EACH_OWN(point, @FACE_POINTS) {
    real passed[VARIABLES];
    EACH(v, VARIABLES) passed[v] = spare[point][v];
    @take_reference_flux(in->geometry, @face_of(point), point, reference, passed);
    EACH(v, VARIABLES) spare[point][v] = passed[v];
  }
  SYNCHRONISE;
% end
% for f = 0, #factors - 1 do
  @subcell_facets${f}(at, in->constants, tile, lost[${f}]);
% end
  SYNCHRONISE;
% for f = 0, #factors - 1 do
  @subcell_sweep${f}(at, in->geometry, in->constants, ${if_diffusing "in->diffusion"}tile, reference,
      lost[${f}], divergence);
% end
  @finish_divergence(at, in->geometry, divergence, tile);
  @EACH_OWN(k, @VALUES) @SCRAP(at.cell)[k] = @next_value(in, k, @SCRAP(at.cell)[k]);
  SYNCHRONISE;
}
