-- Compressible Couette flow, between an adiabatic wall at rest and a moving one at a fixed temperature. The viscosity
-- goes as the temperature, so the velocity is the root of a cubic (Illingworth 1950).
local weir = require "weir"

local gamma, prandtl, speed, viscosity = 1.4, 0.72, weir.param("speed", 2), 0.05
local heating = prandtl * (gamma - 1) / (2 * gamma)
local function temperature(u) return 1 + heating * (speed ^ 2 - u ^ 2) end
local function height(u) return u + heating * (speed ^ 2 * u - u ^ 3 / 3) end -- times the stress over the viscosity

local function exact(_, y)
  local u = speed * y
  for _ = 1, 8 do u = u - (height(u) - y * height(speed)) / temperature(u) end
  return { rho = 1 / temperature(u), u = u, v = 0, p = 1 }
end

local n = weir.param("n", 4)
return weir.case {
  system = weir.navier_stokes { gamma = gamma, prandtl = prandtl, viscosity = function(T) return viscosity * T end },
  mesh = weir.box {
    lower = { 0, 0 },
    upper = { 2 / n, 1 },
    cells = { 2, n },
    shape = weir.param("shape", "quad"),
    periodic = { true, false },
  },
  order = 3,
  initial = exact,
  exact = exact,
  boundary = { ymin = "no_slip", ymax = weir.no_slip { temperature = 1, velocity = { speed, 0 } } },
  time = { stop = 5 },
  output = { forces = { "ymin", "ymax" }, surfaces = { "ymin", "ymax" } },
}
