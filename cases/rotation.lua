-- Solid body rotation: a slotted cylinder, a cone and a hump turn once (LeVeque 1996).
-- For triangles, pass --set shape=tri.
local weir = require "weir"

local function bodies(x, y)
  local function radius(cx, cy) return math.sqrt((x - cx) ^ 2 + (y - cy) ^ 2) / 0.15 end
  if radius(0.5, 0.75) <= 1 then return (math.abs(x - 0.5) < 0.025 and y < 0.85) and 0 or 1 end
  if radius(0.25, 0.5) <= 1 then return 0.25 * (1 + math.cos(math.pi * radius(0.25, 0.5))) end
  return math.max(1 - radius(0.5, 0.25), 0)
end

return weir.case {
  system = weir.advection {
    velocity = function(x, y) return { 2 * math.pi * (0.5 - y), 2 * math.pi * (x - 0.5) } end,
    bounds = { 0, 1 },
  },
  mesh = weir.box {
    lower = { 0, 0 },
    upper = { 1, 1 },
    cells = weir.param("n", 64),
    shape = weir.param("shape", "quad"),
    periodic = true,
  },
  order = 2,
  initial = bodies,
  initial_method = "interpolate",
  exact = function(x, y, t)
    if t % 1 == 0 then return bodies(x, y) end
    local c, s = math.cos(2 * math.pi * t), math.sin(2 * math.pi * t)
    return bodies(0.5 + c * (x - 0.5) + s * (y - 0.5), 0.5 - s * (x - 0.5) + c * (y - 0.5))
  end,
  time = { stop = 1 },
}
