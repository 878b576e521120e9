-- A dense disc spins in a magnetised gas at rest, and winds up the field (Balsara and Spicer 1999).
local weir = require "weir"

return weir.case {
  system = weir.mhd { gamma = 1.4 },
  mesh = weir.box {
    lower = { -0.5, -0.5 }, upper = { 0.5, 0.5 }, cells = weir.param("n", 48), shape = weir.param("shape", "quad"),
  },
  order = 3,
  initial = function(x, y)
    local r = math.sqrt(x * x + y * y)
    local taper = math.max(0, math.min(1, (0.115 - r) / 0.015))
    local spin = 2 * taper / math.max(r, 0.1)
    return {
      rho = 1 + 9 * taper, u = -spin * y, v = spin * x, w = 0, p = 1, Bx = 5 / math.sqrt(4 * math.pi), By = 0, Bz = 0,
    }
  end,
  boundary = { default = "outflow" },
  time = { stop = 0.15 },
  output = { field = "p" },
}
