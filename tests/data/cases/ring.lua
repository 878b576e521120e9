-- Taylor-Couette flow inside a turning outer wall, in a whole ring or, with --set file=.., a periodic sector of it.
local weir = require "weir"

local file, spin = weir.param("file", ""), 0.3

local function exact(x, y)
  local rate = spin * 4 / 3 * (1 - 1 / (x * x + y * y))
  return { u = -rate * y, v = rate * x }
end

local function wall(x)
  local flow = exact(x[1], x[2])
  return { flow.u, flow.v }
end

local function polar(r, angle) return r * math.cos(angle), r * math.sin(angle) end

return weir.case {
  system = weir.navier_stokes { viscosity = 0.1 },
  mesh = file ~= "" and weir.gmsh { file = file } or weir.box {
    lower = { 1, 0 }, upper = { 2, 2 * math.pi }, cells = { 3, 12 }, periodic = { false, true }, map = polar, order = 4,
  },
  order = 3,
  initial = function() return { rho = 1, u = 0, v = 0, p = 1 } end,
  exact = exact,
  boundary = { default = weir.no_slip { temperature = 1, velocity = wall } },
  time = { stop = 12 },
  output = { picture = false },
}
