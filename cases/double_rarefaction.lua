-- The 1-2-3 problem: two rarefactions leave a near vacuum between them (Einfeldt et al. 1991).
local weir = require "weir"

local tube = weir.shock_tube { at = 0.5, left = { rho = 1, u = -2, p = 0.4 }, right = { rho = 1, u = 2, p = 0.4 } }
local viscosity = weir.param("viscosity", 0) -- the exact solution is that without any

return weir.case {
  system = viscosity ~= 0 and weir.navier_stokes { gamma = 1.4, viscosity = viscosity }
    or weir.euler { gamma = 1.4 },
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = { weir.param("n", 100) } },
  order = 3,
  initial = tube,
  exact = tube,
  boundary = { default = "outflow" },
  time = { stop = 0.15 },
}
