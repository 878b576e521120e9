-- Steady, isentropic, supersonic flow between two arcs (Aftosmis, Gaitonde and Tavares 1995).
local weir = require "weir"

local gamma, mach = 1.4, 2.25 -- on the inner arc, where the radius, density and sound speed are 1

local function exact(x, y)
  local square = x * x + y * y
  local rho = (1 + (gamma - 1) / 2 * mach ^ 2 * (1 - 1 / square)) ^ (1 / (gamma - 1))
  return { rho = rho, u = -mach * y / square, v = mach * x / square, p = rho ^ gamma / gamma }
end

return weir.case {
  system = weir.euler { gamma = gamma },
  mesh = weir.gmsh { file = weir.param("file", "meshes/arcs.msh") },
  order = 3,
  initial = exact,
  exact = exact,
  boundary = { inlet = function(_, x) return exact(x[1], x[2]) end, outlet = "outflow", arcs = "wall" },
  time = { stop = 2 },
}
