-- The magnetised shock tube of Brio and Wu (1988).
local weir = require "weir"

local left = { rho = 1, u = 0, v = 0, w = 0, p = 1, Bx = 0.75, By = 1, Bz = 0 }
local right = { rho = 0.125, u = 0, v = 0, w = 0, p = 0.1, Bx = 0.75, By = -1, Bz = 0 }

return weir.case {
  system = weir.mhd { gamma = 2 },
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = weir.param("n", 400) },
  order = 3,
  initial = function(x) return x < 0.5 and left or right end,
  boundary = { default = "outflow" },
  time = { stop = 0.1 },
}
