-- The `stiff_source` of the system and of the case, which are added up and taken implicitly.
-- templates/terms/stiff_source.cl describes the scheme.
local calculus = require "weir.calculus"
local check = require "weir.check"
local symbol = require "weir.symbol"
local tables = require "weir.scheme.tables"
local trace = require "weir.trace"

---The rates that are not zero, and then each one's derivative by each variable.
---@param rates weir.Value[]
---@param variables integer[] from 0: those of the rates
---@param q weir.Symbol[]
---@return weir.Value[]
local function linearise(rates, variables, q)
  local results = tables.map(variables, function(v) return rates[v + 1] end)
  for _, v in ipairs(variables) do
    for _, input in ipairs(q) do table.insert(results, calculus.derivative(rates[v + 1], { [input] = 1 })) end
  end
  return results
end

---@type weir.Term
return {
  keys = { stiff_source = { check.callable } },
  trace = function(case, system, tracer)
    local q, x, t = tracer.inputs.q, tracer.inputs.x, tracer.inputs.t
    local rates, variables = tables.map(system.variables, function() return 0 end), {}
    local where = system.place ---@type string|weir.Place
    for _, source in ipairs(tables.present(system.stiff_source, case.stiff_source)) do
      where = system:blame(source)
      local own =
        symbol.keeping_factors(system.some, system, source, "stiff_source", tracer.state, x.values, t.values[1])
      for v, rate in ipairs(own) do rates[v] = rates[v] + rate end
    end
    for v, rate in ipairs(rates) do variables[#variables + 1] = rate ~= 0 and v - 1 or nil end
    if #variables == 0 then return end
    tracer.add("stiff_source", { q, x, t }, rates, where, "the stiff source")
    tracer.add("stiff_jacobian", { q, x, t },
      symbol.keeping_factors(trace.derive, where, "the stiff source", linearise, rates, variables, q.values), where)
    tracer.model.stiff = { variables = variables, unsteady = calculus.highest_degree(rates, "t") > 0 }
  end,
  hooks = function(model) return model.stiff and {} end,
}
