-- A gas on a box of any shape of cell, of which an oblique band is refined. It is a uniform stream, or with
-- amplitude=0.2 a density wave. With geometry=2 or more the cells are curved, to that order.
local weir = require "weir"

local shape, geometry = weir.param("shape", "quad"), weir.param("geometry", 0)
local amplitude, viscosity = weir.param("amplitude", 0), weir.param("viscosity", 0)
local dimension = ({ line = 1, quad = 2, tri = 2 })[shape] or 3
local function first(...) return { table.unpack({ ... }, 1, dimension) } end
local velocity, levels = first(1, 0.5, -0.25), weir.param("levels", 1)

local function exact(x, t)
  local state, phase = { p = 1 }, 0
  for d, name in ipairs(first("u", "v", "w")) do
    state[name], phase = velocity[d], phase + 2 * math.pi * (x[d] - velocity[d] * t)
  end
  state.rho = 1 + amplitude * math.sin(phase)
  return state
end

local function bend(...)
  local x, bent = { ... }, {}
  for d = 1, dimension do
    local a, b = 2 * math.pi * x[d % dimension + 1], 2 * math.pi * x[(d + 1) % dimension + 1]
    bent[d] = x[d] + 0.03 * math.sin(a + d) * math.cos(b)
  end
  return table.unpack(bent)
end

return weir.case {
  system = weir.navier_stokes { viscosity = viscosity },
  mesh = weir.box {
    lower = first(0, 0, 0), upper = first(1, 1, 1), cells = weir.param("n", 3), shape = shape, periodic = true,
    map = geometry > 0 and bend or nil, order = math.max(geometry, 1),
  },
  refine = function(x, y, z) return x + (y or 0) / 2 + (z or 0) / 3 < 0.3 and levels or 0 end,
  order = 2,
  initial = function(...) return exact({ ... }, 0) end,
  exact = function(...) return exact({ ... }, (select(dimension + 1, ...))) end,
  time = { stop = 0.05 },
  output = { picture = false, vtu = false },
}
