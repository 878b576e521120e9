-- Two blast waves meet between walls (Woodward and Colella 1984).
local weir = require "weir"

return weir.case {
  system = weir.euler { gamma = 1.4 },
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = { weir.param("n", 400) } },
  order = 3,
  initial = function(x) return { rho = 1, u = 0, p = x < 0.1 and 1000 or x > 0.9 and 100 or 0.01 } end,
  boundary = { default = "wall" },
  time = { stop = 0.038 },
}
