% -- A dense product, a few rows at a time so that the sums stay in registers. It multiplies `input`,
% -- an expression in j and v, by the table `name`, and passes each `sum[t][v]` of row i to `output`.
% local rows, columns = #matrix, #matrix[1]
% local small = rows * columns * width <= 256
% local tile = small and rows or tables.tile(rows, width, lanes * (single and 4 or 8) >= 64 and 24 or 12)
${small and "UNROLL" or "ROLLED"} for (int row = 0; row < ${rows}; row += ${tile}) {
  vreal sum[${tile}][${width}];
  EACH(t, ${tile}) EACH(v, ${width}) sum[t][v] = ${small and "-0.0f" or 0};
% if small then
  EACH(j, ${columns}) EACH(t, ${tile}) ${schedule == "cpu" and ("if (%s[t][j] != 0)"):format(name) or ""}
    EACH(v, ${width}) sum[t][v] += ${name}[t][j] * ${input};
% else
  _Pragma("unroll 2") for (int j = 0; j < ${columns}; j++)
    EACH(t, ${tile}) EACH(v, ${width}) sum[t][v] += ${name}[min(row + t, ${rows - 1})][j] * ${input};
% end
  EACH(t, ${tile}) {
    const int i = row + t;
    if (i < ${rows}) EACH(v, ${width}) ${output};
  }
}
