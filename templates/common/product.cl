% -- Defines @`name`, the product of `matrix` with `width` columns of values. It takes a few rows at a time, so that the
% -- sums stay in registers.
% local rows, columns = #matrix, #matrix[1]
% local small = rows * columns * width <= 256 and rows * width <= 14
% local height = small and rows * width <= (wide and 28 or 14) and rows or tables.tile(rows, width, wide and 24 or 12)
% local whole = rows // height * height
% include("templates/common/matrix.cl", { name = name .. "_matrix" })

// Writes, or if `add` adds to, rows of `out` that are `stride` apart.
INLINE void @${name}(const global run_constants *constants, vreal in[][${width}], vreal out[][${width}],
    int stride, bool add) {
% for _, part in ipairs { { 0, whole, height }, whole < rows and { whole, rows, rows - whole } or nil } do
%   local first, last, count = table.unpack(part)
  ${unroll(small or last - first <= 2 * count)} for (int row = ${first}; row < ${last}; row += ${count}) {
    vreal sum[${count}][${width}];
%   if small then
    EACH(t, ${count}) EACH(v, ${width}) sum[t][v] = -0.0f;
    EACH(j, ${columns}) EACH(t, ${count}) if (@${name}_matrix[row + t][j] != 0) EACH(v, ${width}) {
      sum[t][v] += @${name}_matrix[row + t][j] * in[j][v];
      SETTLE(sum[t][v]);
    }
%   else
    EACH(t, ${count}) EACH(v, ${width}) sum[t][v] = 0;
    ROLLED for (size_t j = 0; j < ${columns}; j++) EACH(v, ${width}) EACH(t, ${count}) {
      sum[t][v] += @${name}_matrix[row + t][j] * in[j][v];
      SETTLE(sum[t][v]);
    }
%   end
    EACH(t, ${count}) EACH(v, ${width})
      out[(row + t) * stride][v] = add ? out[(row + t) * stride][v] + sum[t][v] : sum[t][v];
  }
% end
}
