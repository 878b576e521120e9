-- Descriptions of meshes. The C runtime builds them.
local check = require "weir.check"

local mesh = {}

local dimensions = { line = 1, quad = 2, tri = 2, hex = 3, tet = 3, prism = 3 }

local box_keys = check.record {
  lower = { check.list(check.number, 1, 3), required = true },
  upper = { check.list(check.number, 1, 3), required = true },
  cells = { check.any, required = true },
  shape = { check.one_of(check.keys(dimensions)) },
  periodic = { check.any, default = false },
}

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
  box.kind = "box"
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
