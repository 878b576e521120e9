% -- Defines @`key`, a change of basis by the factors' matrices of that name. It works in place, on `width` columns.
% local loop = nodes * width <= 40 and "UNROLL" or ""
% for _, factor in ipairs(factors) do
% include("templates/common/product.cl", { name = key .. factor.number, matrix = factor[key] })

% end
INLINE void @${key}(const global run_constants *constants, vreal a[@NODES][${width}]) {
% for _, factor in ipairs(factors) do
  ${loop} for (int s = 0; s < ${nodes // factor.nodes}; s++) {
    const int first = @SLICE_START${factor.number}(s);
    vreal slice[${factor.nodes}][${width}];
    ${loop} for (int j = 0; j < ${factor.nodes}; j++)
      EACH(v, ${width}) slice[j][v] = a[first + j * ${factor.stride}][v];
    @${key}${factor.number}(constants, slice, a + first, ${factor.stride}, false);
  }
% end
}
