-- A blast on curved hexahedra, prisms and tetrahedra.
local weir = require "weir"

local ambient, viscosity = weir.param("ambient", 1e-3), weir.param("viscosity", 0)

return weir.case {
  system = viscosity > 0 and weir.navier_stokes { viscosity = viscosity } or weir.euler {},
  mesh = weir.gmsh { file = "meshes/column.msh" },
  order = 2,
  initial = function(x, y, z) return { rho = 1, u = 0, v = 0, w = 0, p = x + y + z / 2 < 1.3 and 1 or ambient } end,
  boundary = { default = "wall" },
  time = { stop = 0.02 },
}
