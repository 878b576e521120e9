-- The boundaries of a viscous gas: no-slip walls, and what viscosity does at outlets. The normal n points outward.
local check = require "weir.check"
local gas = require "weir.systems.gas"
local map = require("weir.scheme.tables").map
local symbol = require "weir.symbol"
local trace = require "weir.trace"
local weir = require "weir"

local dot = weir.dot

---@param vector weir.Vector
---@param n weir.Vector
---@param times number
---@return weir.Vector
local function less_normal(vector, n, times)
  local normal = times * dot(n, vector)
  return map(n, function(component, d) return vector[d] - normal * component end)
end

---The diffusive flux at a face whose gas moves at `velocity`.
---@param traction weir.Vector
---@param velocity weir.Vector
---@param heat weir.Value that enters
---@return weir.Value[]
local function viscous_flux(traction, velocity, heat)
  local flux = { 0, table.unpack(traction) }
  table.insert(flux, dot(traction, velocity) + heat)
  return flux
end

local real = check.if_type("number", check.number, check.rule("a number", symbol.is_real))

---An option of a wall, which may be a function of the position and the time.
---@param options table
---@param key string
---@param rule weir.Rule
---@param face weir.Face
---@return any
local function wall_option(options, key, rule, face)
  local value = options[key]
  if type(value) == "function" and debug.getlocal(value, 2) == "y" then
    check.fail(face.place,
      "a wall's '%s' is a function(x, t), whose x is a list of the coordinates; for y, write x[2]", key)
  end
  if type(value) == "function" then value = trace.call(value, face.x, face.t) or false end
  return value ~= nil and rule(value, check.child(face.place, key)) or nil
end

---@param options table
---@param face weir.Face
---@return weir.Vector
local function wall_velocity(options, face)
  local n = face.n
  local given = wall_option(options, "velocity", check.list(real, #n, 3), face) or { 0, 0, 0 }
  for d = #n + 1, #given do
    if given[d] ~= 0 then check.fail(face.place, "the wall's 'velocity' leaves the plane of this %dD mesh", #n) end
  end
  -- The faces of a mesh only approach the true wall, so some of the velocity may cross them. That part is dropped.
  local along = less_normal(given, n, 1)
  face.require(weir.le(dot(n, given) ^ 2, 0.25 * dot(along, along) + 1e-20), "its 'velocity' must be along the wall")
  return along
end

---To the waves it is a mirror, so nothing flows through it. Viscosity draws the gas to its velocity.
---@param model weir.Gas
---@param gas_constant number
---@return weir.BoundaryRule
local function no_slip(model, gas_constant)
  local keys = check.record { temperature = { check.any }, heat_flux = { check.any }, velocity = { check.any } }
  return function(options, face)
    keys(options, face.place)
    if options.temperature and options.heat_flux then
      check.fail(face.place, "%s takes a 'temperature' or a 'heat_flux', not both", face.place.title)
    end
    local temperature = wall_option(options, "temperature", check.if_type("number", check.positive, real), face)
    local heat_flux, velocity = wall_option(options, "heat_flux", real, face) or 0, wall_velocity(options, face)
    face.require(weir.gt(temperature or 1, 0), "its 'temperature' must be positive")
    local inside = gas.flow(model, face.q)
    local value = gas.state(model, { inside.rho }, velocity,
      temperature and inside.rho * gas_constant * temperature or inside.p)
    local mirror = { inside.rho, table.unpack(less_normal(inside.momentum, face.n, 2)) }
    table.insert(mirror, inside.energy)
    local function flux(own)
      local traction = { table.unpack(own, 2, #own - 1) }
      return viscous_flux(traction, velocity, temperature and own[#own] - dot(traction, inside.velocity) or -heat_flux)
    end
    return mirror, value, { value = value, flux = flux }
  end
end

---An outlet passes no heat and no normal stress. It keeps the shear stress, as a flow that goes on beyond it would.
---That alone would leave the velocity along the face free to grow, so it is drawn to the cell's mean.
---@param model weir.Gas
---@param q weir.State
---@param mean weir.State
---@param n weir.Vector
---@return weir.DiffusionRule
local function outlet(model, q, mean, n)
  local inside, of_mean = gas.flow(model, q), gas.flow(model, mean).velocity
  local drawn = less_normal(map(n, function(_, d) return of_mean[d] - inside.velocity[d] end), n, 1)
  local velocity = map(n, function(_, d) return inside.velocity[d] + drawn[d] end)
  local function flux(own) return viscous_flux(less_normal({ table.unpack(own, 2, #own - 1) }, n, 1), velocity, 0) end
  return { value = gas.state(model, { inside.rho }, velocity, inside.p), flux = flux }
end

---Adds them to the definition of an inviscid gas.
---@param model weir.Gas
---@param gas_constant number
---@param definition weir.Definition
return function(model, gas_constant, definition)
  local named, conditions = assert(definition.boundaries), assert(definition.conditions)
  local outflow, pressure_outflow, far_field = named.outflow, conditions.pressure_outflow, conditions.far_field
  function named.outflow(q, x, t, n, mean) return outflow(q, x, t, n, mean), outlet(model, q, mean, n) end
  function conditions.pressure_outflow(options, face)
    local outside, data = pressure_outflow(options, face)
    return outside, data, outlet(model, face.q, face.mean, face.n)
  end
  -- Where gas leaves, the outside state follows the inside one, and would give diffusion nothing to hold to.
  function conditions.far_field(options, face)
    local outside, given = far_field(options, face)
    return outside, given, { value = given }
  end
  function named.no_slip() return weir.no_slip {} end
  conditions.no_slip = no_slip(model, gas_constant)
end
