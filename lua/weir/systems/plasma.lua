-- The state of a magnetised gas, its flux and its waves. Its vectors have three components in any dimension, while a
-- direction n has one for each axis, so n comes first in a dot product.
local weir = require "weir"

local dot = weir.dot

local plasma = {}

---@class weir.Plasma
---@field gamma number
---@field rho weir.Value
---@field momentum weir.Vector
---@field velocity weir.Vector
---@field energy weir.Value
---@field B weir.Vector
---@field p weir.Value of the gas
---@field magnetic weir.Value pressure

---A value for each variable, in their order.
---@generic T
---@param mass T
---@param momentum T[]
---@param energy T
---@param B T[]
---@return T[]
function plasma.join(mass, momentum, energy, B)
  return { mass, momentum[1], momentum[2], momentum[3], energy, B[1], B[2], B[3] }
end

---@param factor weir.Value
---@param vector weir.Vector
---@return weir.Vector
function plasma.times(factor, vector)
  return plasma.sum({ 0, 0, 0 }, factor, vector)
end

---@param a weir.Value[]
---@param factor weir.Value
---@param b weir.Value[] it may be shorter
---@return weir.Value[] sum a + factor b
function plasma.sum(a, factor, b)
  local sum = {}
  for k, value in ipairs(a) do sum[k] = value + factor * (b[k] or 0) end
  return sum
end

---@param gamma number
---@param q weir.State
---@return weir.Plasma
function plasma.flow(gamma, q)
  local momentum, B = { table.unpack(q, 2, 4) }, { table.unpack(q, 6, 8) }
  local velocity, magnetic = plasma.times(1 / q[1], momentum), 0.5 * dot(B, B)
  return {
    gamma = gamma, rho = q[1], momentum = momentum, velocity = velocity, energy = q[5], B = B, magnetic = magnetic,
    p = (gamma - 1) * (q[5] - 0.5 * dot(momentum, velocity) - magnetic),
  }
end

---@param flow weir.Plasma
---@param n weir.Vector
---@return weir.Value[]
function plasma.flux(flow, n)
  local normal, crossing, total = dot(n, flow.velocity), dot(n, flow.B), flow.p + flow.magnetic
  return plasma.join(dot(n, flow.momentum),
    plasma.sum(plasma.sum(plasma.times(normal, flow.momentum), total, n), -crossing, flow.B),
    (flow.energy + total) * normal - crossing * dot(flow.velocity, flow.B),
    plasma.sum(plasma.times(normal, flow.B), -crossing, flow.velocity))
end

---That of the fast magnetosonic wave along the unit vector n. It is NaN if the pressure is negative.
---@param flow weir.Plasma
---@param n weir.Vector
---@return weir.Value
function plasma.fast_speed(flow, n)
  local inverse = 1 / flow.rho
  local sound = flow.gamma * flow.p * inverse
  local sum, cross = sound + 2 * flow.magnetic * inverse, 2 * math.sqrt(sound * inverse) * math.abs(dot(n, flow.B))
  return math.sqrt(0.5 * (sum + math.sqrt(math.max(0, sum - cross) * (sum + cross))))
end

return plasma
