-- The terms of the equations. Each file of lua/weir/terms/ is one; docs/kernels.md says how to add another.
local check = require "weir.check"
local has = require("weir.scheme.tables").has
local native = require "weir.native"

local terms = {}

local LATE = { "total_sources", "combine", "capture_shocks", "limit", "find_rates" }

---The pointwise functions that a term's template may define, each as `<term>_<hook>`. templates/terms/sum.cl gives
---their signatures, and adds them up.
---@alias weir.Hook "flux"|"riemann"|"wavespeed"|"source"|"source_rate"

---@class weir.Term
---@field name string? that of its file, which is also that of its template in templates/terms/
---@field keys table<string, weir.Field>? the keys that it adds to a case
---@field trace (fun(case: table, system: weir.System, tracer: weir.Tracer))? adds its programs to the model
---@field hooks fun(model: table): weir.Hook[]? what its template defines for this model; nil if it has no part in it
---@field linear (fun(model: table): boolean)? whether it is defined for any state, in bounds or not; by default no
---@field fields (fun(recipe: weir.Recipe): weir.FieldDeclaration[])? fields of its own
---@field passes weir.Pass[]? passes of its own, each of which goes `before` another

---@type weir.Term[]?
local all

---@return weir.Term[] terms in the order of their names
function terms.all()
  if all then return all end
  all = {}
  local names = {}
  for name in native.list_source_files("lua/weir/terms"):gmatch("([%w_]+)%.lua\n") do names[name] = true end
  for i, name in ipairs(check.keys(names)) do
    all[i] = require("weir.terms." .. name)
    all[i].name = name
  end
  return all
end

---The terms of one model.
---@class weir.Terms
---@field list weir.Term[]
---@field with table<weir.Hook, string[]> the names of those that have each hook
---@field linear boolean whether all are
---@field late boolean whether any has a pass that comes after the update

---@param model table
---@param limit_only boolean? the kernels leave out the equations, so no term has passes
---@return weir.Terms
function terms.of(model, limit_only)
  local used = {
    list = {}, linear = true, late = false,
    with = { flux = {}, riemann = {}, wavespeed = {}, source = {}, source_rate = {} },
  }
  for _, term in ipairs(terms.all()) do
    local hooks = term.hooks(model)
    if hooks and not (limit_only and term.passes) then
      table.insert(used.list, term)
      used.linear = used.linear and term.linear ~= nil and term.linear(model)
      for _, pass in ipairs(term.passes or {}) do used.late = used.late or has(LATE, pass.before) end
      for _, hook in ipairs(hooks) do
        table.insert(used.with[hook] or error(("term '%s' has the unknown hook '%s'"):format(term.name, hook), 0),
          term.name)
      end
      if #used.with.riemann ~= #used.with.flux or #used.with.wavespeed ~= #used.with.flux then
        error(("term '%s' needs all of the hooks flux, riemann and wavespeed, or none"):format(term.name), 0)
      end
    end
  end
  return used
end

return terms
