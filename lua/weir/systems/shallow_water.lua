-- The shallow water equations on a bed that may be dry in places.
local bed = require "weir.systems.bed"
local check = require "weir.check"
local common = require "weir.systems.common"
local flow_fields = require "weir.systems.flow_fields"
local riemann = require "weir.riemann"
local weir = require "weir"

local option_keys = check.record {
  gravity = { check.positive, default = 9.81 },
  max_speed = { check.positive },
  bed = { bed.map_rule(check.number) },
  manning = { bed.map_rule(check.nonnegative), default = 0 },
  constraints = common.constraints,
}

-- Velocity is discharge over depth, or over this where the bed is as good as dry.
local FILM = 1e-30

---@param dimension integer
---@param given table
---@param place weir.Place
---@return weir.Definition
return function(dimension, given, place)
  local options = option_keys(given, place)
  local velocities, unused = common.components(dimension)
  local discharges = { table.unpack({ "hu", "hv", "hw" }, 1, dimension) }

  ---@param q weir.State
  ---@return weir.Vector velocity, weir.Value celerity
  local function flow(q)
    local velocity, inverse = {}, 1 / math.max(q[1], FILM)
    for d = 1, dimension do velocity[d] = q[1 + d] * inverse end
    return velocity, math.sqrt(options.gravity * math.max(q[1], 0))
  end

  local function flux(q, n)
    local normal = weir.dot(flow(q), n)
    local result = { q.h * normal }
    for d = 1, dimension do result[1 + d] = q[1 + d] * normal + 0.5 * options.gravity * q.h ^ 2 * n[d] end
    return result
  end

  local function waves(q, n)
    local velocity, celerity = flow(q)
    return weir.dot(velocity, n) - celerity, weir.dot(velocity, n) + celerity
  end

  ---The state with these Riemann invariants, u + 2 c and u - 2 c along n, and the tangential velocity of `carrier`.
  local function from_invariants(leaving, entering, carrier, n)
    local velocity = flow(carrier)
    local h = math.max(leaving - entering, 0) ^ 2 / (16 * options.gravity)
    local q, change = { h }, (leaving + entering) / 2 - weir.dot(velocity, n)
    for d = 1, dimension do q[1 + d] = h * (velocity[d] + change * n[d]) end
    return q
  end

  -- If the flow is subcritical, the wave that enters comes from the cell's mean, as it does for a gas.
  local function outflow(q, _, _, n, mean)
    local velocity, celerity = flow(q)
    local mean_velocity, mean_celerity = flow(mean)
    local normal, mean_normal = weir.dot(velocity, n), weir.dot(mean_velocity, n)
    local subcritical = from_invariants(normal + 2 * celerity, mean_normal - 2 * mean_celerity, q, n)
    local leaving = weir.where(weir.lt(normal, celerity), subcritical, { table.unpack(q) })
    return weir.where(weir.lt(mean_normal, -0.01 * mean_celerity), { table.unpack(mean) }, leaving)
  end

  -- As the depth goes to zero, nothing else keeps the discharge in step with it. This is the speed
  -- at which the water would run out on a dry bed. A cell whose mean passes the limit is flattened,
  -- and only far beyond it is a step refused.
  local function limit_times(factor)
    if options.max_speed then return factor * options.max_speed end
    return function(_, greatest, auxiliary)
      local drop = auxiliary.bed and auxiliary.bed.greatest - auxiliary.bed.least or 0
      return factor * ((greatest > 0 and 1.5 * greatest or 1) + math.sqrt(2 * options.gravity * drop))
    end
  end
  local speed = {
    name = "speed",
    value = function(q)
      local velocity, celerity = flow(q)
      return math.sqrt(weir.dot(velocity, velocity)) + 2 * celerity
    end,
    max = limit_times(1024),
    floor = limit_times(1023), -- so the limiter holds it to max - floor, the limit itself
    advice = "set 'max_speed' above the greatest |u| + 2 sqrt(g h) that the flow should reach",
  }

  local fields = flow_fields.of_fluid(function(q) return q.h end, function(q) return (flow(q)) end)
  function fields.discharge(q) return common.pick(q --[[@as table]], discharges) end
  function fields.surface(q) return q.h end
  function fields.froude(q)
    local velocity = flow(q)
    return math.sqrt(weir.dot(velocity, velocity) / (options.gravity * math.max(q.h, FILM)))
  end

  local definition = {
    auxiliary = {},
    shore = { depth = "h" },
    variables = common.join({ "h" }, discharges),
    vectors = { discharges },
    flux = flux,
    wavespeed = function(q, n)
      local slow, fast = waves(q, n)
      -- A boundary meets the state of a new mesh before the limiter does.
      return weir.where(weir.gt(q.h, 0), math.max(-slow, fast), 0)
    end,
    riemann = { hll = riemann.hll(flux, waves) },
    boundaries = { outflow = outflow },
    velocity = function(q) return (flow(q)) end,
    fields = fields,
    indicator = function(q) return q.h end,
    primitives = {
      names = common.join({ "h" }, velocities),
      unused = unused,
      from_conserved = function(q) return common.join({ q.h }, (flow(q))) end,
      to_conserved = function(w)
        local q = { w.h }
        for d, name in ipairs(velocities) do q[1 + d] = w.h * w[name] end
        return q
      end,
    },
    constraints = common.join({ { name = "depth", value = function(q) return q.h end, min = 0 }, speed },
      options.constraints),
  }
  if options.bed then bed.add_slope(definition, options.bed, options.gravity) end
  if options.manning ~= 0 then bed.add_friction(definition, options.manning, options.gravity, place) end
  return definition
end
