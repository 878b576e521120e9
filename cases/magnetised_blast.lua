-- A blast in a field so strong that the gas round it has a beta of 2.5e-4 (Balsara and Spicer 1999).
local weir = require "weir"

local field = math.sqrt(2 * 0.1 / weir.param("beta", 2.5e-4))

return weir.case {
  system = weir.mhd { gamma = 1.4 },
  mesh = weir.box {
    lower = { -0.5, -0.5 }, upper = { 0.5, 0.5 }, cells = weir.param("n", 48), shape = weir.param("shape", "quad"),
  },
  order = 3,
  initial = function(x, y)
    return { rho = 1, u = 0, v = 0, w = 0, p = x * x + y * y < 0.01 and 1000 or 0.1, Bx = field, By = 0, Bz = 0 }
  end,
  boundary = { default = "outflow" },
  time = { stop = 0.01 },
  output = { field = "magnetic_pressure" },
}
