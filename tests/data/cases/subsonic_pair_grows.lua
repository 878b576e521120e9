local weir = require "weir"
local function calm() return { p = 1 } end
local warming = 1 + 0.3 ^ 2 / 7
local inlets = {
  total_inflow = weir.total_inflow { rho = warming ^ 2.5, p = warming ^ 3.5, direction = { 1, 0 } },
  far_field = weir.far_field { rho = 1, u = 0.3, v = 0, p = 1 },
}
return weir.case {
  system = weir.euler {}, order = 3, mesh = weir.box { lower = { -1, -1 }, upper = { 1, 1 }, cells = 8 },
  initial = function(x, y)
    return { rho = 1, u = 0.3, v = 0, p = 1 + 0.001 * math.exp(-20 * (x * x + (y - 0.2) ^ 2)) }
  end,
  exact = calm,
  boundary = {
    xmin = inlets[weir.param("inlet", "total_inflow")], xmax = weir.pressure_outflow { p = 1 }, default = "wall",
  },
  time = { stop = 80 },
  output = { picture = false, vtu = false },
}
