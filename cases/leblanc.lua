-- Leblanc's shock tube: a pressure ratio of 1e9. The exact shock is at 7.975.
local weir = require "weir"

local gamma = 5 / 3
local left = { rho = 1, u = 0, p = (gamma - 1) * 1e-1 }
local right = { rho = 1e-3, u = 0, p = (gamma - 1) * 1e-10 }
local tube = weir.shock_tube { gamma = gamma, at = 3, left = left, right = right }
local viscosity = weir.param("viscosity", 0) -- the exact solution is that without any

return weir.case {
  system = viscosity ~= 0 and weir.navier_stokes { gamma = gamma, viscosity = viscosity }
    or weir.euler { gamma = gamma },
  mesh = weir.box { lower = { 0 }, upper = { 9 }, cells = { weir.param("n", 1200) } },
  order = 3,
  initial = tube,
  exact = tube,
  boundary = { xmin = left, xmax = right },
  time = { stop = 6 },
}
