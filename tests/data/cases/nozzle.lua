-- A nozzle whose ends have 1.3 times the area of its throat, started from rest: quasi-1D, or on a 2D mesh.
local weir = require "weir"
local file = weir.param("file", "")
local reservoir = { rho = 1, p = 1 }
local function widening(q, x)
  local s = 2 * x[1] - 1
  local rate = -1.2 * s / (1 + 0.3 * s * s) * q.u
  return { rate * q.rho, rate * q.rho_u, rate * (q.E + q.p) }
end
local inflow, outflow = weir.total_inflow(reservoir), weir.pressure_outflow { p = weir.param("back", 0.93) }
return weir.case {
  system = weir.euler {},
  mesh = file ~= "" and weir.gmsh { file = file } or weir.box { lower = { 0 }, upper = { 1 }, cells = 12 },
  order = 3,
  initial = function() return { rho = 1, u = 0, v = 0, p = 1 } end,
  source = file == "" and widening or nil,
  boundary = file ~= "" and { inlet = inflow, outlet = outflow, default = "wall" } or { xmin = inflow, xmax = outflow },
  time = { stop = 60 },
  output = { picture = false, vtu = false },
}
