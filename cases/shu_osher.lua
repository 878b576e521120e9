-- A Mach 3 shock runs into a density wave (Shu and Osher 1989).
local weir = require "weir"

local behind = { rho = 3.857143, u = 2.629369, p = 10.333333 }

return weir.case {
  system = weir.euler { gamma = 1.4 },
  mesh = weir.box { lower = { -5 }, upper = { 5 }, cells = { weir.param("n", 200) } },
  order = 3,
  initial = function(x) return x < -4 and behind or { rho = 1 + 0.2 * math.sin(5 * x), u = 0, p = 1 } end,
  boundary = { xmin = behind, xmax = "wall" },
  time = { stop = 1.8 },
}
