-- Traces a case's physics into the model that the C runtime compiles (see src/expr/model.h).
local boundary = require "weir.boundary"
local calculus = require "weir.calculus"
local check = require "weir.check"
local constraints = require "weir.constraints"
local measures = require "weir.measures"
local refining = require "weir.refining"
local symbol = require "weir.symbol"
local terms = require "weir.scheme.terms"
local trace = require "weir.trace"
local trace_boundary_diffusion = require "weir.boundary_diffusion"

local degree = calculus.highest_degree

---What a term is given to trace itself with.
---@class weir.Tracer
---@field model table
---@field inputs table<string, weir.Parameter> q, left, right, mean, own, n, x, t and excess
---@field state weir.State that of the parameter q
---@field add weir.AddProgram

---Stores a program. If a run fails and it has a `title`, the host looks whether it gave a value that is not finite.
---@alias weir.AddProgram fun(name: string, list: weir.Parameter[], results: weir.Value[], where: any, title: string?)

---The model's `unsteady` is the place of the first function that depends on time.
---@param model table
---@return weir.AddProgram
local function program_adder(model)
  return function(name, list, results, where, title)
    local program = trace.program(list, results, where)
    program.title, program.where = title, title and check.where(where)
    model.programs[name] = program
    if degree(results, "t") > 0 then model.unsteady = model.unsteady or check.where(where) end
  end
end

---The inputs that the programs share.
---@param system weir.System
---@return table<string, weir.Parameter>
local function parameters(system)
  local inputs = { t = trace.parameter("t", 1), excess = trace.parameter("excess", 1) }
  for _, name in ipairs { "q", "left", "right", "mean", "own" } do
    inputs[name] = trace.parameter(name, system.variables)
  end
  for _, name in ipairs { "n", "x" } do inputs[name] = trace.parameter(name, system.dimension) end
  return inputs
end

---The conserved variables, then the primitive ones that differ from them.
---@param system weir.System
---@param model table
---@param q weir.Parameter
local function trace_fields(system, model, q)
  local state, values, seen = system:state(q.values), {}, {}
  for _, names in ipairs { system.variables, system.given } do
    for _, name in ipairs(names) do
      if not seen[name] then
        table.insert(model.fields, name)
        table.insert(values, state[name])
      end
      seen[name] = true
    end
  end
  model.programs.fields = trace.program({ q }, values, system.place)
  local names = table.move(system.variables, #system.conserved + 1, #system.variables, #system.given + 1,
    { table.unpack(system.given) })
  local given, primitives = trace.parameter("given", names), {}
  for i, name in ipairs(names) do primitives[i] = state[name] end
  model.programs.primitives = trace.program({ q }, primitives, system.place)
  model.programs.conserve = trace.program({ given }, system:conserve(given.values), system.place)
  model.primitives_advice = system.primitives and system.primitives.advice
  model.primitives_place = system.primitives and check.where(system:blame(system.primitives.to_conserved))
end

---@param system weir.System
---@param state weir.State
---@return weir.Vector velocity along the mesh's axes
local function trace_velocity(system, state)
  local given, velocity = trace.call(system.velocity, state), {}
  for d = 1, system.dimension do
    velocity[d] = type(given) == "table" and not symbol.is(given) and given[d]
    if not symbol.is_real(velocity[d]) then
      check.fail(system:blame(system.velocity),
        "velocity(q) must return a list of %d components, such as { q.u, q.v%s }",
        system.dimension, system.dimension == 3 and ", q.w" or "")
    end
  end
  return velocity
end

---For each conserved variable: whether a boundary can set its level. A wall cannot, nor can one that copies the inside.
---@param traced table as boundary.trace returns it
---@param inside weir.Value[]
---@return boolean[]
local function variables_set(traced, inside)
  local open, sets = not boundary.is_wall(traced.kind) and traced.kind ~= "outflow", {}
  for v, value in ipairs(inside) do sets[v] = open and not rawequal(traced.outside[v], value) end
  return sets
end

---@param case table
---@param system weir.System
---@param keys (string|integer)[]
---@param depths number[]
---@param tracer weir.Tracer
---@return weir.State[] supplies the constant states that they stand for
local function trace_boundaries(case, system, keys, depths, tracer)
  local inputs, model = tracer.inputs, tracer.model
  local list, all, supplies = { inputs.q, inputs.x, inputs.t, inputs.n, inputs.mean }, {}, {}
  local function trace_one(i, known)
    local place = check.child(check.child(check.root, "boundary"), keys[i])
    return boundary.trace(system, case.boundary[keys[i]], place, {
      q = system:state(inputs.q.values), x = inputs.x.values, t = inputs.t.values[1], n = inputs.n.values,
      mean = system:state(inputs.mean.values), depth = depths[i], supplies = known,
      diffusive_flux = model.diffusion and inputs.own.values,
    })
  end
  for i = 1, #keys do
    all[i] = trace_one(i, {})
    local constant = all[i].data ~= nil
    for v = 1, #system.conserved do constant = constant and check.is_finite(all[i].data[v]) end
    if constant then table.insert(supplies, system:state(all[i].data)) end
  end
  for i, key in ipairs(keys) do
    -- Only a condition with options is told of the supplies, which are known once all have been traced.
    local traced = all[i].requirements and trace_one(i, supplies) or all[i]
    local name, data, holds, messages = "boundary" .. i - 1, traced.data or {}, {}, {}
    data = { table.unpack(data, 1, math.min(#data, #system.conserved)) }
    for k, requirement in ipairs(traced.requirements or {}) do
      holds[k], messages[k] = requirement.holds, requirement.message
    end
    model.boundaries[i] = {
      name = tostring(key),
      kind = traced.kind,
      closed = traced.closed,
      where = check.where(traced.where),
      requirements = messages,
      sets = variables_set(traced, inputs.q.values),
      -- What its data depend on: see src/analysis/boundary_data.c.
      prescribed = traced.data and degree(data, "q") + degree(data, "mean") == 0,
      uniform = degree(data, "x") + degree(data, "n") == 0,
      unsteady = degree(data, "t") > 0,
    }
    local title = ("boundary '%s'"):format(key)
    local outside_reads = model.diffusion and { inputs.own, table.unpack(list) } or list
    tracer.add(name, outside_reads, traced.outside, traced.where, title)
    if model.diffusion then trace_boundary_diffusion(system, traced, name, list, tracer, title) end
    if traced.data then
      table.move(inputs.q.values, #data + 1, #system.variables, #data + 1, data) -- the inside's auxiliary fields
      model.programs[name .. "_data"] = trace.program(list, data, traced.where)
    end
    if #holds > 0 then model.programs[name .. "_requirements"] = trace.program(list, holds, traced.where) end
  end
  return supplies
end

---Local steps do not conserve the totals, which decide the answer unless the boundaries set every variable. Nor do they
---heed a stiff wall.
---@param time table
---@param model table
---@return boolean
local function takes_local_steps(time, model)
  if time.local_steps ~= nil then return time.local_steps end
  if model.diffusion and model.diffusion.stiff_walls then return false end
  for v in ipairs(model.variables) do
    local is_set = false
    for _, entry in ipairs(model.boundaries) do is_set = is_set or entry.sets[v] end
    if not is_set then return false end
  end
  return true
end

---@param case table
---@param system weir.System
---@param keys (string|integer)[] the entries of case.boundary to trace
---@param depths number[] the boundary.depth of each
---@return table
return function(case, system, keys, depths)
  local model = {
    dimension = system.dimension, variables = system.variables, given = system.given,
    auxiliary = #system.variables - #system.conserved,
    vectors = system.components, fields = {}, constraints = {}, boundaries = {}, programs = {},
  }
  local inputs = parameters(system)
  local q, state = inputs.q, system:state(inputs.q.values)
  local tracer = { model = model, inputs = inputs, state = state, add = program_adder(model) }
  trace_fields(system, model, q)
  for _, term in ipairs(terms.all()) do
    if term.trace then term.trace(case, system, tracer) end
  end
  local supplies =
    symbol.keeping_factors(symbol.with_quick_powers, trace_boundaries, case, system, keys, depths, tracer)
  constraints.trace(system, model)
  constraints.choose_local(case.limiter, model)
  local indicator = system.indicator and system:scalar(system.indicator, "indicator", state) or state[1]
  model.own_indicator, model.most_blend = system.indicator ~= nil, system.most_blend + 0.0
  tracer.add("indicator", { q }, { indicator }, system.place)
  if system.velocity and system.dimension > 1 then
    tracer.add("velocity", { q }, trace_velocity(system, state), system:blame(system.velocity))
  end
  model.steady = case.time.steady and { local_steps = takes_local_steps(case.time, model) }
  symbol.with_quick_powers(measures, case.output, system, tracer, supplies, refining.indicator(case))
  return model
end
