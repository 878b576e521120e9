-- The Euler equations of a mixture of ideal gases at one temperature.
local check = require "weir.check"
local common = require "weir.systems.common"
local gas = require "weir.systems.gas"
local open_boundaries = require "weir.systems.open_boundaries"
local symbol = require "weir.symbol"

local option_keys = check.record {
  gamma = { check.list(gas.gamma_rule, 2, 32), required = true },
  cv = { check.list(check.positive, 2, 32) },
  density_floor = { check.nonnegative },
  pressure_floor = { check.nonnegative },
  constraints = common.constraints,
}

-- A squeeze acts on all of a cell's variables. Were the bound exactly zero, traces of a species far
-- below round-off would flatten the flow a long way from any interface.
local LEAST_FRACTION = -1e-16

---@param dimension integer
---@param given table
---@param place weir.Place
---@param single boolean
---@return weir.Definition
return function(dimension, given, place, single)
  local options = option_keys(given, place)
  local species, densities, fractions = #options.gamma, {}, {}
  if options.cv then check.list(check.positive, species, species)(options.cv, check.child(place, "cv")) end
  for s = 1, species do densities[s], fractions[s] = "rho_" .. s, "Y" .. s end
  local model = { dimension = dimension, densities = densities, single = single }
  local function capacities(q)
    local cp, cv = 0, 0
    for s = 1, species do
      local capacity = (options.cv and options.cv[s] or 1) * q[s]
      cp, cv = cp + options.gamma[s] * capacity, cv + capacity
    end
    return cp, cv
  end
  function model.gamma(q)
    local cp, cv = capacities(q)
    return cp / cv
  end
  function model.gas_constant_density(q)
    local cp, cv = capacities(q)
    return cp - cv
  end

  local velocities, unused = common.components(dimension)
  local definition = gas.definition(model)
  definition.conditions = open_boundaries(model)
  local round_off = 2 * species * (single and 2 ^ -23 or 2 ^ -52)
  -- The last species makes up the rest of the mass.
  definition.primitives = {
    names = common.join(common.join({ "rho" }, velocities), { "p", table.unpack(fractions, 1, species - 1) }),
    unused = unused,
    from_conserved = function(q)
      local flow = gas.flow(model, q)
      local values = common.join(common.join({ flow.rho }, flow.velocity), { flow.p })
      for s = 1, species - 1 do values[#values + 1] = q[s] / flow.rho end
      return values
    end,
    to_conserved = function(w)
      local partial = {}
      local rest = 1 ---@type weir.Value
      for s = 1, species - 1 do partial[s], rest = w.rho * w[fractions[s]], rest - w[fractions[s]] end
      -- Where the others make up the whole, what is left is their round-off, of either sign.
      partial[species] = w.rho * symbol.where(symbol.lt(math.abs(rest), round_off), 0, rest)
      return gas.state(model, partial, common.pick(w, velocities), w.p)
    end,
  }
  -- The fractions sum to one, so that none exceeds it follows from none being negative.
  local constraints = gas.positivity(model, options)
  for s, name in ipairs(fractions) do
    local function value(q) return q[s] / gas.flow(model, q).rho end
    table.insert(constraints, 1 + s, { name = name, value = value, min = LEAST_FRACTION })
  end
  definition.constraints = common.join(constraints, options.constraints)
  return definition
end
