-- A sound wave of finite amplitude runs through a relativistic gas, which itself moves at half the speed of light.
-- It is a simple wave, so each state keeps its speed until the wave breaks.
local weir = require "weir"

local shape, gamma = weir.param("shape", "line"), 5 / 3
local dimension = ({ line = 1, quad = 2, tri = 2 })[shape] or 3
local function first(...) return { table.unpack({ ... }, 1, dimension) } end
local function atanh(v) return math.log((1 + v) / (1 - v)) / 2 end
local root, scale = math.sqrt(gamma - 1), math.sqrt(dimension)

local function sound(rho) return math.sqrt(gamma * rho ^ gamma / (rho + gamma / (gamma - 1) * rho ^ gamma)) end

-- The density, velocity and wave speed that start at this phase. The Riemann invariant of the other wave is uniform.
local function carried(phase)
  local rho = 1 + 0.2 * math.sin(2 * math.pi * phase)
  local v = math.tanh(atanh(0.5) + 2 / root * (atanh(sound(rho) / root) - atanh(sound(1) / root)))
  return rho, v, (v + sound(rho)) / (1 + v * sound(rho))
end

-- The wave runs along the diagonal.
local function exact(...)
  local phase, t = weir.dot(first(1, 1, 1), { ... }), select(dimension + 1, ...)
  local rho, v = carried(weir.iterate(phase, function(start)
    local better = phase - select(3, carried(start)) * scale * t
    return better, math.abs(better - start) < 1e-14
  end))
  return { rho = rho, u = v / scale, v = dimension > 1 and v / scale or 0, w = dimension > 2 and v / scale or 0,
    p = rho ^ gamma }
end

return weir.case {
  system = weir.relativistic { gamma = gamma },
  mesh = weir.box {
    lower = first(0, 0, 0), upper = first(1, 1, 1), cells = weir.param("n", 32), shape = shape, periodic = true,
  },
  order = 3,
  initial = function(x, y, z) return exact(x, y or 0, z or 0, 0) end,
  exact = exact,
  time = { stop = 0.25 },
}
