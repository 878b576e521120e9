-- The `output` key of a case.
local check = require "weir.check"
local limits = require "weir.limits"

local output = {}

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

---@type weir.Rule
output.rule = check.record {
  every = { check.positive },
  checkpoint_every = { check.positive },
  sample_every = { check.positive },
  vtu = { check.boolean, default = true },
  picture = { check.if_type("boolean", check.any, check.one_of { "png", "svg" }), default = "png" },
  field = { check.name },
  probes = { named(function(value, place) return { from = point(value, place) } end, limits.probes), default = {} },
  lines = { named(line, limits.lines), default = {} },
  integrals = { check.boolean, default = false },
}

---The checks that must wait for the mesh and the physics.
---@param options table as output.rule returns them
---@param model table
function output.check(options, model)
  if options.field then
    check.one_of(model.fields)(options.field, check.child(check.child(check.root, "output"), "field"))
  end
  for _, list in ipairs { options.probes, options.lines } do
    for _, entry in ipairs(list) do
      if #entry.from ~= model.dimension or #(entry.to or entry.from) ~= model.dimension then
        check.fail(entry.where, "each point of '%s' needs %d coordinates on this mesh", entry.name, model.dimension)
      end
    end
  end
end

return output
