-- A dam breaks on a dry bed. The exact solution is Ritter's (1892).
local weir = require "weir"

local gravity, depth = 9.81, 1
local celerity = math.sqrt(gravity * depth)

local function exact(x, t)
  if x < -celerity * t then return { h = depth, u = 0 } end
  if x >= 2 * celerity * t then return { h = 0, u = 0 } end
  return { h = (2 * celerity - x / t) ^ 2 / (9 * gravity), u = 2 / 3 * (celerity + x / t) }
end

return weir.case {
  system = weir.shallow_water { gravity = gravity },
  mesh = weir.box { lower = { -5 }, upper = { 10 }, cells = { weir.param("n", 150) } },
  order = 3,
  initial = function(x) return exact(x, 0) end,
  exact = exact,
  boundary = { default = "wall" },
  time = { stop = 1 },
}
