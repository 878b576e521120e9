-- An ideal gas in special relativity, in units in which the speed of light is 1.
local check = require "weir.check"
local common = require "weir.systems.common"
local flow_fields = require "weir.systems.flow_fields"
local riemann = require "weir.riemann"
local weir = require "weir"

local dot = weir.dot

local option_keys = check.record {
  -- Above 2, sound in a hot gas would outrun light.
  gamma = {
    check.rule("a number above 1, and at most 2", function(v) return check.is_finite(v) and v > 1 and v <= 2 end),
    default = 5 / 3,
  },
  density_floor = { check.nonnegative },
  energy_floor = { check.nonnegative },
  constraints = common.constraints,
}

---@param q weir.State D, the momenta, E
---@return weir.Vector
local function momentum_of(q)
  return { table.unpack(q, 2, #q - 1) }
end

---The energy that a state would have with no pressure.
---@param q weir.State
---@return weir.Value
local function cold_energy(q)
  return math.sqrt(q[1] ^ 2 + dot(momentum_of(q), momentum_of(q)))
end

---A state with D > 0 has a positive pressure, and is slower than light, just if this is positive (Wu and Tang 2015).
---@param q weir.State
---@return weir.Value
local function spare_energy(q)
  return q[#q] - cold_energy(q)
end

---With g = gamma / (gamma - 1) and R^2 = (E + p)^2 - |m|^2, the pressure is the root of
---
---  f(p) = g p (E + p) - R (R - D).
---
---It is written so that nothing cancels but E^2 - D^2 - |m|^2. Holding R / (R + D) at its value for p = 0 leaves a
---quadratic, whose root is below f's. Since f rises, and so does its second derivative, Newton's method converges from
---there.
---@param q weir.State
---@param g number
---@param tolerance number of the last change; the error is about its square
---@return weir.Value p
---@return weir.Value R which is (E + p) over the Lorentz factor
local function find_pressure(q, g, tolerance)
  local D, E = q[1], q[#q]
  local excess = spare_energy(q) * (E + cold_energy(q))
  local function R_at(p) return math.sqrt(D * D + excess + p * (2 * E + p)) end
  ---f(p) = a p^2 + b p - c
  local function coefficients(R)
    local rest = D / (R + D)
    return g - 1 + rest, (g - 2 + 2 * rest) * E, (1 - rest) * excess
  end
  local function root(a, b, c) return 2 * c / (b + math.sqrt(b * b + 4 * a * c)) end
  local p = weir.iterate(root(coefficients(R_at(0))), function(p)
    local R = R_at(p)
    local a, b, c = coefficients(R)
    local change = ((a * p + b) * p - c) / ((g - 2) * E + 2 * (g - 1) * p + D * (E + p) / R)
    return p - change, weir.negate(weir.gt(math.abs(change), tolerance * math.abs(p)))
  end, 30)
  return p, R_at(p)
end

---@class weir.RelativisticFlow
---@field rho weir.Value in the rest frame
---@field velocity weir.Vector
---@field p weir.Value
---@field slowness weir.Value one over the Lorentz factor
---@field sound_squared weir.Value

---@param dimension integer
---@param given table
---@param place weir.Place
---@param single boolean
---@return weir.Definition
return function(dimension, given, place, single)
  local options = option_keys(given, place)
  local gamma, g = options.gamma, options.gamma / (options.gamma - 1)
  local velocities, unused = common.components(dimension)
  local momenta = { table.unpack({ "mx", "my", "mz" }, 1, dimension) }

  ---@param q weir.State
  ---@return weir.RelativisticFlow
  local function flow(q)
    local p, R = find_pressure(q, g, single and 3e-4 or 1e-8)
    local inverse, velocity = 1 / (q[#q] + p), {}
    for d = 1, dimension do velocity[d] = q[1 + d] * inverse end
    local rho = q[1] * (R * inverse)
    return { rho = rho, velocity = velocity, p = p, slowness = R * inverse, sound_squared = gamma * p / (rho + g * p) }
  end

  local function flux(q, n)
    local gas = flow(q)
    local normal = dot(gas.velocity, n)
    local result = { q[1] * normal }
    for d = 1, dimension do result[1 + d] = q[1 + d] * normal + gas.p * n[d] end
    result[#q] = dot(momentum_of(q), n)
    return result
  end

  local function waves(q, n)
    local gas = flow(q)
    local normal, sound, slowness = dot(gas.velocity, n), gas.sound_squared, gas.slowness
    local sideways = dimension > 1 and math.max(dot(gas.velocity, gas.velocity) - normal ^ 2, 0) or 0
    local spread = slowness * math.sqrt(sound * (slowness ^ 2 + sideways * (1 - sound)))
    local inverse = 1 / (1 - sound + sound * slowness ^ 2)
    return (normal * (1 - sound) - spread) * inverse, (normal * (1 - sound) + spread) * inverse
  end

  local function velocity_of(q) return flow(q).velocity end
  local fields = {
    velocity = velocity_of,
    momentum = momentum_of,
    lorentz = function(q) return 1 / flow(q).slowness end,
    sound_speed = function(q) return math.sqrt(flow(q).sound_squared) end,
    vorticity = flow_fields.of_fluid(function(q) return q[1] end, velocity_of).vorticity,
    schlieren = flow_fields.schlieren,
  }

  return {
    variables = common.join(common.join({ "D" }, momenta), { "E" }),
    vectors = { momenta },
    flux = flux,
    wavespeed = function(q, n)
      local slow, fast = waves(q, n)
      return math.max(-slow, fast)
    end,
    riemann = { hll = riemann.hll(flux, waves) },
    boundaries = { outflow = common.outflow(waves) },
    fields = fields,
    -- A fast shock sweeps the gas into a shell so thin that the usual share would smear it away.
    most_blend = 0.06,
    -- The sensors meet states that have not been limited yet, so these two do without the pressure.
    indicator = function(q) return q[1] * spare_energy(q) end,
    velocity = function(q)
      local velocity = {}
      for d = 1, dimension do velocity[d] = q[1 + d] / q[#q] end
      return velocity
    end,
    primitives = {
      names = common.join(common.join({ "rho" }, velocities), { "p" }),
      unused = unused,
      from_conserved = function(q)
        local gas = flow(q)
        return common.join(common.join({ gas.rho }, gas.velocity), { gas.p })
      end,
      to_conserved = function(w)
        local velocity = common.pick(w, velocities)
        local lorentz_squared = 1 / (1 - dot(velocity, velocity))
        local inertia, q = (w.rho + g * w.p) * lorentz_squared, { w.rho * math.sqrt(lorentz_squared) }
        for d = 1, dimension do q[1 + d] = inertia * velocity[d] end
        q[#q + 1] = inertia - w.p
        return q
      end,
      advice = "the speed must be below that of light, which is 1",
    },
    constraints = common.join({
      common.positive("density", function(q) return q[1] end, options.density_floor),
      common.positive("energy", spare_energy, options.energy_floor),
    }, options.constraints),
  }
end
