-- The derived fields of fluids.
local weir = require "weir"

local dot = weir.dot

local flow_fields = {}

---In 2D it is the one component that is not zero, and in 1D it is 0.
---@param slope weir.Vector[] a vector's gradient, as [component][axis]
---@return weir.Value|weir.Vector
function flow_fields.curl(slope)
  local function about(a, b) return slope[b][a] - slope[a][b] end
  return #slope == 3 and { about(2, 3), about(3, 1), about(1, 2) } or #slope == 2 and about(1, 2) or 0
end

---@type weir.FieldFunction
function flow_fields.schlieren(_, gradient)
  return math.sqrt(dot(gradient.rho, gradient.rho))
end

---The fields of any fluid.
---@param density fun(q: weir.State): weir.Value
---@param velocity fun(q: weir.State): weir.Vector
---@return table<string, weir.FieldFunction>
function flow_fields.of_fluid(density, velocity)
  return {
    velocity = function(q) return velocity(q) end,
    kinetic_energy = function(q) return 0.5 * density(q) * dot(velocity(q), velocity(q)) end,
    vorticity = function(_, gradient) return flow_fields.curl(gradient.velocity) end,
    enstrophy = function(q, gradient)
      local curl = flow_fields.curl(gradient.velocity) --[[@as any]]
      return 0.5 * density(q) * (#velocity(q) == 3 and dot(curl, curl) or curl * curl)
    end,
    -- Half of |rotation|^2 - |strain|^2 (Hunt, Wray and Moin 1988).
    q_criterion = function(_, gradient)
      local slope, sum = gradient.velocity, 0
      for a = 1, #slope do
        for b = 1, #slope do sum = sum + slope[a][b] * slope[b][a] end
      end
      return -0.5 * sum
    end,
  }
end

---@param model weir.Gas
---@param flow fun(q: weir.State): weir.Flow
---@return table<string, weir.FieldFunction>
function flow_fields.of_gas(model, flow)
  local fields = flow_fields.of_fluid(function(q) return flow(q).rho end, function(q) return flow(q).velocity end)
  function fields.momentum(q) return flow(q).momentum end
  function fields.sound_speed(q) return flow(q).sound end
  function fields.mach(q) return math.sqrt(dot(flow(q).velocity, flow(q).velocity)) / flow(q).sound end
  function fields.temperature(q) return flow(q).p / model.gas_constant_density(q) end
  function fields.entropy(q) return flow(q).p / flow(q).rho ^ model.gamma(q) end
  function fields.total_pressure(q)
    local gamma, gas = model.gamma(q), flow(q)
    return gas.p * (1 + (gamma - 1) / 2 * dot(gas.velocity, gas.velocity) / gas.sound ^ 2) ^ (gamma / (gamma - 1))
  end
  fields.schlieren = flow_fields.schlieren
  return fields
end

return flow_fields
