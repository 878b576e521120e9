-- A Mach 5.09 shock diffracts round a corner, and leaves a near vacuum behind it (Zhang and Shu 2010).
local weir = require "weir"

local gamma, mach = 1.4, 5.09
local ahead = { rho = gamma, u = 0, v = 0, p = 1 }
local compression = (gamma + 1) * mach ^ 2 / ((gamma - 1) * mach ^ 2 + 2)
local behind = {
  rho = gamma * compression,
  u = mach * (1 - 1 / compression),
  v = 0,
  p = (2 * gamma * mach ^ 2 - gamma + 1) / (gamma + 1),
}

return weir.case {
  system = weir.euler { gamma = gamma },
  mesh = weir.gmsh { file = weir.param("file", "meshes/corner.msh") },
  order = 3,
  initial = function(x) return x < 0.5 and behind or ahead end,
  boundary = { inlet = behind, outlet = "outflow", walls = "wall" },
  time = { stop = 2.3 },
}
