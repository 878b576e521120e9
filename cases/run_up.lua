-- A solitary wave climbs a plane beach (Synolakis 1987). It is highest at about t = 55.
local weir = require "weir"

local height, foot = 0.019, 19.85
local k = math.sqrt(0.75 * height)
local start = foot + math.log(math.sqrt(20) + math.sqrt(19)) / k

local function bed(x) return -math.min(x, foot) / foot end

return weir.case {
  system = weir.shallow_water { gravity = 1, bed = bed },
  mesh = weir.box { lower = { -5 }, upper = { 75 }, cells = weir.param("n", 800) },
  order = 3,
  initial = function(x)
    local surface = height / math.cosh(k * (x - start)) ^ 2
    return { h = math.max(0, surface - bed(x)), u = -surface }
  end,
  boundary = { xmin = "wall", xmax = "outflow" },
  time = { stop = 55 },
  output = { fields = { "surface" }, field = "surface", view = { lower = { -3 }, upper = { 20 } } },
}
