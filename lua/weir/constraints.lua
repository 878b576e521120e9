-- What the limiters need to know about a system's constraints.
local calculus = require "weir.calculus"
local check = require "weir.check"
local enclosure = require "weir.enclosure"
local trace = require "weir.trace"

local constraints = {}

---A constraint along a polynomial: its value, gradient and the lower triangle of its Hessian in
---space, from those of the state.
---@param value weir.Value
---@param q weir.Parameter
---@param dimension integer
---@param where string|weir.Place
---@return table
local function jet_program(value, q, dimension, where)
  local count = #q.values
  local slope = trace.parameter("slope", count * dimension)
  local bend = trace.parameter("bend", count * dimension * (dimension + 1) // 2)
  local results = { value }
  for a = 1, dimension do
    local along = {}
    for v = 1, count do along[q.values[v]] = slope.values[(a - 1) * count + v] end
    results[1 + a] = calculus.derivative(value, along)
  end
  for a = 1, dimension do
    for b = 1, a do
      local along, pair = {}, #results - 1 - dimension
      for v = 1, count do
        along[q.values[v]] = slope.values[(b - 1) * count + v]
        along[slope.values[(a - 1) * count + v]] = bend.values[pair * count + v]
      end
      results[#results + 1] = calculus.derivative(results[1 + a], along)
    end
  end
  return trace.program({ q, slope, bend }, results, where)
end

---Constraints that read the same variables, directly or through others. Diffusive fluxes are limited a group at a time.
---@alias weir.ConstraintGroup { constraints: integer[], reads: integer[] } from 0; and 1 or 0 for each variable

---@param groups weir.ConstraintGroup[]
---@param constraint integer
---@param gradient weir.Value[]
local function join_group(groups, constraint, gradient)
  local joined = { constraints = { constraint }, reads = {} }
  for v, slope in ipairs(gradient) do joined.reads[v] = slope ~= 0 and 1 or 0 end
  for g = #groups, 1, -1 do
    local group, shares = groups[g], false
    for v, slope in ipairs(gradient) do shares = shares or slope ~= 0 and group.reads[v] == 1 end
    if shares then
      for v, reads in ipairs(group.reads) do joined.reads[v] = joined.reads[v] | reads end
      table.move(group.constraints, 1, #group.constraints, #joined.constraints + 1, joined.constraints)
      table.remove(groups, g)
    end
  end
  table.insert(groups, joined)
end

---Traces the constraints into `model`.
---@param system weir.System
---@param model table
function constraints.trace(system, model)
  local q, values, nonnegative = trace.parameter("q", system.variables), {}, {}
  for i, constraint in ipairs(system.constraints) do
    local where, name = system:blame(constraint.value), "constraint" .. i - 1
    local value = system:scalar(constraint.value, "constraint '" .. constraint.name .. "'", system:state(q.values))
    if constraint.min == nil and constraint.max == nil then
      check.fail(where, "constraint '%s' needs 'min', 'max' or both", constraint.name)
    end
    local degree, results = calculus.degree(value, "q"), { value }
    if degree == 0 then check.fail(where, "constraint '%s' does not depend on the state", constraint.name) end
    trace.derive(where, "constraint '" .. constraint.name .. "'", function()
      for v, input in ipairs(q.values) do results[1 + v] = calculus.derivative(value, { [input] = 1 }) end
      for v = #system.conserved + 1, #system.variables do
        if results[1 + v] ~= 0 then
          check.fail(where, "constraint '%s' depends on the auxiliary field '%s', but the bounds must be the same "
            .. "throughout a cell", constraint.name, system.variables[v])
        end
      end
      model.programs[name] = trace.program({ q }, results, where)
      model.programs[name .. "_range"] = enclosure.program({ value }, q, where, not constraint.strict, nonnegative)
      model.programs[name .. "_jet"] = jet_program(value, q, system.dimension, where)
    end)
    model.constraints[i] = {
      name = constraint.name,
      strict = constraint.strict,
      below = constraint.min ~= nil and constraint.min ~= -math.huge,
      above = constraint.max ~= nil and constraint.max ~= math.huge,
      gradient = degree == 1 and { table.unpack(results, 2) } or nil,
      variable = value.op == "input" and value[2] - 1 or nil, -- from 0, if the constraint is just that variable
      -- A bound from the data is set once they have been seen.
      min = check.is_finite(constraint.min) and constraint.min or nil,
      max = check.is_finite(constraint.max) and constraint.max or nil,
      min_from_data = type(constraint.min) == "function",
      max_from_data = type(constraint.max) == "function",
      advice = constraint.advice,
    }
    if model.diffusion then join_group(model.diffusion.groups, i - 1, { table.unpack(results, 2) }) end
    values[i] = value
    if value.op == "input" and constraint.strict and constraint.min == 0 then nonnegative[value] = true end
  end
  model.programs.constraints = trace.program({ q }, values, system.place)
end

---Puts the numbers of the variables that have local bounds, from 0, into `model`.
---@param limiter { method: string, local_bounds: string[] }
---@param model table
function constraints.choose_local(limiter, model)
  local place, numbers, chosen = check.child(check.child(check.root, "limiter"), "local_bounds"), {}, {}
  local conserved = { table.unpack(model.variables, 1, #model.variables - model.auxiliary) }
  for v, name in ipairs(conserved) do numbers[name] = v - 1 end
  model.local_bounds, model.local_bounds_place = {}, check.where(place)
  for i, name in ipairs(limiter.local_bounds) do
    if not numbers[name] then
      check.fail(place, "'limiter.local_bounds' takes conserved variables (%s), and '%s' is not one",
        table.concat(conserved, ", "), name)
    end
    if chosen[name] then check.fail(place, "'limiter.local_bounds' names '%s' twice", name) end
    if limiter.method == "none" then
      check.fail(place, "'limiter.local_bounds' needs a limiter, but the method is 'none'")
    end
    model.local_bounds[i], chosen[name] = numbers[name], true
  end
end

---The bounds and floor of a constraint as numbers, given the range of its value in the data.
---@param system weir.System
---@param index integer
---@param least number
---@param greatest number
---@param auxiliary table the ranges of those fields
---@return { min: number?, max: number?, floor: number, where: string }
function constraints.levels(system, index, least, greatest, auxiliary)
  local constraint, levels = system.constraints[index], {}
  local where = system:blame(constraint.value)
  for key, absent in pairs { min = -math.huge, max = math.huge, floor = 0 } do
    local level = constraint[key] or absent
    if type(level) == "function" then level = level(least, greatest, auxiliary) end
    if level ~= absent and not check.is_finite(level) or key == "floor" and level < 0 then
      check.fail(where, "the %s of constraint '%s' cannot be %s", key, constraint.name, check.show(level))
    end
    levels[key] = level
  end
  if levels.min + levels.floor >= levels.max - levels.floor then
    check.fail(where, "constraint '%s' leaves no room: min is %s, max is %s and floor is %s", constraint.name,
      levels.min, levels.max, levels.floor)
  end
  levels.where = check.where(where)
  return levels
end

return constraints
