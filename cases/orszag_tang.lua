-- The vortex of Orszag and Tang, in which smooth data steepen into shocks and current sheets.
local weir = require "weir"

local pi, sin = math.pi, math.sin
local field = 1 / math.sqrt(4 * pi)

return weir.case {
  system = weir.mhd { gamma = 5 / 3 },
  mesh = weir.box {
    lower = { 0, 0 }, upper = { 1, 1 }, cells = weir.param("n", 48), shape = weir.param("shape", "quad"),
    periodic = true,
  },
  order = 3,
  initial = function(x, y)
    return {
      rho = 25 / (36 * pi), u = -sin(2 * pi * y), v = sin(2 * pi * x), w = 0, p = 5 / (12 * pi),
      Bx = -field * sin(2 * pi * y), By = field * sin(4 * pi * x), Bz = 0,
    }
  end,
  time = { stop = 0.5 },
}
