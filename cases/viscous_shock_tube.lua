-- A shock reflects from the end of a tube, and meets the boundary layer that it left behind (Daru and Tenaud 2001).
-- The top is a plane of symmetry.
local weir = require "weir"

local gamma, n = 1.4, weir.param("n", 100)

return weir.case {
  system = weir.navier_stokes { gamma = gamma, viscosity = 1 / weir.param("reynolds", 200), prandtl = 0.73 },
  mesh = weir.box { lower = { 0, 0 }, upper = { 1, 0.5 }, cells = { n, n // 2 } },
  order = 3,
  initial = function(x)
    local rho = x < 0.5 and 120 or 1.2
    return { rho = rho, u = 0, v = 0, p = rho / gamma }
  end,
  boundary = { ymax = "wall", default = "no_slip" },
  time = { stop = 1 },
  output = { surfaces = { "ymin" }, view = { { 0.4, 0 }, { 1, 0.3 } } },
}
