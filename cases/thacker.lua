-- A plane surface of water circles in a paraboloid bowl, so that its shore never rests (Thacker 1981).
local weir = require "weir"

local gravity, depth, offset = 9.81, 0.1, 0.5
local omega = math.sqrt(2 * gravity * depth)

local function bed(x, y) return depth * (x * x + y * y - 1) end

local function exact(x, y, t)
  local cx, cy = offset * math.cos(omega * t), offset * math.sin(omega * t)
  local h = math.max(0, -bed(x - cx, y - cy))
  return { h = h, u = h > 0 and -omega * cy or 0, v = h > 0 and omega * cx or 0 }
end

return weir.case {
  system = weir.shallow_water { gravity = gravity, bed = bed },
  mesh = weir.box {
    lower = { -2, -2 }, upper = { 2, 2 }, cells = weir.param("n", 40), shape = weir.param("shape", "quad"),
  },
  order = 3,
  initial = function(x, y) return exact(x, y, 0) end,
  exact = exact,
  boundary = { default = "wall" },
  time = { stop = 2 * math.pi / omega },
}
