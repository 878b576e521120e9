-- One ideal gas: what the Euler and Navier-Stokes equations share.
local check = require "weir.check"
local common = require "weir.systems.common"
local gas = require "weir.systems.gas"
local open_boundaries = require "weir.systems.open_boundaries"

local ideal_gas = {}

---@type table<string, weir.Field>
ideal_gas.keys = {
  gamma = { gas.gamma_rule, default = 1.4 },
  gas_constant = { check.positive, default = 1 },
  density_floor = { check.nonnegative },
  pressure_floor = { check.nonnegative },
  minimum_entropy = { check.if_type("boolean", check.any, check.positive), default = false },
  constraints = common.constraints,
}

---Keeps p / rho^gamma above a given value, or above its least value in the data. In the latter
---case the bound is eased a little, since a uniform flow would otherwise lie exactly on it.
---@param entropy weir.FieldFunction
---@param bound number|true
---@return weir.Constraint
local function entropy_constraint(entropy, bound)
  return {
    name = "entropy",
    value = entropy,
    min = bound ~= true and bound or function(least) return least * (1 - 1e-10) end,
    advice = "give 'minimum_entropy' a lower number, or leave it out",
  }
end

---@param dimension integer
---@param options table with those keys
---@param single boolean
---@return weir.Definition inviscid
---@return weir.Gas
function ideal_gas.definition(dimension, options, single)
  local model = { dimension = dimension, densities = { "rho" }, single = single }
  function model.gamma() return options.gamma end
  function model.gas_constant_density(q) return q[1] * options.gas_constant end
  local velocities, unused = common.components(dimension)
  local definition = gas.definition(model)
  definition.conditions = open_boundaries(model)
  definition.primitives = {
    names = common.join(common.join({ "rho" }, velocities), { "p" }),
    unused = unused,
    from_conserved = function(q)
      local flow = gas.flow(model, q)
      return common.join(common.join({ flow.rho }, flow.velocity), { flow.p })
    end,
    to_conserved = function(w) return gas.state(model, { w.rho }, common.pick(w, velocities), w.p) end,
  }
  local least = options.minimum_entropy
  local entropy = { least and entropy_constraint(definition.fields.entropy, least) or nil }
  definition.constraints = common.join(common.join(gas.positivity(model, options), entropy), options.constraints)
  return definition, model
end

return ideal_gas
