-- Damps, inside each cell, the divergence of the system's `solenoidal` vector: see templates/terms/damp_divergence.cl.
local check = require "weir.check"
local tables = require "weir.scheme.tables"

---@type weir.Term
return {
  trace = function(_, system, tracer)
    if not system.solenoidal then return end
    local variable = check.one_of(system.variables)
    local keys = check.record {
      vector = { check.list(variable, system.dimension, 3), required = true }, energy = { variable },
    }
    local given = keys(system.solenoidal, check.child(system.place, "solenoidal"))
    local function number(name) return tables.place(system.variables, name) - 1 end
    tracer.model.solenoidal = {
      vector = tables.map({ table.unpack(given.vector, 1, system.dimension) }, number),
      energy = given.energy and number(given.energy),
    }
  end,
  hooks = function(model) return model.solenoidal and {} end,
  -- At each node: the change to the vector, and then its divergence.
  fields = function(recipe)
    return { { name = "cleaning", place = "node", type = "vreal", width = recipe.model.dimension + 1 } }
  end,
  passes = {
    {
      name = "damp_divergence", before = "update", when = "advancing",
      reads = { "state", "geometry", "constants" }, writes = { "gain", "cleaning" },
      steady = { reads = { "cell_step" } },
    },
  },
}
