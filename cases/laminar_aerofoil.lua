-- Steady laminar flow round a NACA 0012 aerofoil, at Mach 0.5 and a Reynolds number of 5000.
local weir = require "weir"

local mach, angle = 0.5, math.rad(weir.param("angle", 0))
local stream = { rho = 1.4, u = mach * math.cos(angle), v = mach * math.sin(angle), p = 1 }
local temperature = stream.p / stream.rho -- it stands for 300 K
local law = weir.sutherland {
  viscosity = stream.rho * mach / weir.param("reynolds", 5000),
  temperature = temperature,
  constant = 110.4 / 300 * temperature,
}

return weir.case {
  system = weir.navier_stokes { gamma = 1.4, viscosity = law },
  mesh = weir.gmsh { file = weir.param("file", "meshes/naca0012.msh") },
  order = 3,
  initial = function() return stream end,
  boundary = { aerofoil = "no_slip", far = weir.far_field(stream) },
  time = { steady = 1e-6 },
  output = {
    forces = { "aerofoil" },
    surfaces = { "aerofoil" },
    reference = { length = 1, centre = { 0.25, 0 } },
    field = "mach",
    view = { { -0.3, -0.5 }, { 2, 0.5 } },
  },
}
