-- A manufactured solution of the Navier-Stokes equations: an oblique wave in every variable, which a source keeps up.
-- With --set hanging=true half of the box is refined.
-- The viscosity goes as the temperature. With --set curved=true the cells are curved, and the sides hold the solution.
local weir = require "weir"

local shape, curved = weir.param("shape", "quad"), weir.param("curved", false)
local dimension = ({ line = 1, quad = 2, tri = 2 })[shape] or 3
local function first(...) return { table.unpack({ ... }, 1, dimension) } end
local gamma, prandtl, viscosity = 1.4, 0.72, weir.param("viscosity", 0.01)
local k, frequency = first(math.pi, -math.pi, math.pi), 2

-- A value with its derivative by the wave's phase.
local Dual = {}
local function dual(value, slope) return setmetatable({ value = value, slope = slope or 0 }, Dual) end
local function lift(a) return getmetatable(a) == Dual and a or dual(a) end
function Dual.__add(a, b) return dual(lift(a).value + lift(b).value, lift(a).slope + lift(b).slope) end
function Dual.__sub(a, b) return a + -1 * b end
function Dual.__mul(a, b)
  a, b = lift(a), lift(b)
  return dual(a.value * b.value, a.slope * b.value + a.value * b.slope)
end

-- The density, temperature and velocity, and the derivatives of the last two by the phase.
local function wave(x, t)
  local function sine(mean, amplitude, lead)
    local phase = weir.dot(k, x) - frequency * t + lead
    local s, c = amplitude * math.sin(phase), amplitude * math.cos(phase)
    return dual(mean + s, c), dual(c, -s)
  end
  local velocity, shear = {}, {}
  for d = 1, dimension do velocity[d], shear[d] = sine(0.5 / d, 0.2, d) end
  local temperature, warming = sine(1, 0.15, 4)
  return sine(1, 0.2, 0), temperature, velocity, warming, shear
end

local function exact(x, t)
  local rho, temperature, velocity = wave(x, t)
  local state = { rho = rho.value, p = rho.value * temperature.value }
  for d, name in ipairs(first("u", "v", "w")) do state[name] = velocity[d].value end
  return state
end

-- The derivative by the phase of: the flux along k, less the frequency times the state.
local function source(_, x, t)
  local rho, temperature, velocity, warming, shear = wave(x, t)
  local mu, p, across = viscosity * temperature, rho * temperature, weir.dot(k, velocity)
  local carried = rho * (across - frequency)
  local energy = carried * (1 / (gamma - 1) * temperature + 0.5 * weir.dot(velocity, velocity)) + p * across
    - gamma / (gamma - 1) / prandtl * weir.dot(k, k) * mu * warming
  local rates = { carried.slope }
  for d = 1, dimension do
    local stress = mu * (weir.dot(k, k) * shear[d] + k[d] / 3 * weir.dot(k, shear))
    rates[1 + d], energy = (carried * velocity[d] + k[d] * p - stress).slope, energy - stress * velocity[d]
  end
  rates[#rates + 1] = energy.slope
  return rates
end

local function bend(...)
  local x, bent = { ... }, {}
  for d = 1, dimension do bent[d] = x[d] + 0.08 * math.sin(2 * x[d % dimension + 1] + x[d] + d) end
  return table.unpack(bent)
end

local side = curved and 1 or 2

-- The bend is undone first, so that every mesh has the same half refined.
local function half(...)
  local x, straight = { ... }, { ... }
  for _ = 1, curved and 6 or 0 do
    for d, bent in ipairs { bend(table.unpack(straight)) } do straight[d] = straight[d] + x[d] - bent end
  end
  return straight[1] < 0.49 * side and 1 or 0
end

return weir.case {
  system = weir.navier_stokes { gamma = gamma, prandtl = prandtl, viscosity = function(T) return viscosity * T end },
  mesh = weir.box {
    lower = first(0, 0, 0),
    upper = first(side, side, side),
    cells = weir.param("n", 8),
    shape = shape,
    periodic = not curved,
    map = curved and bend or nil,
    order = 3,
  },
  refine = weir.param("hanging", false) and half or nil,
  order = 3,
  initial = function(...) return exact({ ... }, 0) end,
  exact = function(...) return exact({ ... }, (select(dimension + 1, ...))) end,
  boundary = { default = curved and function(_, x, t) return exact(x, t) end or nil },
  source = source,
  time = { stop = 0.2 },
}
