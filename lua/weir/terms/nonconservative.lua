-- The system's `nonconservative` products. templates/terms/nonconservative.cl describes the scheme.
local calculus = require "weir.calculus"
local check = require "weir.check"
local derived = require "weir.derived"
local equilibrium = require "weir.equilibrium"
local map = require("weir.scheme.tables").map

local degree = calculus.highest_degree

---@param system weir.System
---@param catalogue weir.Catalogue
---@param q weir.State as a function of the catalogue's
---@return weir.Value[] products
local function products_of(system, catalogue, q)
  local gradient = setmetatable({}, { __index = function(_, name) return catalogue.slopes(q[name]) end })
  return system:some(system.nonconservative, "nonconservative", q, gradient, catalogue.inputs.x.values)
end

---@param case table
---@param system weir.System
---@param tracer weir.Tracer
---@return weir.Value[]
local function trace_jump(case, system, tracer)
  local inputs, jump = tracer.inputs, system.nonconservative_jump --[[@as function]]
  local taken = system:some(jump, "nonconservative_jump", system:state(inputs.left.values),
    system:state(inputs.right.values), inputs.n.values, inputs.x.values,
    type(case.riemann) == "string" and case.riemann or nil)
  tracer.add("nonconservative_jump", { inputs.left, inputs.right, inputs.n, inputs.x }, taken, system:blame(jump),
    "the nonconservative jump")
  return taken
end

---What a side of a face adds to the numerical flux, so that its own equilibrium's flux has been taken from it.
---@param system weir.System
---@param tracer weir.Tracer
---@return weir.Value[]
local function trace_equilibrium_jump(system, tracer)
  local inputs = tracer.inputs
  local inner, n, x = system:state(inputs.left.values), inputs.n.values, inputs.x.values
  local added = equilibrium.less(equilibrium.shared_flux(system, inner, system:state(inputs.right.values), n, x),
    equilibrium.flux(system, inner, n, x))
  tracer.add("equilibrium_jump", { inputs.left, inputs.right, inputs.n, inputs.x }, added,
    system:blame(system.equilibrium))
  return added
end

---@type weir.Term
return {
  trace = function(case, system, tracer)
    if not system.nonconservative then return end
    local model, q, where = tracer.model, tracer.inputs.q, system:blame(system.nonconservative)
    local catalogue = derived.catalogue(system, model.fields, tracer.inputs)
    local products = products_of(system, catalogue, tracer.state)
    for v, product in ipairs(products) do
      if product ~= 0 and calculus.degree(product, "gradient") ~= 1 then
        check.fail(where, "nonconservative(q, gradient, x) must be linear in the gradient, but its '%s' is not; a term "
          .. "with no gradient is a 'source'", system.variables[v])
      end
    end
    local list = { q, catalogue.inputs.gradient, tracer.inputs.x }
    tracer.add("nonconservative", list, products, where, "the nonconservative product")
    local jumps = system.nonconservative_jump and trace_jump(case, system, tracer) or products
    model.linear = model.linear and degree(products, "q", #system.conserved) == 0
    local added = system.equilibrium and trace_equilibrium_jump(system, tracer) or jumps
    model.nonconservative = {
      changes = map(jumps, function(jump, v) return (jump ~= 0 or added[v] ~= 0) and 1 or 0 end),
    }
    if not system.equilibrium then return end
    local steady = products_of(system, catalogue, equilibrium.of(system, tracer.state))
    tracer.add("departure_products", list, equilibrium.less(products, steady), where)
  end,
  hooks = function(model) return model.nonconservative and {} end,
  passes = {
    {
      name = "find_products", before = "update", when = "advancing",
      reads = { "state", "geometry", "constants", "links", "records" }, writes = { "gain", "report" },
      cpu = { reads = { "face_fluxes" } }, gpu = { reads = { "tile" } },
    },
  },
}
