-- A Mach 10 shock strikes a wall at 60 degrees (Woodward and Colella 1984).
local weir = require "weir"

local n, foot = weir.param("n", 36), 1 / 6
local ahead = { rho = 1.4, u = 0, v = 0, p = 1 }
local behind = { rho = 8, u = 8.25 * math.sqrt(3) / 2, v = -8.25 / 2, p = 116.5 }

local function incident(x, y, t)
  return weir.where(weir.lt(x, foot + (y + 20 * t) / math.sqrt(3)), behind, ahead)
end

return weir.case {
  system = weir.euler { gamma = 1.4 },
  mesh = weir.box { lower = { 0, 0 }, upper = { 4, 1 }, cells = { 4 * n, n }, shape = weir.param("shape", "quad") },
  order = 3,
  initial = function(x, y) return incident(x, y, 0) end,
  boundary = {
    xmin = behind,
    xmax = "outflow",
    ymax = function(_, x, t) return incident(x[1], x[2], t) end,
    ymin = function(q, x)
      return weir.where(weir.lt(x[1], foot), behind, { rho = q.rho, u = q.u, v = -q.v, p = q.p })
    end,
  },
  time = { stop = 0.2 },
}
