-- The systems of tests/unit/random_cells.c, which supplies the mesh, the state and the bounds.
local weir = require "weir"

local systems = {
  scalar = weir.burgers { bounds = { 0, 1 } },
  euler = weir.euler {},
  disc = weir.system {
    variables = { "a", "b" },
    flux = function(q, n) return { q.b * n[1], q.a * n[1] } end,
    wavespeed = function() return 1 end,
    constraints = { { name = "disc", value = function(q) return q.a ^ 2 + q.b ^ 2 end, max = 1 } },
  },
}

return weir.case {
  system = systems[weir.param("physics", "scalar")],
  mesh = weir.box { lower = { 0 }, upper = { 1 }, cells = 1 },
  order = 1,
  initial = error,
  shock_capturing = "none",
  time = { stop = 0 },
}
