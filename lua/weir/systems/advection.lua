-- Linear advection: du/dt + div(c u) = div(k grad u), for a velocity c that may vary in space.
local check = require "weir.check"
local common = require "weir.systems.common"
local source = require "weir.source"
local symbol = require "weir.symbol"
local weir = require "weir"

---@param dimension integer
---@param given table
---@param place weir.Place
---@return weir.Definition
return function(dimension, given, place)
  local options = check.record {
    velocity = {
      check.if_type("function", check.any, check.list(check.number, dimension, dimension)),
      required = true,
    },
    diffusivity = common.diffusivity,
    bounds = common.bounds,
    constraints = common.constraints,
  }(given, place)

  ---@param n weir.Vector
  ---@param x weir.Vector
  ---@return weir.Value
  local function transport(n, x)
    if type(options.velocity) == "table" then return weir.dot(options.velocity, n) end
    local velocity = { options.velocity(table.unpack(x)) }
    if type(velocity[1]) == "table" and not symbol.is(velocity[1]) then velocity = velocity[1] end
    if #velocity ~= dimension then
      check.fail(source.definition(options.velocity), "velocity must return %d components on this mesh, got %d",
        dimension, #velocity)
    end
    return weir.dot(velocity, n)
  end

  -- Rusanov's flux is the upwind one here. In this form no round-off leaks in from downwind.
  ---@type weir.Riemann
  local function upwind(left, right, n, x, excess)
    local speed = transport(n, x) - excess
    return speed * weir.where(weir.gt(speed, 0), left.u, right.u)
  end

  return common.diffusing(options.diffusivity, {
    variables = { "u" },
    flux = function(q, n, x) return transport(n, x) * q.u end,
    wavespeed = function(_, n, x) return math.abs(transport(n, x)) end,
    transport = transport,
    riemann = { rusanov = upwind, upwind = upwind },
    constraints = common.scalar_constraints(options),
  })
end
