% -- Defines @`name`, for the gpu schedule. It adds to `out` one node's row of the product of `matrix`, which is one of
% -- `factor`'s, with the `width` columns of the slice that has that node.
% local n, stride = factor.nodes, factor.stride
% include("templates/common/matrix.cl", { name = name .. "_columns", matrix = tables.transpose(matrix, 1) })
INLINE void @${name}(const global run_constants *constants, local real in[][${width}], int i, real *out) {
  const int row = i / ${stride} % ${n};
  ${unroll(n <= 4)} for (int j = 0; j < ${n}; j++)
    EACH(v, ${width}) out[v] += @${name}_columns[j][row] * in[i + (j - row) * ${stride}][v];
}
