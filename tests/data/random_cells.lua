-- The systems of tests/unit/random_cells.c, which supplies the mesh, the state and the bounds.
local weir = require "weir"

local function disc(value)
  return weir.system {
    variables = { "a", "b" },
    flux = function(q, n) return { q.b * n[1], q.a * n[1] } end,
    wavespeed = function() return 1 end,
    constraints = { { name = "disc", value = value, max = 1 } },
  }
end

local systems = {
  scalar = weir.burgers { bounds = { 0, 1 } },
  euler = weir.euler {},
  disc = disc(function(q) return q.a ^ 2 + q.b ^ 2 end),
  root = disc(function(q) return math.sqrt(math.sqrt(q.a ^ 2 + q.b ^ 2)) end),
}

return weir.case {
  system = systems[weir.param("physics", "scalar")],
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 1 },
  order = 1,
  initial = error,
  shock_capturing = "none",
  time = { stop = 0 },
}
