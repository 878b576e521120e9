-- The open boundaries of gases. Each returns a state that differs from the inside one only by waves
-- that enter, so that every Riemann solver lets the others out. The normal n points outward.
local check = require "weir.check"
local common = require "weir.systems.common"
local gas = require "weir.systems.gas"
local symbol = require "weir.symbol"
local weir = require "weir"

local dot, where = weir.dot, weir.where

-- The rates, in sound speeds over the mesh's length, at which an outlet draws its pressure to the
-- target: always, and besides while no sound arrives. A pulse of integral width W reflects a share
-- of about rate * W / length, so the first is small.
local SLOW_RATE, FAST_RATE = 0.03, 0.8
-- Sound counts as arriving if, at its present slope, it would change by this share of the
-- pressure's error over the mesh's length.
local QUIET_SLOPE = 0.6
-- Within one cell, the peak of a sound pulse looks like steady flow at the wrong pressure. A slope is put
-- down to the steady flow only if it is more than this share of the pressure over the mesh's length.
local STEADY_SLOPE = 0.5
-- Sound changes the total enthalpy by at least its pressure over rho. An error in the pressure is not
-- sound if the enthalpy is that of an inlet to within this share of it.
local STEADY_ENTHALPY = 0.6
-- Friction tilts the pressure for good, which would leave an error. An error is put down to it if it is under this
-- many times the shear stress, times the mesh's length over the cell's depth.
local FRICTION = 4

---A state as a face sees it.
---@class weir.FaceFlow: weir.Flow
---@field q weir.State
---@field gamma weir.Value
---@field normal weir.Value the velocity along n
---@field mach weir.Value the same over the speed of sound

---@param model weir.Gas
---@param q weir.State
---@param n weir.Vector
---@return weir.FaceFlow
local function at_face(model, q, n)
  local flow = gas.flow(model, q) --[[@as weir.FaceFlow]]
  flow.q, flow.gamma, flow.normal = q, model.gamma(q), dot(flow.velocity, n)
  flow.mach = flow.normal / flow.sound
  return flow
end

---The gas of `flow`, taken at constant entropy to the pressure `p`, and moving at `velocity`.
---@param model weir.Gas
---@param flow weir.FaceFlow
---@param p weir.Value
---@param velocity weir.Vector
---@return weir.Value[]
local function isentropic(model, flow, p, velocity)
  local compression, densities = (p / flow.p) ^ (1 / flow.gamma), {}
  for s = 1, #model.densities do densities[s] = flow.q[s] * compression end
  return gas.state(model, densities, velocity, p)
end

---The velocity of `flow`, with its part along n replaced.
---@param flow weir.FaceFlow
---@param n weir.Vector
---@param normal weir.Value
---@return weir.Vector
local function with_normal(flow, n, normal)
  local velocity = {}
  for d = 1, #n do velocity[d] = flow.velocity[d] + (normal - flow.normal) * n[d] end
  return velocity
end

---The speed of sound goes as the pressure to this power, at constant entropy.
---@param flow weir.FaceFlow
---@return weir.Value
local function exponent(flow)
  return (flow.gamma - 1) / (2 * flow.gamma)
end

---The pressure and normal velocity behind a simple wave that runs into `flow` and takes it toward
---the pressure `p`, along u - side 2 c / (gamma - 1) = constant. An expansion chokes at Mach 1.
---@param flow weir.FaceFlow
---@param side integer -1 for the gas inside the face, 1 for that outside
---@param p weir.Value
---@return weir.Value p, weir.Value normal
local function simple_wave(flow, side, p)
  local sonic = (2 - side * (flow.gamma - 1) * flow.mach) / (flow.gamma + 1)
  local sound_ratio = math.max((p / flow.p) ^ exponent(flow), math.min(sonic, 1))
  return flow.p * sound_ratio ^ (1 / exponent(flow)),
    flow.normal + side * 2 * flow.sound / (flow.gamma - 1) * (sound_ratio - 1)
end

---The inside gas behind such a wave. No wave enters a supersonic outflow.
---@param model weir.Gas
---@param inside weir.FaceFlow
---@param n weir.Vector
---@param p weir.Value
---@param carrier weir.FaceFlow? gives the entropy, composition and tangential velocity instead
---@return weir.Value[]
local function leaving(model, inside, n, p, carrier)
  local reached, normal = simple_wave(inside, -1, p)
  carrier = carrier or inside
  local subsonic = isentropic(model, carrier, reached, with_normal(carrier, n, normal))
  return where(weir.lt(inside.mach, 1), subsonic, { table.unpack(inside.q) })
end

---Refuses a constant that is not a positive number. Set-up samples a traced one.
---@param options table
---@param place weir.Place
---@param ... string the keys
local function need_positive(options, place, ...)
  for _, key in ipairs { ... } do
    if options[key] == nil then check.fail(place, "%s needs the key '%s'", place.title, key) end
    if not symbol.is(options[key]) then check.positive(options[key], check.child(place, key)) end
  end
end

---The state at the face in the Riemann problem between the inside and the far state, with both
---outer waves taken as simple ones (Toro, Riemann Solvers and Numerical Methods for Fluid Dynamics,
---the two-rarefaction solver). Unlike a match of Riemann invariants, it lets a hot spot out in silence.
---@param model weir.Gas
---@return weir.BoundaryRule
local function far_field(model)
  return function(options, face)
    need_positive(options, face.place, "rho", "p")
    local n, given = face.n, face.state(options)
    local inside, far = at_face(model, face.q, n), at_face(model, given, n)
    -- Two gases share one exponent, and each keeps its own impedance.
    local z = exponent(far)
    local inner, outer = inside.sound / (inside.gamma * z), far.sound / (far.gamma * z)
    local sound_ratio = (inner + outer + inside.normal - far.normal) / (inner * (far.p / inside.p) ^ z + outer)
    local p = far.p * math.max(sound_ratio, 0) ^ (1 / z)
    local reached, normal = simple_wave(far, 1, p)
    local entering = isentropic(model, far, reached, with_normal(far, n, normal))
    local outward = weir.gt(far.normal + outer * (sound_ratio - 1), 0)
    local subsonic = where(outward, leaving(model, inside, n, p), entering)
    return where(weir.le(far.mach, -1), { table.unpack(given) }, subsonic), given
  end
end

---The unit vector along which a reservoir's gas enters: by default, square to the face.
---@param direction any
---@param face weir.Face
---@return weir.Vector
local function inflow_direction(direction, face)
  local n, unit = face.n, {}
  if direction == nil then
    for d = 1, #n do unit[d] = -n[d] end
    return unit
  end
  local place = check.child(face.place, "direction")
  local component = check.if_type("number", check.number, check.rule("a number", symbol.is_real))
  direction = check.list(component, #n, 3)(direction, place)
  for d = #n + 1, #direction do
    if direction[d] ~= 0 then check.fail(place, "%s leaves the plane of this %dD mesh", place.title, #n) end
    direction[d] = nil
  end
  local length = math.sqrt(dot(direction, direction))
  if length == 0 then check.fail(place, "%s has no length", place.title) end
  for d = 1, #n do unit[d] = direction[d] / length end
  face.require(weir.lt(dot(unit, n), 0), "its 'direction' must point into the mesh")
  return unit
end

---The reservoir's gas, expanded at constant entropy and total enthalpy until it meets the wave
---that leaves, or chokes. If the inside pushes harder, it flows out at the reservoir's pressure.
---@param model weir.Gas
---@return weir.BoundaryRule
local function total_inflow(model)
  return function(options, face)
    local n, at_rest = face.n, {}
    for key, value in pairs(options) do at_rest[key] = key ~= "direction" and value or nil end
    for _, name in ipairs((common.components(3))) do
      if options[name] then
        check.fail(check.child(face.place, name), "%s takes no '%s': the reservoir is at rest, and 'direction' "
          .. "says which way its gas enters", face.place.title, name)
      end
      at_rest[name] = 0
    end
    if options.T then
      check.fail(check.child(face.place, "T"), "%s takes no 'T': give rho = p / (R T)", face.place.title)
    end
    need_positive(options, face.place, "rho", "p")
    local given, direction = face.state(at_rest), inflow_direction(options.direction, face)
    local inside, reservoir = at_face(model, face.q, n), at_face(model, given, n)
    -- In units of the reservoir's speed of sound, the gas enters at a speed V with a speed of sound c,
    -- where c^2 = 1 - k V^2. The leaving wave asks for invariant + V cosine = slope c.
    local z, k, cosine = exponent(reservoir), (reservoir.gamma - 1) / 2, -dot(direction, n)
    local inner = inside.sound / (inside.gamma * z * reservoir.sound)
    local invariant = math.max(inside.normal / reservoir.sound + inner, 0)
    local slope = inner * (reservoir.p / inside.p) ^ z
    local drive = math.max((slope - invariant) * (slope + invariant), 0)
    local root = drive / (invariant * cosine + slope * math.sqrt(cosine ^ 2 + k * drive))
    local speed, velocity = math.min(root, math.sqrt(1 / (1 + k))), {}
    for d = 1, #n do velocity[d] = speed * reservoir.sound * direction[d] end
    local entering = isentropic(model, reservoir, reservoir.p * (1 - k * speed ^ 2) ^ (0.5 / z), velocity)
    return where(weir.gt(drive, 0), entering, leaving(model, inside, n, reservoir.p)), given
  end
end

---A mean of three estimates that leans toward the smallest, and is zero if any is. With two, it
---would be van Albada's limiter.
---@param a weir.Value
---@param b weir.Value
---@param c weir.Value
---@return weir.Value
local function smallest(a, b, c)
  local size = math.max(math.abs(a), math.abs(b), math.abs(c), 1e-30)
  a, b, c = a / size, b / size, c / size
  return size * a * b * c * (a * b + b * c + c * a) / ((a * b) ^ 2 + (b * c) ^ 2 + (c * a) ^ 2 + 1e-30)
end

---1 for a value well below the scale, and 0 for one well above it.
---@param value weir.Value
---@param scale weir.Value
---@return weir.Value
local function is_small(value, scale)
  return 1 / (1 + math.min(math.abs(value) / (math.abs(scale) + 1e-30), 1e3) ^ 4)
end

---How far another state's total enthalpy exceeds the inside's, in units of the inside's p / rho.
---Steady flow keeps the total enthalpy, even through shocks, and sound changes it.
---@param inside weir.FaceFlow
---@param other weir.Flow
---@return weir.Value
local function enthalpy_excess(inside, other)
  return ((other.energy + other.p) * other.inverse * inside.rho - (inside.energy + inside.p)) / inside.p
end

---How much the characteristic variable of one sound wave differs between the cell's mean and the
---face, as a share of the pressure. Sound changes that variable, the pressure and the total enthalpy
---together. A shear layer leaves the second alone, and a steady nozzle flow the third.
---@param inside weir.FaceFlow
---@param mean weir.FaceFlow
---@param side integer -1 for the wave that enters, 1 for that which leaves
---@return weir.Value sound the part that only sound explains
---@return weir.Value rest the part that a steady flow may explain
local function wave_in_cell(inside, mean, side)
  local pressure = (mean.p - inside.p) / inside.p
  local whole = (pressure + side * inside.gamma * (mean.normal - inside.normal) / inside.sound) / 2
  local sound = smallest(whole, pressure, enthalpy_excess(inside, mean) / math.max(1 + side * inside.mach, 0.05))
  return sound, whole - sound
end

---The relaxation of Poinsot and Lele (1992): the entering wave changes at a rate proportional to the
---pressure's error. The cell's mean remembers that wave. Gas that flows back is the mean's too.
---The mean also feels the slopes of a steady flow, which would leave an error. So where the total
---enthalpy shows that there is no sound, the pressure is imposed outright. In all, the outside pressure is the inside's
---times 1 + (1 - steady) (the mean's entering wave + rate x time in the cell x shortfall) + steady x shortfall.
---@param model weir.Gas
---@return weir.BoundaryRule
local function pressure_outflow(model)
  return function(options, face)
    check.record { p = { check.any } }(options, face.place)
    need_positive(options, face.place, "p")
    local n = face.n
    local inside, mean = at_face(model, face.q, n), at_face(model, face.mean, n)
    local entering, rest = wave_in_cell(inside, mean, -1)
    local arriving = wave_in_cell(inside, mean, 1)
    -- Changes are shares of the inside pressure. The caps keep them finite near a vacuum, or in a sonic backflow.
    local shortfall, leaving_speed = math.min(options.p / inside.p - 1, 10), math.max(1 + inside.mach, 0.05)
    local rate = SLOW_RATE + FAST_RATE * is_small(arriving, QUIET_SLOPE * shortfall * face.depth)
    local relaxing = entering + rest * is_small(entering + rest, STEADY_SLOPE * face.depth)
      + rate * leaving_speed * face.depth * shortfall
    -- The second term keeps the switch gentle, and so the step stable, as the error vanishes.
    local allowed = STEADY_ENTHALPY * math.min(leaving_speed, 1) * math.abs(shortfall) + 2 * math.abs(rest) + 1e-30
    local steady = 0 ---@type weir.Value
    for _, inlet in ipairs(face.supplies) do
      local excess = math.min(math.abs(enthalpy_excess(inside, gas.flow(model, inlet))) / allowed, 1)
      steady = math.max(steady, (1 - excess ^ 2) ^ 2)
    end
    if face.diffusive_flux then
      local traction = { table.unpack(face.diffusive_flux, 2, #n + 1) }
      local shear = math.sqrt(math.max(dot(traction, traction) - dot(traction, n) ^ 2, 0)) / inside.p
      steady = math.max(steady, 1 - is_small(FRICTION * shear, shortfall * face.depth))
    end
    local change = relaxing + steady * (shortfall - relaxing)
    local p = inside.p * (1 + math.max(-0.5, math.min(change, 1)))
    local outside = where(weir.lt(inside.normal, 0), leaving(model, inside, n, p, mean), leaving(model, inside, n, p))
    local target, normal = simple_wave(inside, -1, options.p)
    return outside, isentropic(model, inside, target, with_normal(inside, n, normal))
  end
end

---@param model weir.Gas
---@return table<string, weir.BoundaryRule>
return function(model)
  return {
    far_field = far_field(model),
    total_inflow = total_inflow(model),
    pressure_outflow = pressure_outflow(model),
  }
end
