-- A density pulse crosses a near vacuum at Mach 1e5 (Dzanic 2024).
local weir = require "weir"

local floor = 1e-11

local function exact(x, t)
  local s = (x - t + 0.5) % 1 - 0.5
  return { rho = math.exp(-200 * s ^ 2) + 2 * floor, u = 1, p = 2 * floor }
end

return weir.case {
  system = weir.euler { gamma = 1.4, density_floor = floor, pressure_floor = floor },
  mesh = weir.box { lower = { -0.5 }, upper = { 0.5 }, cells = { weir.param("n", 20) }, periodic = true },
  order = 3,
  initial = function(x) return exact(x, 0) end,
  initial_method = "interpolate",
  exact = exact,
  shock_capturing = "none",
  quadrature = "nodes",
  time = { stop = 1, dt = 2e-4 },
}
