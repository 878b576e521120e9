-- The `output` key of a case.
local check = require "weir.check"
local derived = require "weir.derived"
local has = require("weir.scheme.tables").has
local limits = require "weir.limits"
local reference = require "weir.reference"

local output = {}

local PLACE = check.child(check.root, "output")

local point = check.if_type("table", check.list(check.number, 1, 3), function(value, place)
  return { check.number(value, place) }
end)

local line = check.record {
  from = { point, required = true },
  to = { point, required = true },
  points = { check.integer(2, limits.line_points), default = 200 },
}

---Entries in a list or by name, as a list in which each has its name and its place.
---@param item weir.Rule
---@param most integer
---@return weir.Rule
local function named(item, most)
  return function(value, place)
    local keys, list = check.keys(check.table(value, place)), {}
    if #keys > most then check.fail(place, "%s has %d entries; the limit is %d", place.title, #keys, most) end
    if #keys == #value then table.sort(keys) end
    for i, key in ipairs(keys) do
      list[i] = item(value[key], check.child(place, key))
      list[i].name, list[i].where = tostring(key), check.where(check.child(place, key))
    end
    return list
  end
end

---Two values, as { a, b } or as { lower = a, upper = b }.
---@param item weir.Rule
---@return weir.Rule
local function interval(item)
  local by_name = check.record { lower = { item, required = true }, upper = { item, required = true } }
  return function(value, place)
    if check.table(value, place)[1] ~= nil then return check.list(item, 2, 2)(value, place) end
    local ends = by_name(value, place)
    return { ends.lower, ends.upper }
  end
end

local triple = check.list(check.number, 3, 3)
local slice_keys = check.record {
  x = { check.number }, y = { check.number }, z = { check.number }, point = { triple }, normal = { triple },
}

---A plane, as its point and its normal.
---@type weir.Rule
local function slice(value, place)
  local given = slice_keys(value, place)
  local keys = table.concat(check.keys(given), " ")
  if keys == "normal point" then
    if given.normal[1] ~= 0 or given.normal[2] ~= 0 or given.normal[3] ~= 0 then return given end
    check.fail(check.child(place, "normal"), "the slice's 'normal' has no length")
  elseif #keys ~= 1 then
    check.fail(place, "%s takes one of 'x', 'y' and 'z', or else 'point' and 'normal'", place.title)
  end
  local plane, axis = { point = { 0, 0, 0 }, normal = { 0, 0, 0 } }, ("xyz"):find(keys) --[[@as integer]]
  plane.point[axis], plane.normal[axis] = given[keys], 1
  return plane
end

local groups = check.list(check.if_type("number", check.integer(-(1 << 31), 1 << 31), check.text), 0, limits.groups)

---@type weir.Rule
output.rule = check.record {
  every = { check.positive },
  checkpoint_every = { check.positive },
  sample_every = { check.positive },
  vtu = { check.boolean, default = true },
  fields = { derived.requests, default = {} },
  probes = { named(function(value, place) return { from = point(value, place) } end, limits.probes), default = {} },
  lines = { named(line, limits.lines), default = {} },
  integrals = { check.if_type("boolean", check.any, derived.requests), default = false },
  averages = { check.record { from = { check.nonnegative }, fields = { derived.requests } } },
  forces = { groups, default = {} },
  surfaces = { groups, default = {} },
  reference = { reference.rule },
  picture = { check.if_type("boolean", check.any, check.one_of { "png", "svg" }), default = "png" },
  field = { check.name },
  view = { interval(point) },
  range = { interval(check.number) },
  log = { check.boolean, default = false },
  mesh_lines = { check.boolean, default = false },
  slice = { slice },
}

---@param options table
local function check_steady(options)
  for _, key in ipairs { "every", "sample_every", "checkpoint_every" } do
    if options[key] and options[key] % 1 ~= 0 then
      check.fail(check.child(PLACE, key), "in a steady run 'output.%s' counts steps, so it cannot be %g", key,
        options[key])
    end
  end
  if options.averages then
    check.fail(check.child(PLACE, "averages"), "a steady run has no time, so it cannot have 'output.averages'")
  end
end

---The checks and the defaults that depend on the case's `time`.
---@param options table as output.rule returns them
---@param time table
function output.complete(options, time)
  if time.steady then
    check_steady(options)
    local steps = 10.0 * math.ceil(time.stop / limits.outputs)
    options.sample_every = options.sample_every or steps
  elseif #options.probes > 0 or #options.forces > 0 or options.integrals == true or (options.integrals or {})[1] then
    options.sample_every = options.sample_every or options.every or time.stop / 100
  end
  if options.averages and (options.averages.from or -1) >= time.stop then
    check.fail(check.child(check.child(PLACE, "averages"), "from"),
      "'output.averages.from' is %g, which leaves no time before 'time.stop', %g", options.averages.from, time.stop)
  end
  -- The host checks a picture's options, as it does for `weir plot`.
  options.places = {}
  for _, key in ipairs { "field", "view", "range", "slice", "averages" } do
    options.places[key] = options[key] and check.where(check.child(PLACE, key))
  end
end

---The checks that must wait for the mesh and the physics.
---@param options table
---@param model table
function output.check(options, model)
  if options.field then
    local names = { table.unpack(model.fields) }
    for _, field in ipairs(model.derived) do
      if field.only_on_surfaces and (field.name == options.field or has(field.columns, options.field)) then
        check.fail(check.child(PLACE, "field"), "'%s' exists only on surfaces, so it cannot be drawn", options.field)
      end
      table.insert(names, field.name)
      if field.vector then table.move(field.columns, 1, #field.columns, #names + 1, names) end
    end
    check.one_of(names)(options.field, check.child(PLACE, "field"))
  end
  for _, list in ipairs { options.probes, options.lines } do
    for _, entry in ipairs(list) do
      if #entry.from ~= model.dimension or #(entry.to or entry.from) ~= model.dimension then
        check.fail(entry.where, "each point of '%s' needs %d coordinates on this mesh", entry.name, model.dimension)
      end
    end
  end
end

---The groups that `output.forces` or `output.surfaces` names.
---@param options table
---@param key string
---@param known weir.Group[]
---@return { name: string, group: integer, file: string, where: string }[] each group counts from 0
function output.groups(options, key, known)
  local place, names, list, taken = check.child(PLACE, key), {}, {}, {}
  for g, group in ipairs(known) do names[g] = group.name or tostring(group.number) end
  for i, given in ipairs(options[key]) do
    local name = tostring(given)
    for g, group in ipairs(known) do
      if name == group.name or not list[i] and name == tostring(group.number) then list[i] = { group = g - 1 } end
    end
    if not list[i] then check.fail(place, "the mesh has no boundary '%s'%s", name, check.hint(name, names)) end
    list[i].name, list[i].where = name, check.where(place)
    list[i].file = (utf8.len(name) and name:gsub("[^%w%-\128-\255]", "_") or name:gsub("[^%w%-]", "_"))
    local alike = taken[list[i].group] or key == "surfaces" and taken[list[i].file]
    if alike then
      check.fail(place, "'%s' and '%s' in %s %s", alike, name, place.title,
        taken[list[i].group] and "are the same group" or "would have files of one name; give one by its number")
    end
    taken[list[i].group], taken[list[i].file] = name, name
  end
  return list
end

return output
