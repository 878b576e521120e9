% -- Defines @`name`, which finds the derivatives along some reference axes at entry i of a cell's values. Those are in
% -- `space`. The axes are those of the factors in `along`, whose matrices are called `key`. With `exact_zero`, a
% -- constant gives no round-off.
% for _, factor in ipairs(along) do
% include("templates/common/matrix.cl", { name = name .. factor.number, matrix = factor[key] })
% end
INLINE void @${name}(const global run_constants *constants, const ${space} vreal *u, uint i,
    vreal slope[][VARIABLES]) {
% for _, factor in ipairs(along) do local n, stride, axis = factor.nodes, factor.stride, factor.axis
%   local value = ("u[(first + j * %d) * VARIABLES + v]"):format(stride)
%   if exact_zero then value = "(" .. value .. " - u[i * VARIABLES + v])" end
  {
    const uint row = i / ${stride} % ${n}, first = i - row * ${stride};
    EACH(a, ${factor.dimension}) EACH(v, VARIABLES) slope[${axis} + a][v] = -0.0f;
    ${unroll(n <= 6 and not gpu)} for (size_t j = 0; j < ${n}; j++) EACH(a, ${factor.dimension}) {
      const real weight = @${name}${factor.number}[a * ${n} + row][j];
      EACH(v, VARIABLES) slope[${axis} + a][v] += weight * ${value};
    }
  }
% end
}
