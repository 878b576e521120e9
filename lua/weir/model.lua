-- Traces a case's physics into the model that the C runtime compiles (see src/expr/model.h).
local boundary = require "weir.boundary"
local calculus = require "weir.calculus"
local check = require "weir.check"
local constraints = require "weir.constraints"
local riemann = require "weir.riemann"
local stiffness = require "weir.stiffness"
local trace = require "weir.trace"

---@param values weir.Value[]
---@param parameter string
---@return integer the highest calculus.degree among the values
local function degree(values, parameter)
  local highest = 0
  for _, value in ipairs(values) do highest = math.max(highest, calculus.degree(value, parameter)) end
  return highest
end

---The inputs that the programs share.
---@param system weir.System
---@return table<string, weir.Parameter>
local function parameters(system)
  local inputs = { t = trace.parameter("t", 1), excess = trace.parameter("excess", 1) }
  for _, name in ipairs { "q", "left", "right", "mean" } do inputs[name] = trace.parameter(name, system.variables) end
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
  local given, primitives = trace.parameter("given", system.given), {}
  for i, name in ipairs(system.given) do primitives[i] = state[name] end
  model.programs.primitives = trace.program({ q }, primitives, system.place)
  model.programs.conserve = trace.program({ given }, system:conserve(given.values), system.place)
  model.primitives_place = system.primitives and check.where(system:blame(system.primitives.to_conserved))
end

---@param case table
---@param system weir.System
---@param keys (string|integer)[]
---@param depths number[]
---@param inputs table<string, weir.Parameter>
---@param model table
local function trace_boundaries(case, system, keys, depths, inputs, model)
  local list, all, supplies = { inputs.q, inputs.x, inputs.t, inputs.n, inputs.mean }, {}, {}
  local function trace_one(i, known)
    local place = check.child(check.child(check.root, "boundary"), keys[i])
    return boundary.trace(system, case.boundary[keys[i]], place, {
      q = system:state(inputs.q.values), x = inputs.x.values, t = inputs.t.values[1], n = inputs.n.values,
      mean = system:state(inputs.mean.values), depth = depths[i], supplies = known,
    })
  end
  for i = 1, #keys do
    all[i] = trace_one(i, {})
    local constant = all[i].data ~= nil
    for _, value in ipairs(all[i].data or {}) do constant = constant and check.is_finite(value) end
    if constant then table.insert(supplies, system:state(all[i].data)) end
  end
  for i, key in ipairs(keys) do
    -- Only a condition with options is told of the supplies, which are known once all have been traced.
    local traced = all[i].requirements and trace_one(i, supplies) or all[i]
    local name, data, holds, messages = "boundary" .. i - 1, traced.data or {}, {}, {}
    for k, requirement in ipairs(traced.requirements or {}) do
      holds[k], messages[k] = requirement.holds, requirement.message
    end
    model.boundaries[i] = {
      name = tostring(key),
      kind = traced.kind,
      closed = traced.closed,
      where = check.where(traced.where),
      requirements = messages,
      -- What its data depend on: see src/analysis/boundary_data.c.
      prescribed = traced.data and degree(data, "q") + degree(data, "mean") == 0,
      uniform = degree(data, "x") + degree(data, "n") == 0,
      unsteady = degree(data, "t") > 0,
    }
    model.unsteady = model.unsteady or degree(traced.outside, "t") > 0
    model.programs[name] = trace.program(list, traced.outside, traced.where)
    if traced.data then model.programs[name .. "_data"] = trace.program(list, data, traced.where) end
    if #holds > 0 then model.programs[name .. "_requirements"] = trace.program(list, holds, traced.where) end
  end
end

---@param case table
---@param system weir.System
---@return weir.Riemann
local function choose_riemann(case, system)
  if type(case.riemann) == "function" then return case.riemann end
  local offered = { rusanov = riemann.rusanov(system) }
  for name, solver in pairs(system.riemann) do offered[name] = solver end
  return offered[check.one_of(check.keys(offered))(case.riemann, check.child(check.root, "riemann"))]
end

---@param case table
---@param system weir.System
---@param keys (string|integer)[] the entries of case.boundary to trace
---@param depths number[] the boundary.depth of each
---@return table
return function(case, system, keys, depths)
  local model = {
    dimension = system.dimension, variables = system.variables, given = system.given,
    vectors = system.components, fields = {}, constraints = {}, boundaries = {}, programs = {},
  }
  local inputs = parameters(system)
  local q, n, x, t = inputs.q, inputs.n, inputs.x, inputs.t
  local state = system:state(q.values)

  ---@param name string
  ---@param list weir.Parameter[]
  ---@param results weir.Value[]
  ---@param where string|weir.Place
  local function add(name, list, results, where)
    model.programs[name] = trace.program(list, results, where)
    model.unsteady = model.unsteady or degree(results, "t") > 0
  end

  local flux = system:list(system.variables, system.flux, "flux", state, n.values, x.values)
  local moves = false
  for _, value in ipairs(flux) do moves = moves or value ~= 0 end
  if moves and degree(flux, "n") ~= 1 then
    check.fail(system:blame(system.flux), "flux(q, n, x) must be linear in n: the flux along that direction")
  end
  model.linear = degree(flux, "q") <= 1
  add("flux", { q, n, x }, flux, system:blame(system.flux))
  local speed = system:scalar(system.wavespeed, "wavespeed", state, n.values, x.values)
  add("wavespeed", { q, n, x }, { math.abs(speed) }, system:blame(system.wavespeed))

  local solver = choose_riemann(case, system)
  local excess = 0 ---@type weir.Value
  if system.transport then
    local transport = system:scalar(system.transport, "transport", n.values, x.values)
    if calculus.degree(transport, "x") > 1 then
      add("transport", { n, x }, { transport }, system:blame(system.transport))
      excess = inputs.excess.values[1]
    end
  end
  local left, right = system:state(inputs.left.values), system:state(inputs.right.values)
  add("riemann", { inputs.left, inputs.right, n, x, inputs.excess },
    system:list(system.variables, solver, "the Riemann solver", left, right, n.values, x.values, excess),
    system:blame(solver))

  if case.source then
    local rates = system:read(system.variables, trace.call(case.source, state, x.values, t.values[1]),
      system:blame(case.source), "source", true)
    for v = 1, #system.variables do rates[v] = rates[v] or 0 end
    add("source", { q, x, t }, rates, system:blame(case.source))
    local rate = trace.derive(system:blame(case.source), "the source", stiffness, rates, q.values)
    if rate ~= 0 then add("source_rate", { q, x, t }, { rate }, system:blame(case.source)) end
  end

  trace_boundaries(case, system, keys, depths, inputs, model)
  trace_fields(system, model, q)
  constraints.trace(system, model)
  local indicator = system.indicator and system:scalar(system.indicator, "indicator", state) or state[1]
  model.own_indicator = system.indicator ~= nil
  add("indicator", { q }, { indicator }, system.place)
  return model
end
