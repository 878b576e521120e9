-- The exact solution of the Riemann problem for ideal gases (Toro 2009, chapter 4).
local check = require "weir.check"

---@class weir.TubeSide
---@field rho number
---@field u number
---@field p number
---@field gamma number?

local side_keys = check.record {
  rho = { check.positive, required = true },
  u = { check.number, required = true },
  p = { check.positive, required = true },
  gamma = { check.positive },
}

local option_keys = check.record {
  left = { side_keys, required = true },
  right = { side_keys, required = true },
  gamma = { check.positive, default = 1.4 },
  at = { check.number, default = 0 },
}

---@param side weir.TubeSide
---@return number
local function sound(side)
  return math.sqrt(side.gamma * side.p / side.rho)
end

---The drop in velocity across the left-going wave that takes a side to the pressure p.
---@param side weir.TubeSide
---@param p number
---@return number
local function drop(side, p)
  local g = side.gamma
  if p > side.p then return (p - side.p) * math.sqrt(2 / side.rho / ((g + 1) * p + (g - 1) * side.p)) end
  return 2 * sound(side) / (g - 1) * ((p / side.p) ^ ((g - 1) / (2 * g)) - 1)
end

---The state at x / t = s, left of the contact.
---@param side weir.TubeSide
---@param p number the pressure between the waves
---@param s number
---@return number rho, number u, number p
local function sample(side, p, s)
  local g, c, ratio, u = side.gamma, sound(side), p / side.p, side.u - drop(side, p)
  local head = side.u - c * math.sqrt(math.max(1, ((g + 1) * ratio + g - 1) / (2 * g)))
  if s < head then return side.rho, side.u, side.p end
  if ratio > 1 then return side.rho * ((g + 1) * ratio + g - 1) / ((g - 1) * ratio + g + 1), u, p end
  local fan = math.max((2 + (g - 1) * (side.u - s) / c) / (g + 1), ratio ^ ((g - 1) / (2 * g)))
  return side.rho * fan ^ (2 / (g - 1)), math.min(s + c * fan, u), side.p * fan ^ (2 * g / (g - 1))
end

---@param given { left: weir.TubeSide, right: weir.TubeSide, gamma: number?, at: number? }
---@return fun(x: number, t: number?): { rho: number, u: number, p: number } solution t is 0 if left out
---@return number contact the speed of the contact
return function(given)
  local options = option_keys(given, check.inside(check.root, "weir.shock_tube"))
  local left, right = options.left, options.right
  -- The right side is treated as the mirror image of a left one.
  left.gamma, right.gamma, right.u = left.gamma or options.gamma, right.gamma or options.gamma, -right.u
  local function excess(p) return drop(left, p) + drop(right, p) - left.u - right.u end
  local low, high = 0, math.max(left.p, right.p)
  while excess(high) < 0 do high = 2 * high end
  for _ = 1, 200 do
    local middle = (low + high) / 2
    if excess(middle) < 0 then low = middle else high = middle end
  end
  local contact = (left.u - drop(left, low) - right.u + drop(right, low)) / 2
  return function(x, t)
    local s = t and t > 0 and (x - options.at) / t or x < options.at and -math.huge or math.huge
    local sign = s < contact and 1 or -1
    local rho, u, p = sample(sign > 0 and left or right, low, sign * s)
    return { rho = rho, u = sign * u, p = p }
  end, contact
end
