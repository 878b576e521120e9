-- A cold, light jet enters a gas at a Lorentz factor of 20. The wall at y = 0 is its plane of symmetry.
local weir = require "weir"

local n, lorentz = weir.param("n", 30), weir.param("lorentz", 20)
local ambient = { rho = 1, u = 0, v = 0, p = 1e-3 }
local jet = { rho = 0.1, u = math.sqrt(1 - lorentz ^ -2), v = 0, p = ambient.p }

return weir.case {
  system = weir.relativistic { gamma = 5 / 3 },
  mesh = weir.box {
    lower = { 0, 0 }, upper = { 25, 10 }, cells = { 5 * n // 2, n }, shape = weir.param("shape", "quad"),
  },
  order = 3,
  initial = function() return ambient end,
  boundary = {
    xmin = function(_, x) return weir.where(weir.le(x[2], 1 + 1e-12), jet, "outflow") end,
    ymin = "wall",
    default = "outflow",
  },
  time = { stop = 25 },
  output = { fields = { "lorentz" }, field = "rho", log = true },
}
