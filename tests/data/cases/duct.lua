-- A sound pulse runs along a duct, through its outlet. The error in p at the end is what came back.
local weir = require "weir"
local dimension, axis, way = weir.param("dimension", 1), weir.param("axis", 1), weir.param("way", 1)
local mach, amplitude, width = weir.param("mach", 0), weir.param("amplitude", 1e-3), weir.param("width", 0.05)
local rho, p, length = weir.param("rho", 1), weir.param("p", 1), weir.param("length", 1)
local mixture, file = weir.param("mixture", false), weir.param("file", "")
local viscosity = weir.param("viscosity", 0)
local gamma = mixture and 1.5 or 1.4
local sound = math.sqrt(gamma * p / rho)
local along = weir.param("along", { 0, 0, 0 })
if file == "" then along[axis] = way end

local function state(ratio)
  local speed = sound * (mach + 2 / (gamma - 1) * (ratio ^ ((gamma - 1) / (2 * gamma)) - 1))
  return {
    rho = rho * ratio ^ (1 / gamma), u = speed * along[1], v = speed * along[2], w = speed * along[3], p = p * ratio,
    Y1 = mixture and 0.5 or nil,
  }
end

local lower, upper, cells = {}, {}, {}
for d = 1, dimension do
  upper[d], cells[d] = (d == axis and 0.5 or 0.02) * length, d == axis and weir.param("n", 40) or 1
  lower[d] = -upper[d]
end
local ends = { ("xyz"):sub(axis, axis) .. "min", ("xyz"):sub(axis, axis) .. "max" }
local inlet, outlet = ends[way > 0 and 1 or 2], ends[way > 0 and 2 or 1]
if file ~= "" then inlet, outlet = "inlet", "outlet" end
local outlets = { far_field = weir.far_field(state(1)), pressure_outflow = weir.pressure_outflow { p = p } }

return weir.case {
  system = mixture and weir.multispecies { gamma = { 1.4, 1.6 } }
    or viscosity > 0 and weir.navier_stokes { viscosity = viscosity } or weir.euler {},
  mesh = file ~= "" and weir.gmsh { file = file } or weir.box { lower = lower, upper = upper, cells = cells },
  order = 3,
  initial = function(...)
    return state(1 + amplitude * math.exp(-(weir.dot({ ... }, along) / (width * length)) ^ 2))
  end,
  exact = function() return { p = p } end,
  boundary = {
    [inlet] = weir.far_field(state(1)), [outlet] = outlets[weir.param("outlet", "pressure_outflow")], default = "wall",
  },
  time = { stop = (0.5 + 3.5 * width) * length / (sound * (1 + mach)) },
  output = { picture = false, vtu = false },
}
