% -- The derivatives of the potentials along one factor's axes, with the jumps at its facets lifted, by one work-item.
% -- Each slice's first value is taken from all, so a constant gives exactly 0.
% local f, n, d, m, stride = factor.number, factor.nodes, factor.dimension, factor.facet_nodes, factor.stride
% local G = model.diffusion.potentials
% local function product(name, matrix)
%   include("templates/common/product.cl", { name = name .. f, matrix = matrix, width = G })
% end
% local function without_first(row) return { table.unpack(row, 2) } end
% if d == 1 then
%   product("gradient", tables.map(tables.gradient(factor), without_first))
% else
%   for a = 0, d - 1 do
%     local rows = tables.map({ table.unpack(factor.slopes, a * n + 1, a * n + n) }, without_first)
%     product("slope" .. a .. "_", rows)
%     product("lift" .. a .. "_", tables.lift(factor, a, a))
%   end
%   product("lift_slanted", tables.lift(factor, d, 0))
% end

INLINE void @differentiate${f}(const global run_constants *constants, vreal w[][POTENTIALS], vreal jump[][POTENTIALS],
    vreal slope[][@NODES][POTENTIALS]) {
  ROLLED for (size_t s = 0; s < ${nodes // n}; s++) {
    const size_t first = @SLICE_START${f}(s);
    vreal in[${d == 1 and n + 1 or n - 1}][POTENTIALS];
    ${unroll(n <= 10)} for (size_t j = 1; j < ${n}; j++)
      EACH(k, POTENTIALS) in[j - 1][k] = w[first + j * ${stride}][k] - w[first][k];
% if d == 1 then
    EACH(end, 2) EACH(k, POTENTIALS) in[${n - 1} + end][k] = jump[@face_start[${factor.first_face} + end] + s][k];
    @gradient${f}(constants, in, slope[0] + first, ${stride}, false);
% else
    @lift_slanted${f}(constants, jump + @face_start[${d}] + s * ${m}, slope[0] + first, 1, false);
    ROLLED for (size_t j = first; j < first + ${n}; j++)
      EACH(a, ${d - 1}) EACH(k, POTENTIALS) slope[a + 1][j][k] = slope[0][j][k];
%   for a = 0, d - 1 do
    @lift${a}_${f}(constants, jump + @face_start[${a}] + s * ${m}, slope[${a}] + first, 1, true);
    @slope${a}_${f}(constants, in, slope[${a}] + first, 1, true);
%   end
% end
  }
}
