-- A smooth density wave drifts through a periodic box of any shape of cell. `weir bench` times it.
local weir = require "weir"

local shape = weir.param("shape", "quad")
local file = weir.param("file", "") -- a periodic unit box of that shape from Gmsh, in place of the even one
local amplitude = weir.param("amplitude", 0.2)
local viscosity = weir.param("viscosity", 0) -- the exact solution is that without any
local dimension = ({ line = 1, quad = 2, tri = 2 })[shape] or 3
local function first(...) return { table.unpack({ ... }, 1, dimension) } end
local velocity = first(1, 0.5, 0.25)
local speed = weir.dot(velocity, { 1, 1, 1 })

local function state(phase)
  local rho = 1 + amplitude * math.sin(2 * math.pi * phase)
  return { rho = rho, u = velocity[1], v = velocity[2], w = velocity[3], p = 1 }
end

return weir.case {
  system = viscosity ~= 0 and weir.navier_stokes { gamma = 1.4, viscosity = viscosity } or weir.euler { gamma = 1.4 },
  mesh = file ~= "" and weir.gmsh { file = file } or weir.box {
    lower = first(0, 0, 0),
    upper = first(1, 1, 1),
    cells = weir.param("n", 16),
    shape = shape,
    periodic = true,
  },
  order = 3,
  initial = function(x, y, z) return state(x + (y or 0) + (z or 0)) end,
  exact = function(...) return state(weir.dot(first(1, 1, 1), { ... }) - speed * select(dimension + 1, ...)) end,
  time = { stop = 0.25 },
}
