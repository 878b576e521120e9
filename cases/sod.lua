-- Sod's (1978) shock tube.
local weir = require "weir"

local tube = weir.shock_tube { at = 0.5, left = { rho = 1, u = 0, p = 1 }, right = { rho = 0.125, u = 0, p = 0.1 } }

return weir.case {
  system = weir.euler { gamma = 1.4 },
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = { weir.param("n", 100) } },
  order = 3,
  initial = tube,
  exact = tube,
  boundary = { default = "outflow" },
  time = { stop = 0.2 },
}
