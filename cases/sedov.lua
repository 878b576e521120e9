-- The Sedov-Taylor blast wave, whose shock reaches radius 1 at t = 1. The energy starts in the
-- middle square of the mesh, or the middle four if n is even. For triangles, pass --set shape=tri, and for a sphere,
-- shape=hex. With --set n=32 --set levels=3 the mesh adapts, and the energy starts in its finest squares.
local weir = require "weir"

local n, gamma, ambient, shape = weir.param("n", 65), 1.4, 1e-6, weir.param("shape", "quad")
local levels = weir.param("levels", 0)
local corner = weir.param("corner", false) -- only the part of the box where all coordinates are positive, for an even n
local viscosity = weir.param("viscosity", 0) -- the exact solution is that without any
local dimension = (shape == "quad" or shape == "tri") and 2 or 3
local function all(value) return { value, value, dimension == 3 and value or nil } end

local energy, finest = dimension == 2 and 4 * 0.244816 or 0.851072, n * 2 ^ levels
local half = 1.2 / finest * (2 - finest % 2)
local blast = weir.blast_wave { dimension = dimension, gamma = gamma, energy = energy, p = ambient }

return weir.case {
  system = viscosity ~= 0 and weir.navier_stokes { gamma = gamma, viscosity = viscosity }
    or weir.euler { gamma = gamma },
  mesh = weir.box {
    lower = all(corner and 0 or -1.2),
    upper = all(1.2),
    cells = corner and n // 2 or n,
    shape = shape,
    periodic = not corner,
  },
  adapt = { levels = levels },
  order = 2,
  initial = function(x, y, z)
    local inside = math.max(math.abs(x), math.abs(y), math.abs(z or 0)) < half
    local p = inside and (gamma - 1) * energy / (2 * half) ^ dimension or ambient
    return { rho = 1, u = 0, v = 0, w = z and 0, p = p }
  end,
  exact = function(...)
    local x = { ... }
    local t = table.remove(x)
    local state = blast(math.sqrt(weir.dot(x, x)), t)
    return { rho = state.rho, p = state.p }
  end,
  boundary = { default = corner and "wall" or nil },
  time = { stop = 1 },
}
