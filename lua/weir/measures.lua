-- Puts in the model what a case's `output` measures: derived fields, integrals, averages and forces. The model's
-- `fields` are the conserved and primitive variables, and its `derived` all the others.
local calculus = require "weir.calculus"
local check = require "weir.check"
local derived = require "weir.derived"
local has = require("weir.scheme.tables").has
local reference = require "weir.reference"
local trace = require "weir.trace"

local OUTPUT = check.child(check.root, "output")

---@param values weir.Value[]
---@param parameter string
---@return boolean
local function uses(values, parameter)
  return calculus.highest_degree(values, parameter) > 0
end

---The name of the field that has just these components, if there is one.
---@param catalogue weir.Catalogue
---@param components weir.Value[]
---@return string?
local function find_vector(catalogue, components)
  for _, name in ipairs(check.keys(catalogue.functions)) do
    local values, same = catalogue:find(name).values, true
    for c = 1, 3 do same = same and values[c] == components[c] end
    if same and catalogue:find(name).vector then return name end
  end
  return nil
end

---Adds the system's fields, its velocity and its vectors.
---@param catalogue weir.Catalogue
---@return string[] vectors the names of the last two, which every VTU file has
local function offer_system_fields(catalogue)
  local system, vectors = catalogue.system, { "velocity" }
  local place = check.child(system.place, "fields")
  for name, fn in pairs(system.fields) do catalogue:define(name, fn, check.child(place, name)) end
  local function offer(name, fn)
    if not has(catalogue:names(), name) then catalogue:define(name, fn, place) end
  end
  if system.velocity and system.dimension > 1 then
    offer("velocity", function(q) return { table.unpack(system.velocity(q), 1, system.dimension) } end)
  end
  for _, names in ipairs(system.vectors) do
    local components = {}
    for c, name in ipairs(names) do components[c] = catalogue.q[name] end
    local name = find_vector(catalogue, components) or table.concat(names, "_")
    offer(name, function() return components end)
    table.insert(vectors, name)
  end
  -- Once traced they keep their meaning, even if the case gives one's name to a field of its own.
  for _, name in ipairs(check.keys(catalogue.functions)) do catalogue:find(name) end
  return vectors
end

---Traces a list, and refuses it if two of its columns have one name.
---@param catalogue weir.Catalogue
---@param requests weir.Request[]
---@return weir.Derived[] fields
---@return weir.Value[] values all their components
local function resolve_all(catalogue, requests)
  local fields, values, taken = {}, {}, {}
  for i, request in ipairs(requests) do
    fields[i] = catalogue:resolve(request)
    if request.value ~= request.name then derived.check_name(request.name, request.place) end
    for c, column in ipairs(derived.columns(fields[i])) do
      if taken[column] then check.fail(request.place, "this list has '%s' twice", column) end
      taken[column], values[#values + 1] = true, fields[i].values[c]
    end
  end
  return fields, values
end

---@param catalogue weir.Catalogue
---@param model table
---@param name string
---@param values weir.Value[]
---@param place weir.Place
local function add_device_program(catalogue, model, name, values, place)
  local inputs = catalogue.inputs
  if uses(values, "n") then check.fail(place, "%s has a field that exists only on surfaces", place.title) end
  model.programs[name] = trace.program({ inputs.q, inputs.gradient, inputs.x, inputs.t }, values, place)
  model[name] = { count = #values, gradient = uses(values, "gradient"), x = uses(values, "x") }
end

---@param catalogue weir.Catalogue
---@param model table
---@param requests weir.Request[]|boolean
local function trace_integrals(catalogue, model, requests)
  local place = check.child(OUTPUT, "integrals")
  if type(requests) == "boolean" then
    requests = derived.requests(requests and catalogue.system.conserved or {}, place)
  end
  local fields, values = resolve_all(catalogue, requests)
  if #fields == 0 then return end
  model.integrals = {}
  for i, field in ipairs(fields) do
    model.integrals[i] = { name = field.name, vector = field.vector, columns = derived.columns(field) }
  end
  add_device_program(catalogue, model, "integrands", values, place)
end

---A solution keeps the means of all the averaged values, and then their variances. That of a steady run keeps
---the mean of its recent states instead.
---@param catalogue weir.Catalogue
---@param model table
---@param averages { fields: weir.Request[] }?
---@return weir.Parameter kept
---@return weir.Derived[] fields that read them
local function trace_averages(catalogue, model, averages)
  local place = check.child(OUTPUT, "averages")
  local requests = averages and (averages.fields or derived.requests(model.given, place)) or {}
  local averaged, values = resolve_all(catalogue, requests)
  model.averages = model.steady and { table.unpack(model.variables) } or {}
  local kept, fields = trace.parameter("averages", #model.averages + 2 * #values), {}
  if #values > 0 then add_device_program(catalogue, model, "averaged", values, place) end
  for _, statistic in ipairs { "mean", "variance" } do
    for _, source in ipairs(averaged) do
      local field = { name = source.name .. "_" .. statistic, values = {}, vector = source.vector, where = place }
      for c = 1, #source.values do
        local value = kept.values[#model.averages + c]
        -- Between the nodes, the interpolant of a variance can dip below 0.
        field.values[c] = statistic == "mean" and value or math.max(0, value --[[@as number]])
      end
      table.move(derived.columns(field), 1, #field.values, #model.averages + 1, model.averages)
      table.insert(fields, field)
    end
  end
  return kept, fields
end

---Gives the host every field, as src/expr/model.h describes them.
---@param catalogue weir.Catalogue
---@param model table
---@param options table the case's `output`
---@param vectors string[]
local function list_fields(catalogue, model, options, vectors)
  local inputs, listed, columns = catalogue.inputs, {}, {}
  local kept, averages = trace_averages(catalogue, model, options.averages)
  for _, name in ipairs(model.fields) do listed[name], columns[name] = true, true end
  local function list(field, chosen, place)
    listed[field.name] = true
    for _, column in ipairs(chosen and derived.columns(field) or {}) do
      if columns[column] then check.fail(place, "two of the output's columns would be called '%s'", column) end
      columns[column] = true
    end
    local only_on_surfaces = uses(field.values, "n")
    if chosen and only_on_surfaces and #options.surfaces == 0 then
      check.fail(place, "the field '%s' exists only on surfaces, and 'output.surfaces' names none", field.name)
    end
    chosen = chosen and not only_on_surfaces
    local in_vtu = chosen or field.vector and has(vectors, field.name)
    table.insert(model.derived, {
      name = field.name, vector = field.vector, columns = derived.columns(field), where = check.where(field.where),
      chosen = chosen, in_vtu = in_vtu, on_surfaces = in_vtu or only_on_surfaces or field.name == "cp",
      only_on_surfaces = only_on_surfaces,
      gradient = uses(field.values, "gradient"), averaged = uses(field.values, "averages"),
      program = trace.program({ inputs.q, inputs.gradient, kept, inputs.x, inputs.t, inputs.n }, field.values,
        field.where),
    })
  end
  for i, field in ipairs((resolve_all(catalogue, options.fields))) do
    if not listed[field.name] then list(field, true, options.fields[i].place) end
  end
  for _, field in ipairs(averages) do list(field, true, field.where) end
  for _, name in ipairs(check.keys(catalogue.functions)) do
    if not listed[name] then list(catalogue:find(name), false) end
  end
end

---@param catalogue weir.Catalogue
---@param request weir.Request
local function define_request(catalogue, request)
  local value = request.value
  if type(value) == "function" then
    catalogue:define(request.name, value, request.place)
  elseif value ~= request.name then
    catalogue:find(value, request.place)
    catalogue:define(request.name, function(q) return q[value] end, request.place)
  end
end

---@param options table the case's `output`
---@param system weir.System
---@param tracer weir.Tracer
---@param supplies weir.State[] the constant states that the boundaries stand for
---@param indicator weir.Request? of adaptive refinement
return function(options, system, tracer, supplies, indicator)
  local model = tracer.model
  local catalogue = derived.catalogue(system, model.fields, tracer.inputs)
  local vectors = offer_system_fields(catalogue)
  model.reference = options.reference and reference.complete(options.reference, system, supplies)
  if model.reference and model.reference.p then
    catalogue:define("cp", reference.pressure_coefficient(model.reference), check.child(OUTPUT, "reference"))
  end
  if model.reference and system.fields.skin_friction then
    catalogue:define("cf", reference.friction_coefficient(model.reference), check.child(OUTPUT, "reference"))
  end
  for _, request in ipairs(options.fields) do define_request(catalogue, request) end
  if indicator then
    define_request(catalogue, indicator)
    if uses(catalogue:find(indicator.name, indicator.place).values, "n") then
      check.fail(indicator.place, "%s is a field that exists only on surfaces", indicator.place.title)
    end
    model.refinement_indicator = indicator.name
  end
  model.derived = {}
  list_fields(catalogue, model, options, vectors)
  trace_integrals(catalogue, model, options.integrals)
  if #options.forces > 0 then
    model.momentum = system.components[1] or check.fail(check.child(OUTPUT, "forces"),
      "a force is a flux of momentum, which is the first of a system's 'vectors', but this system has none")
  end
end
