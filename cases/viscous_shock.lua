-- The inside of a Mach 2 shock, which Becker (1922) found exactly for a Prandtl number of 3/4. It drifts to the right.
local weir = require "weir"

local gamma, mach, viscosity, drift = 1.4, 2, 0.01, 0.2
local after = (2 + (gamma - 1) * mach ^ 2) / ((gamma + 1) * mach ^ 2) -- the speed behind it; ahead, that and rho are 1
local enthalpy = 1 / ((gamma - 1) * mach ^ 2) + 0.5
local thickness = 8 * gamma * viscosity / (3 * (gamma + 1))

local function state(u)
  return { rho = 1 / u, u = u + drift, p = (gamma - 1) / gamma * (enthalpy - u ^ 2 / 2) / u }
end

local function exact(x, t)
  local low, high = after, 1
  for _ = 1, 52 do
    local u = (low + high) / 2
    local at = thickness * (math.log(1 - u) - after * math.log(u - after)) / (1 - after)
    if at < x - drift * t then high = u else low = u end
  end
  return state(low)
end

return weir.case {
  system = weir.navier_stokes { gamma = gamma, viscosity = viscosity, prandtl = 0.75 },
  mesh = weir.box { lower = { -0.75 }, upper = { 0.5 }, cells = weir.param("n", 100) },
  order = 3,
  initial = function(x) return exact(x, 0) end,
  exact = exact,
  boundary = { xmin = state(1), xmax = state(after) },
  time = { stop = 0.25 },
}
