-- A circularly polarised Alfven wave, which is an exact solution at any amplitude, runs along the diagonal of a box.
local weir = require "weir"

local shape = weir.param("shape", "quad")
local dimension = ({ line = 1, quad = 2, tri = 2 })[shape] or 3
local function first(...) return { table.unpack({ ... }, 1, dimension) } end

-- Along the wave, and two directions across it.
local along = { dimension ^ -0.5, dimension > 1 and dimension ^ -0.5 or 0, dimension > 2 and dimension ^ -0.5 or 0 }
local flat = math.sqrt(along[1] ^ 2 + along[2] ^ 2)
local side = { -along[2] / flat, along[1] / flat, 0 }
local up = { -along[3] * side[2], along[3] * side[1], flat }

local function exact(...)
  local phase = 2 * math.pi * (weir.dot(first(1, 1, 1), { ... }) + math.sqrt(dimension) * select(dimension + 1, ...))
  local v = {}
  for d = 1, 3 do v[d] = 0.1 * (math.sin(phase) * side[d] + math.cos(phase) * up[d]) end
  return {
    rho = 1, u = v[1], v = v[2], w = v[3], p = 0.1, Bx = along[1] + v[1], By = along[2] + v[2], Bz = along[3] + v[3],
  }
end

return weir.case {
  system = weir.mhd { gamma = 5 / 3 },
  mesh = weir.box {
    lower = first(0, 0, 0), upper = first(1, 1, 1), cells = weir.param("n", 16), shape = shape, periodic = true,
  },
  order = 3,
  initial = function(x, y, z) return exact(x, y or 0, z or 0, 0) end,
  exact = exact,
  time = { stop = 0.5 },
}
