-- Options that the shipped systems share.
local System = require "weir.system"
local check = require "weir.check"
local weir = require "weir"

local common = {}

---The user's own constraints, which follow the system's.
---@type weir.Field
common.constraints = { System.constraints_rule, default = {} }

---@type weir.Field
common.bounds = {
  function(value, place)
    local bounds = check.list(check.extended, 2, 2)(value, place)
    if bounds[1] >= bounds[2] then
      check.fail(place, "'bounds' must be { least, greatest }, got { %s, %s }", bounds[1], bounds[2])
    end
    return bounds
  end,
}

---@generic T
---@param first T[]
---@param second T[]
---@return T[]
function common.join(first, second)
  return table.move(second, 1, #second, #first + 1, { table.unpack(first) })
end

---@param values table<string, weir.Value>
---@param names string[]
---@return weir.Value[]
function common.pick(values, names)
  local picked = {}
  for i, name in ipairs(names) do picked[i] = values[name] end
  return picked
end

---@param dimension integer
---@return string[] used the names of a velocity's components
---@return string[] unused those beyond the dimension
function common.components(dimension)
  local names = { "u", "v", "w" }
  return { table.unpack(names, 1, dimension) }, { table.unpack(names, dimension + 1) }
end

---The constraints of a system in the one variable `u`.
---@param options { bounds: number[]?, constraints: weir.Constraint[] }
---@return weir.Constraint[]
function common.scalar_constraints(options)
  local bounds = options.bounds
  local own = bounds and { name = "u", value = function(q) return q.u end, min = bounds[1], max = bounds[2] }
  return common.join({ own }, options.constraints)
end

---@type weir.Field
common.diffusivity = { check.nonnegative, default = 0 }

---Adds Fick's law to a system in the one variable `u`.
---@param diffusivity number
---@param definition weir.Definition
---@return weir.Definition
function common.diffusing(diffusivity, definition)
  if diffusivity == 0 then return definition end
  function definition.diffusive_flux(_, gradient, n) return diffusivity * weir.dot(gradient.u, n) end
  function definition.diffusivity() return diffusivity end
  return definition
end

---The default floor of a positive quantity: far below anything in the data, in any units.
---@param least number
---@return number
function common.floor(least)
  return 1e-8 * math.max(least, 0)
end

---The constraint that a value is positive.
---@param name string
---@param value fun(q: weir.State): weir.Value
---@param floor number?
---@return weir.Constraint
function common.positive(name, value, floor)
  return { name = name, value = value, min = 0, strict = true, floor = floor or common.floor }
end

---An outflow that has the cell's mean outside unless every wave leaves. The cell's own extrapolation would feed the
---waves that enter.
---@param slowest fun(q: weir.State, n: weir.Vector): weir.Value the speed of the slowest wave along n
---@return weir.Boundary
function common.outflow(slowest)
  return function(q, _, _, n, mean)
    return weir.where(weir.gt(slowest(q, n), 0), { table.unpack(q) }, { table.unpack(mean) })
  end
end

return common
