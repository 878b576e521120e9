-- Two shear layers roll up between gases whose densities differ fourfold (Rueda-Ramirez and Gassner 2021).
local weir = require "weir"

local function layer(y) return math.tanh(15 * y + 7.5) - math.tanh(15 * y - 7.5) end

return weir.case {
  system = weir.euler { gamma = 1.4 },
  mesh = weir.box { lower = { -1, -1 }, upper = { 1, 1 }, cells = 32, periodic = true },
  order = 3,
  initial = function(x, y)
    return { rho = 0.5 + 0.75 * layer(y), u = 0.5 * (layer(y) - 1), v = 0.1 * math.sin(2 * math.pi * x), p = 1 }
  end,
  time = { stop = 15 },
}
