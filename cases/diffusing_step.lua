-- A slab of 1 in a sea of 0 diffuses, and stays within [0, 1] everywhere. It is oblique to the cells.
local weir = require "weir"

local shape = weir.param("shape", "quad")
local dimension = ({ line = 1, quad = 2, tri = 2 })[shape] or 3
local function first(...) return { table.unpack({ ... }, 1, dimension) } end
local diffusivity = 0.01

local function across(x)
  return (weir.dot(first(1, 1, 1), x) + 0.03) % 1 - 0.5
end

-- The Fourier series of a square wave.
local function exact(...)
  local s, t, u = across { ... }, select(dimension + 1, ...), 0.5
  for k = 1, 41, 2 do
    local wavenumber = 2 * math.pi * k
    local decay = math.exp(-diffusivity * dimension * wavenumber ^ 2 * t)
    u = u + 4 / wavenumber * math.sin(wavenumber / 4) * math.cos(wavenumber * s) * decay
  end
  return u
end

return weir.case {
  system = weir.advection { velocity = first(0, 0, 0), diffusivity = diffusivity, bounds = { 0, 1 } },
  mesh = weir.box {
    lower = first(0, 0, 0),
    upper = first(1, 1, 1),
    cells = weir.param("n", dimension < 3 and 20 or 8),
    shape = shape,
    periodic = true,
  },
  order = 3,
  initial = function(...) return math.abs(across { ... }) < 0.25 and 1 or 0 end,
  exact = exact,
  time = { stop = 0.1 },
}
