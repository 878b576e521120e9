-- The Taylor-Green vortex at Mach 0.1, which breaks down into turbulence. With --set mirrored=true only an eighth of
-- the box is run, between slip walls on the flow's planes of symmetry.
local weir = require "weir"

local gamma, mach, mirrored = 1.4, 0.1, weir.param("mirrored", false)
local lower, sin, cos = mirrored and 0 or -math.pi, math.sin, math.cos

return weir.case {
  system = weir.navier_stokes { gamma = gamma, viscosity = 1 / weir.param("reynolds", 400), prandtl = 0.71 },
  mesh = weir.box {
    lower = { lower, lower, lower },
    upper = { math.pi, math.pi, math.pi },
    cells = weir.param("n", 16),
    periodic = not mirrored,
  },
  order = 3,
  initial = function(x, y, z)
    local p = 1 / (gamma * mach ^ 2) + (cos(2 * x) + cos(2 * y)) * (cos(2 * z) + 2) / 16
    return { rho = gamma * mach ^ 2 * p, u = sin(x) * cos(y) * cos(z), v = -cos(x) * sin(y) * cos(z), w = 0, p = p }
  end,
  boundary = { default = mirrored and "wall" or nil },
  time = { stop = 10 },
  output = { integrals = { "kinetic_energy", "dissipation" }, field = "enstrophy", slice = { z = 0.1 } },
}
