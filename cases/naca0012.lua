-- Steady flow round a NACA 0012 aerofoil. With --set mach=0.8 --set angle=1.25 it has a shock on each side.
local weir = require "weir"

local mach, angle = weir.param("mach", 0.5), math.rad(weir.param("angle", 2))
local stream = { rho = 1.4, u = mach * math.cos(angle), v = mach * math.sin(angle), p = 1 }

return weir.case {
  system = weir.euler { gamma = 1.4 },
  mesh = weir.gmsh { file = weir.param("file", "meshes/naca0012.msh") },
  order = 3,
  initial = function() return stream end,
  boundary = { aerofoil = "wall", far = weir.far_field(stream) },
  time = { steady = 1e-6 },
  output = {
    fields = { "mach" },
    forces = { "aerofoil" },
    surfaces = { "aerofoil" },
    reference = { length = 1, centre = { 0.25, 0 } },
    field = "mach",
    view = { { -0.5, -0.6 }, { 1.5, 0.9 } },
  },
}
