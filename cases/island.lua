-- A lake round an island. It stays at rest, unless --set wave=0.05 raises a hump of water to the west.
local weir = require "weir"

local wave = weir.param("wave", 0)

local function bed(x, y) return 1.5 * math.exp(-8 * (x * x + 2 * y * y)) - 1 + 0.1 * math.sin(3 * x + 2 * y) end

return weir.case {
  system = weir.shallow_water { bed = bed, manning = weir.param("manning", 0) },
  mesh = weir.box {
    lower = { -1, -1 }, upper = { 1, 1 }, cells = weir.param("n", 24), shape = weir.param("shape", "quad"),
  },
  order = 3,
  initial = function(x, y)
    return { h = math.max(0, wave * math.exp(-50 * (x + 0.75) ^ 2) - bed(x, y)), u = 0, v = 0 }
  end,
  exact = wave == 0 and function() return { u = 0, v = 0 } end or nil,
  boundary = { default = "wall" },
  time = { stop = 0.4 },
  output = { fields = { "surface" }, field = "surface", range = { -0.04, 0.04 } },
}
