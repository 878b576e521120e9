-- Mach 0.38 past a cylinder. Once the start has passed there is no shock, so no drag and no entropy is made.
local weir = require "weir"

local stream = { rho = 1.4, u = 0.38, v = 0, p = 1 }

return weir.case {
  system = weir.euler { gamma = 1.4 },
  mesh = weir.gmsh { file = weir.param("file", "") },
  order = 3,
  initial = function() return stream end,
  boundary = { far = stream, body = "wall" },
  time = { stop = 100 },
}
