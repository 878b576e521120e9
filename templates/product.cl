% -- A dense product, a few rows at a time so that the sums stay in registers. It multiplies `input`,
% -- an expression in j and v, by the table `name`, and passes each `sum[t][v]` of row i to `output`.
% local rows, columns = #matrix, #matrix[1]
% local small = rows * columns * width <= 256
% local tile = small and rows or tables.tile(rows, width, wide and 24 or 12)
% local whole = rows // tile * tile
% for _, part in ipairs { { 0, whole, tile }, whole < rows and { whole, rows, rows - whole } or nil } do
%   local first, last, count = table.unpack(part)
${last - first <= 2 * count and "UNROLL" or "ROLLED"} for (int row = ${first}; row < ${last}; row += ${count}) {
  vreal sum[${count}][${width}];
  EACH(t, ${count}) EACH(v, ${width}) sum[t][v] = ${small and "-0.0f" or 0};
% if small then
  EACH(j, ${columns}) EACH(t, ${count}) ${schedule == "cpu" and ("if (%s[t][j] != 0)"):format(name) or ""}
    EACH(v, ${width}) sum[t][v] += ${name}[t][j] * ${input};
% else
  ROLLED for (size_t j = 0; j < ${columns}; j++)
    EACH(t, ${count}) EACH(v, ${width}) sum[t][v] += ${name}[row + t][j] * ${input};
% end
  EACH(t, ${count}) {
    const int i = row + t;
    EACH(v, ${width}) ${output};
  }
}
% end
