-- What diffusion meets at a boundary: a value, and a flux.
local boundary = require "weir.boundary"
local calculus = require "weir.calculus"
local check = require "weir.check"
local map = require("weir.scheme.tables").map
local stiffness = require "weir.stiffness"
local symbol = require "weir.symbol"
local trace = require "weir.trace"

---A variable whose value at the face is simply the inside one has no diffusive flux.
---@param system weir.System
---@param traced weir.Traced
---@param q weir.Value[] inside
---@param own weir.Value[] the scheme's diffusive flux along the outward normal, given the value
---@param what string
---@return weir.Value[] value the state at the face
---@return weir.Value[] flux
local function value_and_flux(system, traced, q, own, what)
  local choice, where, rule = traced.choice, traced.where, traced.diffusion or {}
  if choice then
    local both = symbol.where(choice.condition, { value_and_flux(system, choice[1], q, own, what) },
      { value_and_flux(system, choice[2], q, own, what) })
    return both[1], both[2]
  end
  for key in pairs(type(rule) == "table" and not symbol.is(rule) and rule or { [check.show(rule)] = true }) do
    if key ~= "value" and key ~= "flux" then
      check.fail(where, "%s gives '%s' after its state; expected a table with a 'value', a 'flux' or both", what, key)
    end
  end
  local value = rule.value and boundary.returned_state(system, rule.value, where, what) or traced.outside
  local given = rule.flux or {}
  if type(given) == "function" then
    local named = { table.unpack(own) }
    for v, name in ipairs(system.variables) do named[name] = own[v] end
    given = trace.call(given, named)
    given = type(given) == "table" and #given == #own and { table.unpack(given, 1, #system.conserved) } or given
  end
  given = system:read(system.variables, given, where, "the flux of " .. what, true)
  return value, map(own, function(flux, v) return given[v] or value[v] == q[v] and 0 or flux end)
end

---Adds a boundary's programs `_value`, `_flux` and `_speed`. The last is how fast a flux that is given outright changes
---with the inside state, as in Newton's law of cooling.
---@param system weir.System
---@param traced weir.Traced
---@param name string of the boundary's own program
---@param list weir.Parameter[] the parameters that all have
---@param tracer weir.Tracer
---@param what string
return function(system, traced, name, list, tracer, what)
  local q, own = tracer.inputs.q.values, tracer.inputs.own
  local value, flux = value_and_flux(system, traced, q, own.values, what)
  tracer.add(name .. "_value", list, value, traced.where)
  tracer.add(name .. "_flux", { own, table.unpack(list) }, flux, traced.where)
  local _, outright = value_and_flux(system, traced, q, map(q, function() return 0 end), what)
  local speed = calculus.highest_degree(outright, "q") > 0 and trace.derive(traced.where, what, stiffness, outright, q)
  tracer.add(name .. "_speed", list, { speed or 0 }, traced.where)
  tracer.model.diffusion.stiff_walls = tracer.model.diffusion.stiff_walls or speed and speed ~= 0
end
