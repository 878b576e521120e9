-- A ball of hot gas bursts in a closed cube. For tetrahedra, pass --set shape=tet.
local weir = require "weir"

return weir.case {
  system = weir.euler { gamma = 1.4 },
  mesh = weir.gmsh { file = "meshes/blast_" .. weir.param("shape", "hex") .. ".msh" },
  order = 2,
  initial = function(x, y, z)
    return { rho = 1, u = 0, v = 0, w = 0, p = x * x + y * y + z * z < 0.3 ^ 2 and 10 or 1e-4 }
  end,
  boundary = { walls = "wall" },
  time = { stop = 0.25 },
}
