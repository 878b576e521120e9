-- A smooth density wave drifts through a periodic box of any shape of cell. `weir bench` times it.
local weir = require "weir"

local shape = weir.param("shape", "quad")
local dimension = ({ line = 1, quad = 2, tri = 2 })[shape] or 3
local function first(...) return { table.unpack({ ... }, 1, dimension) } end
local velocity = first(1, 0.5, 0.25)

local function state(x, t)
  local phase = 0
  for d = 1, dimension do phase = phase + x[d] - velocity[d] * t end
  return { rho = 1 + 0.2 * math.sin(2 * math.pi * phase), u = velocity[1], v = velocity[2], w = velocity[3], p = 1 }
end

return weir.case {
  system = weir.euler { gamma = 1.4 },
  mesh = weir.box {
    lower = first(0, 0, 0),
    upper = first(1, 1, 1),
    cells = weir.param("n", 16),
    shape = shape,
    periodic = true,
  },
  order = 3,
  initial = function(...) return state({ ... }, 0) end,
  exact = function(...) return state({ ... }, (select(dimension + 1, ...))) end,
  time = { stop = 0.25 },
}
