% -- One factor's part of the divergence, by the work-items of a cell together. Each finds the flux at a point and
% -- shares it through the tile, and then applies its own node's row of the operator. For CLBlast, they write the
% -- operands instead.
% local f, n, d, m = factor.number, factor.nodes, factor.dimension, factor.facet_nodes
% local points, stride = factor.points, factor.stride
% if factor.to_points then
% include("templates/volume/point_flux.cl", { directions = false })

% end
% if factor.exported then
// Where the slice of node i has its first variable, in a row of CLBlast's operands or products.
INLINE size_t @product_place(const work_item at, int row, int i) {
  return (((size_t)row * at.blocks + at.block) * ${nodes // n} + i / ${n}) * VARIABLES;
}

// The work-items of a slice take turns to write its operands.
#define @APPLY${f}(column, value) \
  if ((column) % ${n} == row) operands[@product_place(at, column, i) + v] = (value)
% else
% include("templates/common/matrix.cl", { name = "operator" .. f, matrix = factor.divergence })
#define @APPLY${f}(column, value) divergence[k][v] += @operator${f}[row][column] * (value)
% end

// `q` is the state at the work-item's nodes. The tile is overwritten.
INLINE void @sweep${f}(const work_item at, real q[][VARIABLES], const global real *state,
    const global @geometry *geometry, const global run_constants *constants, const local @face_fluxes *faces,
% if factor.exported then
    local @tile *tile, global real *operands) {
% else
    local @tile *tile, real divergence[][VARIABLES]) {
% end
  local real (*shared)[VARIABLES] = @IN_TILE(at.cell);
  // The flux at a slice's first point is taken from all the others, so that the operator's own rounding does not make
  // the totals drift. `slanted` is its sum over the axes, which is the flux through the last facet.
  real reference[@OWN_NODES][VARIABLES], slanted[@OWN_NODES][VARIABLES];
% for a = 0, d - 1 do

  // Along reference axis ${factor.axis + a}, as many points at a time as the slice has nodes.
  ROLLED for (int done = 0; done < ${points}; done += ${n}) {
    @EACH_OWN(k, i) {
%   if factor.to_points then
      const int row = i / ${stride} % ${n};
      real along[${d}][VARIABLES];
      @point_flux${f}(state, geometry, constants, 0, i - row * ${stride}, min(done + row, ${points - 1}), along);
      EACH(v, VARIABLES) shared[i][v] = along[${a}][v];
%   else
      real x[DIMENSION], n[DIMENSION], along[VARIABLES];
      @position(geometry, i, x);
      @metric(geometry, i, ${factor.axis + a}, n);
      total_flux(ANY_AXIS, q[k], n, x, along);
      EACH(v, VARIABLES) shared[i][v] = along[v];
%   end
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    @EACH_OWN(k, i) {
      const int row = i / ${stride} % ${n}, first = i - row * ${stride};
      const int slice = i % ${stride} + i / ${stride * n} * ${stride};
      if (done == 0) {
        EACH(v, VARIABLES) reference[k][v] = shared[first][v], slanted[k][v] ${a > 0 and "+=" or "="} reference[k][v];
%   for _, facet in ipairs { a, a == d - 1 and d or nil } do
        ROLLED for (int j = 0; j < ${m}; j++) EACH(v, VARIABLES) {
          const real out = faces->flux[at.cell][@face_start[${factor.first_face + facet}] + slice * ${m} + j][v];
%     if facet < d then
          @APPLY${f}(${d * points + facet * m} + j, out + reference[k][v]);
%     else
          @APPLY${f}(${d * points + facet * m} + j, out - slanted[k][v]);
%     end
        }
%   end
      }
      ROLLED for (int j = 0; j < min(${n}, ${points} - done); j++) EACH(v, VARIABLES)
        @APPLY${f}(${a * points} + done + j, shared[first + j * ${stride}][v] - reference[k][v]);
    }
    barrier(CLK_LOCAL_MEM_FENCE);
  }
% end
}
