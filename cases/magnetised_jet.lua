-- A dense jet at Mach 800 runs along a field with a beta of 0.01 (Wu and Shu 2018). At y = 0 is its plane of symmetry.
local weir = require "weir"

local n, field = weir.param("n", 20), math.sqrt(2 / weir.param("beta", 0.01))
local ambient = { rho = 0.14, u = 0, v = 0, w = 0, p = 1, Bx = field, By = 0, Bz = 0 }
local jet = { rho = 1.4, u = 800, v = 0, w = 0, p = 1, Bx = field, By = 0, Bz = 0 }

return weir.case {
  system = weir.mhd { gamma = 1.4 },
  mesh = weir.box { lower = { 0, 0 }, upper = { 1.5, 0.5 }, cells = { 3 * n, n }, shape = weir.param("shape", "quad") },
  order = 3,
  initial = function() return ambient end,
  boundary = {
    xmin = function(_, x) return weir.where(weir.le(x[2], 0.05 + 1e-12), jet, "outflow") end,
    ymin = "mirror",
    default = "outflow",
  },
  time = { stop = 0.002 },
  output = { field = "rho", log = true },
}
