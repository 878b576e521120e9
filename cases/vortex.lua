-- An isentropic vortex drifts across a periodic square (Shu 1998). It is smooth, so the error shows
-- the order of accuracy. For triangles, pass --set shape=tri. With --set hanging=true two quadrants are refined.
local weir = require "weir"

local gamma, strength, half = 1.4, 5, 8

local function exact(x, y, t)
  x, y = (x - t + half) % (2 * half) - half, (y - t / 2 + half) % (2 * half) - half
  local swirl = strength / (2 * math.pi) * math.exp((1 - x * x - y * y) / 2)
  local temperature = 1 - (gamma - 1) / (2 * gamma) * swirl ^ 2
  local rho = temperature ^ (1 / (gamma - 1))
  return { rho = rho, u = 1 - swirl * y, v = 0.5 + swirl * x, p = rho * temperature }
end

return weir.case {
  system = weir.euler { gamma = gamma },
  mesh = weir.box {
    lower = { -half, -half },
    upper = { half, half },
    cells = weir.param("n", 32),
    shape = weir.param("shape", "quad"),
    periodic = true,
  },
  refine = weir.param("hanging", false) and function(x, y) return (x > 0) ~= (y > 0) and 1 or 0 end or nil,
  order = 3,
  initial = function(x, y) return exact(x, y, 0) end,
  exact = exact,
  time = { stop = 2 },
}
