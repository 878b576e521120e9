% -- Defines @`key`, a change of basis by the factors' matrices of that name. It works in place, on `width` columns.
% local loop = nodes * width <= 40 and "UNROLL" or ""
% local product = gpu and "templates/common/row_product.cl" or "templates/common/product.cl"
% for _, factor in ipairs(factors) do
% include(product, { name = key .. factor.number, matrix = factor[key], factor = factor })

% end
INLINE void @${key}(const work_item at, const global run_constants *constants, CELL_SPACE vreal a[][${width}]) {
% for _, factor in ipairs(factors) do
%   if gpu then
  {
    real row[@HOLDS][${width}] = {{0}};
    SYNCHRONISE;
    @EACH_OWN_NODE(i) @${key}${factor.number}(constants, a, i, row[@HELD(i)]);
    SYNCHRONISE;
    @EACH_OWN_NODE(i) EACH(v, ${width}) a[i][v] = row[@HELD(i)][v];
  }
%   else
  ${loop} for (int s = 0; s < ${nodes // factor.nodes}; s++) {
    const int first = @SLICE_START${factor.number}(s);
    vreal slice[${factor.nodes}][${width}];
    ${loop} for (int j = 0; j < ${factor.nodes}; j++)
      EACH(v, ${width}) slice[j][v] = a[first + j * ${factor.stride}][v];
    @${key}${factor.number}(constants, slice, a + first, ${factor.stride}, false);
  }
%   end
% end
  SYNCHRONISE;
}
