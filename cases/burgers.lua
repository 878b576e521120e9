-- A V-shaped wave steepens into a shock at t = 0.5, with no shock capturing (Dzanic 2024).
local weir = require "weir"

local function exact(x, t)
  if t >= 0.5 then
    -- A sawtooth, whose shock moves at speed 1/2.
    return 0.5 + ((x - 0.25 - t / 2) % 1 - 0.5) / (t + 0.5)
  end
  local s = (x - 0.5) % 1
  return s <= 0.5 + t and s / (0.5 + t) or (1 - s) / (0.5 - t)
end

return weir.case {
  system = weir.burgers { bounds = { 0, 1 } },
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = { weir.param("n", 24) }, periodic = true },
  order = 3,
  initial = function(x) return math.abs(2 * x - 1) end,
  initial_method = "interpolate",
  exact = exact,
  riemann = "upwind",
  shock_capturing = "none",
  quadrature = "nodes",
  time = { stop = 0.5 },
}
