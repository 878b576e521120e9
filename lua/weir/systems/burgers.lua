-- Burgers' equation: du/dt + div(d u^2 / 2) = div(k grad u), for a fixed direction d.
local check = require "weir.check"
local common = require "weir.systems.common"
local weir = require "weir"

---@param dimension integer
---@param given table
---@param place weir.Place
---@return weir.Definition
return function(dimension, given, place)
  local options = check.record {
    direction = {
      check.list(check.number, dimension, dimension),
      default = { table.unpack({ 1, 1, 1 }, 1, dimension) },
    },
    viscosity = common.diffusivity,
    bounds = common.bounds,
    constraints = common.constraints,
  }(given, place)

  -- Godunov's flux: that of the exact solution at the face.
  ---@type weir.Riemann
  local function upwind(left, right, n)
    local along = weir.dot(options.direction, n)
    local sign = weir.where(weir.lt(along, 0), -1, 1)
    return 0.5 * along * math.max(sign * left.u, -sign * right.u, 0) ^ 2
  end

  return common.diffusing(options.viscosity, {
    variables = { "u" },
    flux = function(q, n) return 0.5 * q.u ^ 2 * weir.dot(options.direction, n) end,
    wavespeed = function(q, n) return math.abs(q.u * weir.dot(options.direction, n)) end,
    riemann = { upwind = upwind },
    constraints = common.scalar_constraints(options),
  })
end
