-- Descriptions of meshes. The C runtime builds them.
local check = require "weir.check"
local source = require "weir.source"

local mesh = {}

local dimensions = { line = 1, quad = 2, tri = 2, hex = 3, tet = 3, prism = 3 }

local box_keys = check.record {
  lower = { check.list(check.number, 1, 3), required = true },
  upper = { check.list(check.number, 1, 3), required = true },
  cells = { check.any, required = true },
  shape = { check.one_of(check.keys(dimensions)) },
  periodic = { check.any, default = false },
  map = { check.callable },
  order = { check.integer(1, 5), default = 1 },
}

---The `map` of the case's box, if it has one.
---@type function?
local box_map

---Where the map takes a point of the box.
---@param ... number
---@return number ...
function mesh.map(...)
  local map, dimension = assert(box_map), select("#", ...)
  local image = table.pack(map(...))
  local sound = image.n == dimension
  for d = 1, dimension do sound = sound and check.is_finite(image[d]) end
  if not sound then
    check.fail(source.definition(map),
      "'map' must return %d finite number%s, one for each axis, but at (%s) it does not",
      dimension, dimension > 1 and "s" or "", table.concat({ ... }, ", "))
  end
  return table.unpack(image, 1, dimension)
end

---Refuses a map under which the two sides of a periodic direction are not one translation apart.
---@param box table
---@param axis integer
---@param place weir.Place
local function check_period(box, axis, place)
  local first, size, misfit = nil, 0, 0
  for sample = 0, 32 do
    local x = {}
    for d, lower in ipairs(box.lower) do x[d] = lower + (box.upper[d] - lower) * (sample * math.sqrt(d + 4.5) % 1) end
    x[axis] = box.lower[axis]
    local near = { mesh.map(table.unpack(x)) }
    x[axis] = box.upper[axis]
    local shift = { mesh.map(table.unpack(x)) }
    first = first or shift
    for d = 1, #x do
      size, shift[d] = math.max(size, math.abs(near[d]), math.abs(shift[d])), shift[d] - near[d]
      misfit = math.max(misfit, math.abs(shift[d] - first[d]))
    end
  end
  if misfit > 1e-10 * size then
    check.fail(place, "'map' gives the two periodic sides along %s different shapes; one must be a translation of the "
      .. "other", ("xyz"):sub(axis, axis))
  end
end

---A list with one entry for each direction, or one value for them all.
---@param item weir.Rule
---@param dimension integer
---@return weir.Rule
local function per_direction(item, dimension)
  return check.if_type("table", check.list(item, dimension, dimension), function(value, place)
    return { table.unpack({ item(value, place), value, value }, 1, dimension) }
  end)
end

---@type table<string, weir.Rule>
local kinds = {}

kinds["weir.box"] = function(options, place)
  local box = box_keys(options, place)
  local dimension = #box.lower
  check.list(check.number, dimension, dimension)(box.upper, check.child(place, "upper"))
  box.cells = per_direction(check.integer(1, 2 ^ 31 // 1 - 1), dimension)(box.cells, check.child(place, "cells"))
  box.periodic = per_direction(check.boolean, dimension)(box.periodic, check.child(place, "periodic"))
  box.shape = box.shape or ({ "line", "quad", "hex" })[dimension]
  if dimensions[box.shape] ~= dimension then
    check.fail(check.child(place, "shape"), "a %s mesh has %d dimensions, but 'lower' has %d",
      box.shape, dimensions[box.shape], dimension)
  end
  for d = 1, dimension do
    local lower, upper = box.lower[d], box.upper[d]
    if upper <= lower then
      check.fail(check.child(place, "upper"), "'upper' must exceed 'lower', but in direction %d they are %s and %s",
        d, upper, lower)
    end
    if (upper - lower) / box.cells[d] < 1e-13 * math.max(math.abs(lower), math.abs(upper)) then
      check.fail(check.child(place, "cells"), "the cells are too small to tell apart this far from the origin")
    end
  end
  box_map = box.map
  for d = 1, box_map and dimension or 0 do
    if box.periodic[d] then check_period(box, d, check.child(place, "map")) end
  end
  box.kind, box.map, box.mapped, box.order = "box", nil, box_map ~= nil, box_map and box.order or 1
  return box
end

local gmsh_keys = check.record {
  file = { check.text, required = true },
  periodic = {
    check.list(check.list(check.if_type("number", check.integer(0, 2 ^ 31 // 1 - 1), check.text), 2, 2)),
    default = {},
  },
}

kinds["weir.gmsh"] = function(options, place)
  local gmsh = gmsh_keys(options, place)
  local description = { kind = "gmsh", file = gmsh.file, pairs = {} }
  for i, pair in ipairs(gmsh.periodic) do description.pairs[i] = { tostring(pair[1]), tostring(pair[2]) } end
  return description
end

---@type weir.Rule
function mesh.rule(value, place)
  local kind = type(value) == "table" and kinds[value.constructor]
  if not kind then
    check.fail(place, "'mesh' must come from %s, got %s", table.concat(check.keys(kinds), " or "), check.show(value))
  end
  local description = kind(value.options, check.inside(place, value.constructor))
  description.where = check.where(place)
  return description
end

return mesh
