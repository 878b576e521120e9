% -- A change of basis, in place and one factor at a time: the factors' matrices named `key`.
% local unroll = N * width <= 40 and "UNROLL " or ""
% for _, factor in ipairs(factors) do
% include("templates/matrix.cl", { name = prefix .. key .. factor.number, matrix = factor[key] })
% end

INLINE void @${key}(const global real *levels, vreal a[@NODES][${width}]) {
% for _, factor in ipairs(factors) do
  ${unroll}for (int s = 0; s < ${N // factor.nodes}; s++) {
    const int first = ${tables.slice_start(factor, N)};
    vreal slice[${factor.nodes}][${width}];
    ${unroll}for (int j = 0; j < ${factor.nodes}; j++)
      EACH(v, ${width}) slice[j][v] = a[first + j * ${factor.stride}][v];
    % include("templates/product.cl", { name = prefix .. key .. factor.number, matrix = factor[key],
    %   input = "slice[j][v]", output = ("a[first + i * %d][v] = sum[t][v]"):format(factor.stride) })
  }
% end
}
