-- The two relativistic blast waves of Marti and Mueller. For the second, pass --set problem=2.
local weir = require "weir"

local sides = ({
  { { rho = 10, u = 0, p = 40 / 3 }, { rho = 1, u = 0, p = 1e-6 } },
  { { rho = 1, u = 0, p = 1000 }, { rho = 1, u = 0, p = 0.01 } },
})[weir.param("problem", 1)] or error("'problem' must be 1 or 2")

return weir.case {
  system = weir.relativistic { gamma = 5 / 3 },
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = weir.param("n", 400) },
  order = 3,
  initial = function(x) return sides[x < 0.5 and 1 or 2] end,
  boundary = { default = "outflow" },
  time = { stop = 0.4 },
}
