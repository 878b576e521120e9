-- The 1-2-3 problem: two rarefactions leave a near vacuum between them (Einfeldt et al. 1991).
local weir = require "weir"

local tube = weir.shock_tube { at = 0.5, left = { rho = 1, u = -2, p = 0.4 }, right = { rho = 1, u = 2, p = 0.4 } }

return weir.case {
  system = weir.euler { gamma = 1.4 },
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = { weir.param("n", 100) } },
  order = 3,
  initial = tube,
  exact = tube,
  boundary = { default = "outflow" },
  time = { stop = 0.15 },
}
