-- Random states near a vacuum, on a mesh that is refined and coarsened at random at every step.
local weir = require "weir"

local shape, curved = weir.param("shape", "quad"), weir.param("curved", false)
local dimension = ({ line = 1, quad = 2, tri = 2 })[shape] or 3
local function first(...) return { table.unpack({ ... }, 1, dimension) } end
local steps, dt = weir.param("steps", 1000), 1e-9

local function bend(...)
  local x, bent = { ... }, {}
  for d = 1, dimension do bent[d] = x[d] + 0.04 * math.sin(2 * math.pi * x[d % dimension + 1] + d) end
  return table.unpack(bent)
end

-- A spot that jumps to a new place at each step, and is there in two steps of three.
local function spot(_, _, x, t)
  local step, square = math.floor(t / dt + 0.5), 0
  for d = 1, dimension do
    local noise = 43758.5453 * math.sin(12.9898 * step + 78.233 * d)
    square = square + (x[d] - (noise - math.floor(noise))) ^ 2
  end
  return weir.where(weir.lt(step - 3 * math.floor(step / 3 + 0.1), 1.5), math.exp(-square / 0.12 ^ 2), 0)
end

return weir.case {
  system = weir.euler {},
  mesh = weir.box {
    lower = first(0, 0, 0), upper = first(1, 1, 1), cells = ({ 8, 4, 2 })[dimension], shape = shape, periodic = true,
    map = curved and bend or nil, order = 3,
  },
  adapt = { levels = dimension < 3 and 3 or 2, every = 1, indicator = spot, refine_above = 0.1 },
  order = 2,
  initial = function(x)
    local scale = x < 0.6 and 1e-10 or 1 -- so that whole cells are nearly empty, and not only points
    local state = { rho = scale * 10 ^ (-10 * math.random() ^ 0.5), p = scale * 10 ^ (-10 * math.random() ^ 0.5) }
    for _, name in ipairs(first("u", "v", "w")) do state[name] = math.random() - 0.5 end
    return state
  end,
  time = { stop = steps * dt, dt = dt },
  audit = { every_step = true },
  output = { picture = false, vtu = false },
}
