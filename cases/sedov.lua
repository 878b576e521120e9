-- The Sedov-Taylor blast wave, whose shock reaches radius 1 at t = 1. The energy starts in the
-- middle square of the mesh, or the middle four if n is even. For triangles, pass --set shape=tri.
-- With --set n=32 --set levels=3 the mesh adapts, and the energy starts in the finest squares.
local weir = require "weir"

local n, gamma, energy, ambient = weir.param("n", 65), 1.4, 4 * 0.244816, 1e-6
local levels = weir.param("levels", 0)
local finest = n * 2 ^ levels
local half = 1.2 / finest * (2 - finest % 2)
local blast = weir.blast_wave { dimension = 2, gamma = gamma, energy = energy, p = ambient }
local viscosity = weir.param("viscosity", 0) -- the exact solution is that without any

return weir.case {
  system = viscosity ~= 0 and weir.navier_stokes { gamma = gamma, viscosity = viscosity }
    or weir.euler { gamma = gamma },
  mesh = weir.box {
    lower = { -1.2, -1.2 },
    upper = { 1.2, 1.2 },
    cells = n,
    shape = weir.param("shape", "quad"),
    periodic = true,
  },
  adapt = { levels = levels },
  order = 2,
  initial = function(x, y)
    local inside = math.abs(x) < half and math.abs(y) < half
    return { rho = 1, u = 0, v = 0, p = inside and (gamma - 1) * energy / (2 * half) ^ 2 or ambient }
  end,
  exact = function(x, y, t)
    local state = blast(math.sqrt(x * x + y * y), t)
    return { rho = state.rho, p = state.p }
  end,
  time = { stop = 1 },
}
