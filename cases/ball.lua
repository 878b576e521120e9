-- A sharp-edged ball is carried once through a periodic box of any shape of cell. `weir bench` times the limiters on
-- it. Try --set inside=0.7 --set outside=0.3 --set 'limiter.local_bounds={"u"}'.
local weir = require "weir"

local shape = weir.param("shape", "quad")
local inside, outside = weir.param("inside", 1), weir.param("outside", 0)
local dimension = ({ line = 1, quad = 2, tri = 2 })[shape] or 3
local function first(...) return { table.unpack({ ... }, 1, dimension) } end
local velocity = first(1, 0.5, 0.25)

local function ball(x, t)
  local square = 0
  for d = 1, dimension do square = square + ((x[d] - velocity[d] * t) % 1 - 0.5) ^ 2 end
  return square < 0.27 ^ 2 and inside or outside
end

return weir.case {
  system = weir.advection { velocity = velocity, bounds = { 0, 1 } },
  mesh = weir.box {
    lower = first(0, 0, 0),
    upper = first(1, 1, 1),
    cells = weir.param("n", 32),
    shape = shape,
    periodic = true,
  },
  order = 3,
  initial = function(...) return ball({ ... }, 0) end,
  exact = function(...) return ball({ ... }, (select(dimension + 1, ...))) end,
  time = { stop = 1 },
}
