-- The case's `source`: the rate at which each conserved variable is made at a point.
local check = require "weir.check"
local stiffness = require "weir.stiffness"
local symbol = require "weir.symbol"
local trace = require "weir.trace"

---@type weir.Term
return {
  keys = { source = { check.callable } },
  trace = function(case, system, tracer)
    if not case.source then return end
    local q, x, t, where = tracer.inputs.q, tracer.inputs.x, tracer.inputs.t, system:blame(case.source)
    local made = symbol.keeping_factors(system.some, system, case.source, "source", tracer.state, x.values, t.values[1])
    tracer.add("source", { q, x, t }, made, where, "the source")
    local rate = symbol.keeping_factors(trace.derive, where, "the source", stiffness, made, q.values)
    if rate ~= 0 then tracer.add("source_rate", { q, x, t }, { rate }, where) end
  end,
  hooks = function(model)
    return model.programs.source and { "source", model.programs.source_rate and "source_rate" }
  end,
}
