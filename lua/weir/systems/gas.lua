-- Inviscid gas dynamics, whatever the gas: fluxes, Riemann solvers and plain outflow. A state
-- holds one or more densities, then the momenta, then the total energy.
local check = require "weir.check"
local common = require "weir.systems.common"
local flow_fields = require "weir.systems.flow_fields"
local riemann = require "weir.riemann"
local weir = require "weir"

local dot, where = weir.dot, weir.where

---@class weir.Gas
---@field dimension integer
---@field densities string[] the names of the conserved densities
---@field single boolean its precision
---@field gamma fun(q: weir.State): weir.Value the ratio of specific heats
---@field gas_constant_density fun(q: weir.State): weir.Value rho R, which is the pressure over the temperature

---@class weir.Flow
---@field rho weir.Value
---@field inverse weir.Value 1 / rho
---@field momentum weir.Vector
---@field velocity weir.Vector
---@field energy weir.Value
---@field p weir.Value
---@field sound weir.Value

local gas = {}

gas.gamma_rule = check.rule("a number above 1", function(v) return check.is_finite(v) and v > 1 end)

---It takes no division.
---@param flow weir.Flow
---@param gamma weir.Value
---@return weir.Value
local function density_times_pressure(flow, gamma)
  return (gamma - 1) * (flow.rho * flow.energy - 0.5 * dot(flow.momentum, flow.momentum))
end

---@param model weir.Gas
---@param q weir.State
---@return weir.Flow
function gas.flow(model, q)
  local species, gamma = #model.densities, model.gamma(q)
  local flow = { rho = 0, momentum = {}, velocity = {}, energy = q[species + model.dimension + 1] }
  for s = 1, species do flow.rho = flow.rho + q[s] end
  flow.inverse = 1 / flow.rho
  for d = 1, model.dimension do
    flow.momentum[d] = q[species + d]
    flow.velocity[d] = q[species + d] * flow.inverse
  end
  -- The second forms need not wait for the division, but in some units their squares are beyond a single's range.
  local kinetic = model.single and 0.5 * dot(flow.momentum, flow.velocity)
    or 0.5 * dot(flow.momentum, flow.momentum) * flow.inverse
  local internal = flow.energy - kinetic
  flow.p = (gamma - 1) * internal
  flow.sound = model.single and math.sqrt(gamma * (gamma - 1) * flow.inverse * internal)
    or math.sqrt(gamma * density_times_pressure(flow, gamma)) * flow.inverse
  return flow
end

---@param model weir.Gas
---@param densities weir.Value[]
---@param velocity weir.Vector
---@param p weir.Value
---@return weir.Value[]
function gas.state(model, densities, velocity, p)
  local q = { table.unpack(densities) }
  local rho = 0 ---@type weir.Value
  for _, density in ipairs(densities) do rho = rho + density end
  for _, component in ipairs(velocity) do q[#q + 1] = rho * component end
  q[#q + 1] = p / (model.gamma(q) - 1) + 0.5 * rho * dot(velocity, velocity)
  return q
end

---@param model weir.Gas
---@param q weir.State
---@param n weir.Vector
---@return weir.Value[]
local function flux(model, q, n)
  local flow, result = gas.flow(model, q), {}
  local mass = dot(flow.momentum, n)
  local normal = mass * flow.inverse
  for s = 1, #model.densities do result[s] = #model.densities == 1 and mass or q[s] * normal end
  for d = 1, model.dimension do result[#result + 1] = flow.momentum[d] * normal + flow.p * n[d] end
  result[#result + 1] = (flow.energy + flow.p) * normal
  return result
end

---One side of a Riemann problem.
---@class weir.Side: weir.Flow
---@field q weir.State
---@field normal weir.Value the velocity along n
---@field flux weir.Value[]
---@field wave weir.Value the speed of the outermost wave on this side
---@field swept weir.Value the mass that this wave sweeps up in unit time, which HLLC sets

---Both sides, with Davis's bounds on the wave speeds.
---@param model weir.Gas
---@param left weir.State
---@param right weir.State
---@param n weir.Vector
---@return weir.Side, weir.Side
local function sides(model, left, right, n)
  local function side(q)
    local flow = gas.flow(model, q) --[[@as weir.Side]]
    flow.q, flow.normal, flow.flux = q, dot(flow.momentum, n) * flow.inverse, flux(model, q, n)
    return flow
  end
  local l, r = side(left), side(right)
  l.wave = math.min(l.normal - l.sound, r.normal - r.sound)
  r.wave = math.max(l.normal + l.sound, r.normal + r.sound)
  return l, r
end

---HLL with the contact restored (Toro, Spruce and Speares 1994).
---@param model weir.Gas
---@return weir.Riemann
local function hllc(model)
  return function(left, right, n)
    local l, r = sides(model, left, right, n)
    -- Sound that runs against the flow is slow, so Davis's speeds would hardly damp the ripples that a shock leaves.
    -- They are widened, but not beyond the fastest wave, which sets the step. From Mach 3 the flux is upwind.
    local fastest = math.max(-l.wave, r.wave)
    l.wave = math.min(l.wave, math.max(-fastest, l.wave / 2 - l.sound))
    r.wave = math.max(r.wave, math.min(fastest, r.wave / 2 + r.sound))
    for _, side in ipairs { l, r } do side.swept = side.rho * (side.wave - side.normal) end
    local contact = (r.p - l.p + l.swept * l.normal - r.swept * r.normal) / (l.swept - r.swept)
    local function needed(side, crossing)
      return {
        q = { table.unpack(side.q) }, flux = side.flux, wave = side.wave, normal = side.normal,
        swept = side.swept, p = side.p, crossing = crossing,
      }
    end
    local near = where(weir.ge(contact, 0), needed(l, math.min(l.wave, 0)), needed(r, math.max(r.wave, 0)))
    -- The jump across the outer wave is proportional to the contact's lead over the near side.
    local lead = near.crossing * (contact - near.normal) / (near.wave - contact)
    local species, result = #model.densities, {}
    for v = 1, #left do
      local push = v <= species and 0 or v < #left and near.swept * n[v - species] or near.swept * contact + near.p
      result[v] = near.flux[v] + lead * (near.q[v] + push)
    end
    return result
  end
end

---How far the jump between two states is from a contact or a shear layer, across which the pressure is the same.
---@param model weir.Gas
---@param left weir.State
---@param right weir.State
---@return weir.Value share 1 if the pressure's jump is over a tenth of the others, all taken as pressures
local function acoustic_share(model, left, right)
  local l, r = gas.flow(model, left), gas.flow(model, right)
  local sound = (l.sound + r.sound) / 2
  local densities, velocities = 0, 0 ---@type weir.Value, weir.Value
  for s = 1, #model.densities do densities = densities + math.abs(right[s] - left[s]) end
  for d = 1, model.dimension do velocities = velocities + math.abs(r.velocity[d] - l.velocity[d]) end
  local acoustic, others = 10 * math.abs(r.p - l.p), sound * (sound * densities + (l.rho + r.rho) / 2 * velocities)
  return where(weir.lt(acoustic, others), acoustic / others, 1) ^ 2
end

---HLLC does not damp differences along a shock's front, so a plane shock breaks up (Quirk 1994). Those differences are
---like the shock's own jump, however small they are, so they get HLL's flux. Contacts keep HLLC's.
---@param model weir.Gas
---@param hll weir.Riemann
---@return weir.Riemann
local function shock_stable_hllc(model, hll)
  local sharp = hllc(model)
  if model.dimension == 1 then return sharp end
  return function(left, right, ...)
    local share, result, damped = acoustic_share(model, left, right), sharp(left, right, ...), hll(left, right, ...)
    for v = 1, #left do result[v] = result[v] + share * (damped[v] - result[v]) end
    return result
  end
end

---An outflow that takes the one wave that enters, if the flow is subsonic, from the cell's mean.
---Taking it from the face itself would feed the cell its own extrapolation, which grows.
---@param model weir.Gas
---@return weir.Boundary
local function outflow(model)
  return function(q, _, _, n, mean)
    local face, inside = gas.flow(model, q), gas.flow(model, mean)
    local normal = dot(face.velocity, n)
    local incoming = 0.5 * (inside.p - face.p - face.rho * face.sound * (dot(inside.velocity, n) - normal))
    local change = where(weir.lt(normal, face.sound), math.max(-0.5, math.min(incoming / face.p, 1)), 0)
    local gamma, entering = model.gamma(q), weir.lt(dot(inside.velocity, n), -0.01 * inside.sound)
    local densities, velocity = {}, {}
    for s = 1, #model.densities do densities[s] = q[s] * (1 + change / gamma) end
    for d = 1, model.dimension do velocity[d] = face.velocity[d] - change * face.sound / gamma * n[d] end
    return where(entering, { table.unpack(mean) }, gas.state(model, densities, velocity, face.p * (1 + change)))
  end
end

---The part of a system's definition that all gases share.
---@param model weir.Gas
---@return weir.Definition
function gas.definition(model)
  local momenta = { table.unpack({ "rho_u", "rho_v", "rho_w" }, 1, model.dimension) }
  local function own_flux(q, n) return flux(model, q, n) end
  local function waves(q, n)
    local flow = gas.flow(model, q)
    local normal = dot(flow.momentum, n) * flow.inverse
    return normal - flow.sound, normal + flow.sound
  end
  local hll = riemann.hll(own_flux, waves)
  return {
    variables = common.join(common.join(model.densities, momenta), { "E" }),
    vectors = { momenta },
    flux = own_flux,
    wavespeed = function(q, n)
      local flow = gas.flow(model, q)
      return math.abs(dot(flow.momentum, n) * flow.inverse) + flow.sound
    end,
    riemann = { hll = hll, hllc = shock_stable_hllc(model, hll) },
    boundaries = { outflow = outflow(model) },
    velocity = function(q) return gas.flow(model, q).velocity end,
    fields = flow_fields.of_gas(model, function(q) return gas.flow(model, q) end),
    indicator = function(q) return density_times_pressure(gas.flow(model, q), model.gamma(q)) end,
  }
end

---The constraints on density and pressure.
---@param model weir.Gas
---@param options { density_floor: number?, pressure_floor: number? }
---@return weir.Constraint[]
function gas.positivity(model, options)
  local function positive(name, field, floor)
    return common.positive(name, function(q) return gas.flow(model, q)[field] end, floor)
  end
  return { positive("density", "rho", options.density_floor), positive("pressure", "p", options.pressure_floor) }
end

return gas
