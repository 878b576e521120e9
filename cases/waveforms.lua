-- A Gaussian, a square and a half ellipse go once round a periodic line (Dzanic 2024).
local weir = require "weir"

local function waveforms(x)
  local s = 2 * (x % 1)
  if math.abs(s - 0.3) <= 0.25 then return math.exp(-300 * (s - 0.3) ^ 2) end
  if math.abs(s - 0.9) <= 0.2 then return 1 end
  if math.abs(s - 1.6) <= 0.2 then return math.sqrt(math.max(1 - ((s - 1.6) / 0.2) ^ 2, 0)) end
  return 0
end

return weir.case {
  system = weir.advection { velocity = { 1 }, bounds = { 0, 1 } },
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = { weir.param("n", 40) }, periodic = true },
  order = 3,
  initial = waveforms,
  initial_method = "interpolate",
  exact = function(x, t) return waveforms(x - t % 1) end,
  time = { stop = 1, cfl = 0.45 },
}
