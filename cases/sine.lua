-- A sine wave is carried through a periodic box of any shape of cell. The error shows the order.
local weir = require "weir"

local shape = weir.param("shape", "line")
local dimension = ({ line = 1, quad = 2, tri = 2 })[shape] or 3
local function first(...) return { table.unpack({ ... }, 1, dimension) } end
local velocity = first(1, 0.5, -0.25)

local function wave(x, t)
  local u = 1
  for d = 1, dimension do u = u * math.sin(2 * math.pi * (x[d] - velocity[d] * t) + d) end
  return u
end

return weir.case {
  system = weir.advection { velocity = velocity },
  mesh = weir.box {
    lower = first(0, 0, 0),
    upper = first(1, 1, 1),
    cells = weir.param("n", 8),
    shape = shape,
    periodic = true,
  },
  order = 3,
  initial = function(...) return wave({ ... }, 0) end,
  exact = function(...) return wave({ ... }, (select(dimension + 1, ...))) end,
  time = { stop = 1 },
}
