-- Ideal magnetohydrodynamics, with the term of Godunov and Powell. The magnetic pressure is B^2 / 2.
local check = require "weir.check"
local common = require "weir.systems.common"
local flow_fields = require "weir.systems.flow_fields"
local gas = require "weir.systems.gas"
local plasma = require "weir.systems.plasma"
local solvers = require "weir.systems.plasma_riemann"
local weir = require "weir"

local dot, where = weir.dot, weir.where

local option_keys = check.record {
  gamma = { gas.gamma_rule, default = 5 / 3 },
  density_floor = { check.nonnegative },
  pressure_floor = { check.nonnegative },
  constraints = common.constraints,
}

local MOMENTA, FIELD = { "rho_u", "rho_v", "rho_w" }, { "Bx", "By", "Bz" }

---The term is this times div B.
---@param flow weir.Plasma
---@param divergence weir.Value
---@return weir.Value[]
local function powell(flow, divergence)
  return plasma.join(0, plasma.times(divergence, flow.B), divergence * dot(flow.velocity, flow.B),
    plasma.times(divergence, flow.velocity))
end

---@param gradient weir.Gradient
---@return weir.Value
local function div_b(gradient)
  local sum = 0 ---@type weir.Value
  for d = 1, #gradient.Bx do sum = sum + gradient[FIELD[d]][d] end
  return sum
end

---@param gamma number
---@return table<string, weir.Boundary>
local function boundaries(gamma)
  local function mirror(q, _, _, n)
    local flow = plasma.flow(gamma, q)
    local function reflect(vector) return plasma.sum(vector, -2 * dot(n, vector), n) end
    return plasma.join(q[1], reflect(flow.momentum), flow.energy, reflect(flow.B))
  end
  local function line_tied(q)
    local flow = plasma.flow(gamma, q)
    return plasma.join(q[1], plasma.times(-1, flow.momentum), flow.energy, flow.B)
  end
  -- A conductor holds on to the field lines that enter it. In 1D those are known exactly. Otherwise errors must not
  -- pass for them, so a tenth of the field has to cross the wall, both at the face and in the cell's mean.
  local function is_threaded(q, n)
    local flow = plasma.flow(gamma, q)
    return weir.gt(dot(n, flow.B) ^ 2, #n == 1 and 0 or 0.01 * (dot(flow.B, flow.B) + 0.01 * flow.p))
  end
  return {
    mirror = mirror,
    line_tied = line_tied,
    wall = function(q, x, t, n, mean)
      return where(weir.both(is_threaded(q, n), is_threaded(mean, n)), line_tied(q), mirror(q, x, t, n))
    end,
    outflow = common.outflow(function(q, n)
      local flow = plasma.flow(gamma, q)
      return dot(n, flow.velocity) - plasma.fast_speed(flow, n)
    end),
  }
end

---@param gamma number
---@param dimension integer
---@return table<string, weir.FieldFunction>
local function fields(gamma, dimension)
  local function of_flow(fn) return function(q) return fn(plasma.flow(gamma, q)) end end
  local function curl_of(name)
    return function(_, gradient) return flow_fields.curl { table.unpack(gradient[name], 1, dimension) } end
  end
  return {
    velocity = of_flow(function(flow) return flow.velocity end),
    momentum = of_flow(function(flow) return flow.momentum end),
    magnetic_field = of_flow(function(flow) return flow.B end),
    magnetic_pressure = of_flow(function(flow) return flow.magnetic end),
    kinetic_energy = of_flow(function(flow) return 0.5 * dot(flow.momentum, flow.velocity) end),
    -- Where there is no field it is 1e30.
    beta = of_flow(function(flow) return 1 / math.max(flow.magnetic / flow.p, 1e-30) end),
    mach = of_flow(function(flow) return math.sqrt(dot(flow.momentum, flow.velocity) / (gamma * flow.p)) end),
    entropy = of_flow(function(flow) return flow.p / flow.rho ^ gamma end),
    div_b = function(_, gradient) return div_b(gradient) end,
    vorticity = curl_of("velocity"),
    current = curl_of("magnetic_field"),
    schlieren = flow_fields.schlieren,
  }
end

---@param dimension integer
---@param given table
---@param place weir.Place
---@return weir.Definition
return function(dimension, given, place)
  local options = option_keys(given, place)
  local gamma = options.gamma
  local function flow_of(q) return plasma.flow(gamma, q) end
  return {
    variables = plasma.join("rho", MOMENTA, "E", FIELD),
    vectors = { MOMENTA, FIELD },
    flux = function(q, n) return plasma.flux(flow_of(q), n) end,
    wavespeed = function(q, n) return math.abs(dot(n, flow_of(q).velocity)) + plasma.fast_speed(flow_of(q), n) end,
    nonconservative = function(q, gradient) return powell(flow_of(q), div_b(gradient)) end,
    -- Each side takes the term at its own state, in the share of the waves that run into it (Wu and Shu 2019).
    nonconservative_jump = function(inner, outer, n, _, riemann)
      local near, far = flow_of(inner), flow_of(outer)
      local slow, fast = solvers.wave_bounds(near, far, n)
      local share = riemann == "rusanov" and 0.5 or slow / (slow - fast)
      return powell(near, share * (dot(n, far.B) - dot(n, near.B)))
    end,
    solenoidal = dimension > 1 and { vector = FIELD, energy = "E" } or nil,
    riemann = solvers.for_gamma(gamma),
    boundaries = boundaries(gamma),
    fields = fields(gamma, dimension),
    velocity = function(q) return flow_of(q).velocity end,
    indicator = function(q) return q[1] * flow_of(q).p end,
    -- With the usual share, the start of a shock tube leaves its plateaus over 1% out.
    most_blend = 0.15,
    primitives = {
      names = plasma.join("rho", { "u", "v", "w" }, "p", FIELD),
      from_conserved = function(q) return plasma.join(q[1], flow_of(q).velocity, flow_of(q).p, flow_of(q).B) end,
      to_conserved = function(w)
        local velocity, B = { w.u, w.v, w.w }, common.pick(w, FIELD)
        local energy = w.p / (gamma - 1) + 0.5 * (w.rho * dot(velocity, velocity) + dot(B, B))
        return plasma.join(w.rho, plasma.times(w.rho, velocity), energy, B)
      end,
    },
    constraints = common.join({
      common.positive("density", function(q) return q[1] end, options.density_floor),
      common.positive("pressure", function(q) return flow_of(q).p end, options.pressure_floor),
    }, options.constraints),
  }
end
