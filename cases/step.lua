-- Mach 3 flow over a forward-facing step (Woodward and Colella 1984), on unstructured triangles.
local weir = require "weir"

local stream = { rho = 1.4, u = 3, v = 0, p = 1 }

return weir.case {
  system = weir.euler { gamma = 1.4 },
  mesh = weir.gmsh { file = weir.param("file", "meshes/step.msh") },
  order = 2,
  initial = function() return stream end,
  boundary = { inlet = stream, outlet = "outflow", walls = "wall" },
  time = { stop = 4 },
}
