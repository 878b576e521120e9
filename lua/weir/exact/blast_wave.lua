-- The Sedov-Taylor blast wave in a cold gas at rest, in the form of Kamm and Timmes (2007).
local check = require "weir.check"

local option_keys = check.record {
  dimension = { check.integer(1, 3), required = true },
  energy = { check.positive, required = true },
  gamma = {
    check.rule("a number between 1 and 2", function(v) return check.is_finite(v) and v > 1 and v < 2 end),
    default = 1.4,
  },
  rho = { check.positive, default = 1 },
  p = { check.nonnegative, default = 0 },
}

local STEPS = 4000

---Radius, velocity, density and pressure as shares of those at the shock, from the centre out.
---@param j integer the dimension
---@param g number gamma
---@return number[][]
local function tabulate(j, g)
  local b, c, e = (g + 1) / (g - 1), (j + 2) * g / 2, (2 + j * (g - 1)) / 2
  local a2 = (1 - g) / (2 * (g - 1) + j)
  local a1 = c / e * (2 * j * (2 - g) / (g * (j + 2) ^ 2) - a2)
  local a4, a5, rows = a1 * (j + 2) / (2 - g), 2 / (g - 2), {}
  for i = 0, STEPS do
    local x2 = (i / STEPS) ^ (-1 / a2)
    local v = (1 + x2 / b) / c
    local x1, x4 = (j + 2) * (g + 1) / 4 * v, b * (1 - c * v / g)
    local x3 = (1 - e * v) / (1 - 4 * e / ((j + 2) * (g + 1)))
    local radius = x1 ^ (-2 / (j + 2)) * i / STEPS * x3 ^ -a1
    rows[i + 1] = {
      radius, x1 * radius, x2 ^ (j / (2 * (g - 1) + j)) * x3 ^ a4 * x4 ^ a5,
      x1 ^ (2 * j / (j + 2)) * x3 ^ (a4 - 2 * a1) * x4 ^ (1 + a5),
    }
  end
  return rows
end

---@param given { dimension: integer, energy: number, gamma: number?, rho: number?, p: number? }
---@return fun(r: number, t: number): { rho: number, u: number, p: number } solution u is radial
---@return fun(t: number): number front the shock's radius
return function(given)
  local options = option_keys(given, check.inside(check.root, "weir.blast_wave"))
  local j, g = options.dimension, options.gamma
  local rows, integral = tabulate(j, g), 0
  local function energy(row) return (row[3] * row[2] ^ 2 + row[4]) * row[1] ^ (j - 1) end
  for i = 1, STEPS do
    integral = integral + (energy(rows[i]) + energy(rows[i + 1])) / 2 * (rows[i + 1][1] - rows[i][1])
  end
  local alpha = ({ 2, 2 * math.pi, 4 * math.pi })[j] * 8 / ((g * g - 1) * (j + 2) ^ 2) * integral
  local function front(t) return (options.energy * t * t / (alpha * options.rho)) ^ (1 / (j + 2)) end
  return function(r, t)
    local reach = front(t)
    if r >= reach then return { rho = options.rho, u = 0, p = options.p } end
    local low, high = 1, STEPS + 1
    while high - low > 1 do
      local middle = (low + high) // 2
      if rows[middle][1] * reach <= r then low = middle else high = middle end
    end
    local share, speed = (r / reach - rows[low][1]) / (rows[high][1] - rows[low][1]), 2 * reach / ((j + 2) * t)
    local function column(k) return rows[low][k] + share * (rows[high][k] - rows[low][k]) end
    return {
      rho = options.rho * (g + 1) / (g - 1) * column(3),
      u = 2 * speed / (g + 1) * column(2),
      p = 2 * options.rho * speed ^ 2 / (g + 1) * column(4),
    }
  end, front
end
