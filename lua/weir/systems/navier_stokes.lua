-- The Navier-Stokes equations of an ideal gas, with Stokes's hypothesis and a constant Prandtl number.
local check = require "weir.check"
local gas = require "weir.systems.gas"
local ideal_gas = require "weir.systems.ideal_gas"
local map = require("weir.scheme.tables").map
local source = require "weir.source"
local symbol = require "weir.symbol"
local trace = require "weir.trace"
local viscous_boundaries = require "weir.systems.viscous_boundaries"
local weir = require "weir"

local dot = weir.dot

---@type table<string, weir.Field>
local keys = {
  viscosity = { check.if_type("function", check.any, check.nonnegative), required = true },
  prandtl = { check.positive, default = 0.72 },
}
for key, field in pairs(ideal_gas.keys) do keys[key] = field end
local option_keys = check.record(keys)

---@param law number|fun(temperature: weir.Value): weir.Value
---@return fun(q: weir.State): weir.Value viscosity of a state that has the gas's fields
local function viscosity_by(law)
  return function(q)
    if type(law) == "number" then return law end
    local value = trace.call(law, q.temperature)
    if not symbol.is_real(value) or not symbol.is(value) and not (check.is_finite(value) and value > 0) then
      check.fail(source.definition(law), "viscosity(T) must return a positive number, got %s", check.show(value))
    end
    return value
  end
end

---@param viscosity weir.Value
---@param slope weir.Vector[] of the velocity, as [component][axis]
---@return weir.Vector[]
local function viscous_stress(viscosity, slope)
  local expansion = 0 ---@type weir.Value
  for d = 1, #slope do expansion = expansion + slope[d][d] end
  return map(slope, function(row, a)
    return map(row, function(_, b) return viscosity * (row[b] + slope[b][a] - (a == b and 2 / 3 * expansion or 0)) end)
  end)
end

---@param dimension integer
---@param given table
---@param place weir.Place
---@param single boolean
---@return weir.Definition
return function(dimension, given, place, single)
  local options = option_keys(given, place)
  local definition, model = ideal_gas.definition(dimension, options, single)
  if options.viscosity == 0 then return definition end
  local viscosity, gamma, fields = viscosity_by(options.viscosity), options.gamma, definition.fields
  local function stress(q, gradient) return viscous_stress(viscosity(q), gradient.velocity) end
  local function traction(q, gradient, n) return map(stress(q, gradient), function(row) return dot(row, n) end) end
  local function conduction(q, gradient, n)
    return viscosity(q) * (gamma / (gamma - 1) * options.gas_constant / options.prandtl) * dot(gradient.temperature, n)
  end

  function definition.diffusive_flux(q, gradient, n)
    local flux = traction(q, gradient, n)
    table.insert(flux, dot(flux, gas.flow(model, q).velocity) + conduction(q, gradient, n))
    return { 0, table.unpack(flux) }
  end
  function definition.diffusivity(q)
    return math.max(4 / 3, gamma / options.prandtl) * viscosity(q) * gas.flow(model, q).inverse
  end
  viscous_boundaries(model, options.gas_constant, definition)

  -- This form takes no division but the one by the density, which the velocity needs too.
  function fields.temperature(q)
    local flow = gas.flow(model, q)
    return flow.p * flow.inverse * (1 / options.gas_constant)
  end
  fields.viscosity = viscosity
  function fields.dissipation(q, gradient)
    local sum = 0 ---@type weir.Value
    for a, row in ipairs(stress(q, gradient)) do sum = sum + dot(row, gradient.velocity[a]) end
    return sum
  end
  function fields.skin_friction(q, gradient, _, _, n)
    local pull = traction(q, gradient, n)
    return map(n, function(component, d) return dot(pull, n) * component - pull[d] end)
  end
  function fields.heat_flux(q, gradient, _, _, n) return -conduction(q, gradient, n) end
  return definition
end
