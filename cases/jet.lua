-- A Mach 2000 jet enters a gas at rest (Zhang and Shu 2010).
local weir = require "weir"

local n = weir.param("n", 40)
local ambient = { rho = 0.5, u = 0, v = 0, p = 0.4127 }
local jet = { rho = 5, u = 800, v = 0, p = 0.4127 }

return weir.case {
  system = weir.euler { gamma = 5 / 3 },
  mesh = weir.box {
    lower = { 0, -0.25 },
    upper = { 1, 0.25 },
    cells = { 2 * n, n },
    shape = weir.param("shape", "quad"),
  },
  order = 3,
  initial = function() return ambient end,
  boundary = {
    xmin = function(_, x) return weir.where(weir.le(math.abs(x[2]), 0.05 + 1e-12), jet, ambient) end,
    default = "outflow",
  },
  time = { stop = 1e-3 },
}
