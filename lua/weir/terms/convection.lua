-- The divergence of the system's flux, with the case's Riemann solver at faces.
local calculus = require "weir.calculus"
local check = require "weir.check"
local equilibrium = require "weir.equilibrium"
local riemann = require "weir.riemann"

---@param case table
---@param system weir.System
---@return weir.Riemann
local function choose_riemann(case, system)
  if type(case.riemann) == "function" then return case.riemann end
  local offered = { rusanov = riemann.rusanov(system) }
  for name, solver in pairs(system.riemann) do offered[name] = solver end
  return offered[check.one_of(check.keys(offered))(case.riemann, check.child(check.root, "riemann"))]
end

---@param case table
---@param system weir.System
---@param tracer weir.Tracer
local function trace_riemann(case, system, tracer)
  local inputs, solver = tracer.inputs, choose_riemann(case, system)
  local n, x = inputs.n, inputs.x
  local excess = 0 ---@type weir.Value
  if system.transport then
    local transport = system:scalar(system.transport, "transport", n.values, x.values)
    if calculus.degree(transport, "x") > 1 then
      tracer.add("transport", { n, x }, { transport }, system:blame(system.transport))
      excess = inputs.excess.values[1]
    end
  end
  local left, right = system:state(inputs.left.values), system:state(inputs.right.values)
  local near, far = equilibrium.face_states(system, left, right, n.values, x.values)
  local flux = system:list(system.variables, solver, "the Riemann solver", near, far, n.values, x.values, excess)
  if system.equilibrium then
    flux = equilibrium.less(flux, equilibrium.shared_flux(system, left, right, n.values, x.values))
  end
  tracer.add("riemann", { inputs.left, inputs.right, n, x, inputs.excess }, flux, system:blame(solver),
    "the Riemann solver")
end

---@type weir.Term
return {
  keys = { riemann = { check.if_type("function", check.any, check.text), default = "rusanov" } },
  trace = function(case, system, tracer)
    local q, n, x = tracer.inputs.q, tracer.inputs.n, tracer.inputs.x
    local flux = system:list(system.variables, system.flux, "flux", tracer.state, n.values, x.values)
    local moves = false
    for _, value in ipairs(flux) do moves = moves or value ~= 0 end
    if moves and calculus.highest_degree(flux, "n") ~= 1 then
      check.fail(system:blame(system.flux), "flux(q, n, x) must be linear in n: the flux along that direction")
    end
    tracer.model.linear = calculus.highest_degree(flux, "q", #system.conserved) <= 1
    tracer.add("flux", { q, n, x }, flux, system:blame(system.flux), "the flux")
    if system.equilibrium then
      local steady, where = equilibrium.flux(system, tracer.state, n.values, x.values), system:blame(system.equilibrium)
      tracer.add("equilibrium_flux", { q, n, x }, steady, where)
      tracer.add("departure_flux", { q, n, x }, equilibrium.less(flux, steady), where)
    end
    local speed = system:scalar(system.wavespeed, "wavespeed", tracer.state, n.values, x.values)
    tracer.add("wavespeed", { q, n, x }, { math.abs(speed) }, system:blame(system.wavespeed), "the wave speed")
    trace_riemann(case, system, tracer)
  end,
  hooks = function() return { "flux", "riemann", "wavespeed" } end,
  linear = function(model) return model.linear end,
}
