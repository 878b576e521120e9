-- A system's `face_state` and `equilibrium`, which keep a steady state exactly.
--
-- With e = equilibrium(q), div F(e) + P(e) is 0 inside a cell. So the scheme may take it from the equations, and is
-- left with F(q) - F(e) and P(q) - P(e), which vanish at every point where q is e. The numerical flux has the two
-- sides' mean F(e) taken from it, so that it still serves both, and between subcells. At a face, each side makes up the
-- difference from its own F(e) as a part of the nonconservative jump.
local map = require("weir.scheme.tables").map

local equilibrium = {}

---Traces a key that returns the conserved variables, and gives that state the auxiliary fields of `q`.
---@param system weir.System
---@param key string
---@param q weir.State
---@param ... any its other arguments
---@return weir.State
local function trace_state(system, key, q, ...)
  local values = system:list(system.variables, system[key], key, q, ...)
  for v = #system.conserved + 1, #system.variables do values[v] = q[system.variables[v]] end
  return system:state(values)
end

---@param system weir.System
---@param q weir.State
---@return weir.State
function equilibrium.of(system, q)
  return trace_state(system, "equilibrium", q)
end

---The states that the Riemann solver meets.
---@param system weir.System
---@param left weir.State
---@param right weir.State
---@param n weir.Vector
---@param x weir.Vector
---@return weir.State, weir.State
function equilibrium.face_states(system, left, right, n, x)
  if not system.face_state then return left, right end
  return trace_state(system, "face_state", left, right, n, x),
    trace_state(system, "face_state", right, left, map(n, function(component) return -component end), x)
end

---@param system weir.System
---@param q weir.State
---@param n weir.Vector
---@param x weir.Vector
---@return weir.Value[] flux F(e)
function equilibrium.flux(system, q, n, x)
  return system:list(system.variables, system.flux, "flux", equilibrium.of(system, q), n, x)
end

---@param system weir.System
---@param left weir.State
---@param right weir.State
---@param n weir.Vector
---@param x weir.Vector
---@return weir.Value[] flux the two sides' mean F(e)
function equilibrium.shared_flux(system, left, right, n, x)
  local sides = { equilibrium.face_states(system, equilibrium.of(system, left), equilibrium.of(system, right), n, x) }
  local fluxes = map(sides, function(side) return system:list(system.variables, system.flux, "flux", side, n, x) end)
  return map(fluxes[1], function(value, v) return 0.5 * (value + fluxes[2][v]) end)
end

---@param values weir.Value[]
---@param taken weir.Value[]
---@return weir.Value[]
function equilibrium.less(values, taken)
  return map(values, function(value, v) return value - taken[v] end)
end

return equilibrium
