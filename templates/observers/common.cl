% -- What the observers of all kinds of cell share. lua/weir/scheme/observers.lua declares them.
% for _, name in ipairs { "integrands", "averaged" } do if model[name] then
enum { ${name:upper()} = ${model[name].count} };
${tunable(name, name)}

% end end
% if model.integrands or steady then
// Adds up each of the `width` columns of a cell field, in `parts` runs of blocks, by Kahan's summation. The sums go
// from `first` on, as [part][column][value, rest].
kernel void sum_cells(COUNTER_ARGUMENTS, const global vreal *field, global vreal *sums, int blocks, int width,
                      int parts, int first) {
  COUNT_LAUNCH;
  const long part = get_global_id(0) / width, column = get_global_id(0) % width;
  if (part >= parts) return;
  vreal value = 0, rest = 0;
  for (long block = blocks * part / parts; block < blocks * (part + 1) / parts; block++) {
    const vreal added = field[block * width + column] + rest, sum = value + added;
    rest = added - (sum - value), value = sum;
  }
  sums += 2 * ((first + part) * width + column);
  sums[0] = value, sums[1] = rest;
}
% end
