-- Mach 3 flow round a cylinder in a channel, on curved quadrangles and triangles.
local weir = require "weir"

local stream = { rho = 1.4, u = 3, v = 0, p = 1 }

return weir.case {
  system = weir.euler { gamma = 1.4 },
  mesh = weir.gmsh { file = weir.param("file", "meshes/cylinder.msh") },
  order = 3,
  initial = function() return stream end,
  boundary = { inlet = stream, outlet = "outflow", walls = "wall", cylinder = "wall" },
  time = { stop = 1.5 },
}
