local weir = require "weir"
return weir.case {
  system = weir.multispecies { gamma = { 1.4, 1.667, 1.09 }, cv = { 0.718, 3.116, 0.61 } },
  order = 3, precision = "single",
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 100 },
  initial = function(x)
    return x < 0.3 and { rho = 1, u = 0, p = 10, Y1 = 0.7, Y2 = 0.3 }
      or { rho = 1, u = 0, p = 1, Y1 = 0.9, Y2 = 0.1 }
  end,
  boundary = { default = "wall" }, time = { stop = 0.1 },
  output = { picture = false, vtu = false },
}
