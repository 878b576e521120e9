-- Boundary conditions. Each yields the state outside a face, which the Riemann solver then meets.
local check = require "weir.check"
local source = require "weir.source"
local trace = require "weir.trace"

local boundary = {}

---The mirror image of a state in a face: its vectors' normal components change sign.
---@param system weir.System
---@param q weir.State
---@param n weir.Vector
---@return weir.Value[]
local function reflect(system, q, n)
  local image = { table.unpack(q) }
  for _, vector in ipairs(system.components) do
    local normal = 0 ---@type weir.Value
    for d, v in ipairs(vector) do normal = normal + q[v] * n[d] end
    for d, v in ipairs(vector) do image[v] = q[v] - 2 * normal * n[d] end
  end
  return image
end

---@class weir.Traced
---@field outside weir.Value[] the conserved variables beyond the face
---@field closed boolean? nothing crosses the face
---@field where string|weir.Place

---Traces one entry of the case's `boundary` table.
---@param system weir.System
---@param value any
---@param place weir.Place
---@param ... any the arguments of a weir.Boundary
---@return weir.Traced
function boundary.trace(system, value, place, ...)
  local q, _, _, n = ...
  local what = "boundary " .. ("'%s'"):format(place.path[#place.path])
  if type(value) == "string" then
    local offered = { outflow = true, wall = true }
    for name in pairs(system.boundaries) do offered[name] = true end
    if value == "periodic" then
      check.fail(place, "periodic sides belong to the mesh: give it the key 'periodic' instead")
    end
    check.one_of(check.keys(offered))(value, place)
    value = system.boundaries[value] or value
  end
  if value == "outflow" then return { outside = { table.unpack(q) }, where = place } end
  if value == "wall" then
    if #system.components == 0 and #system.variables > 1 then
      check.fail(place, "a wall reflects vectors, but the system names none; give it a key such as "
        .. "vectors = { { \"hu\", \"hv\" } }")
    end
    return { outside = reflect(system, q, n), closed = #system.components == 0, where = place }
  end
  local where = place ---@type string|weir.Place
  if type(value) == "table" and value.constructor == "weir.partial" then
    local given = system:read(system.given, value.options, where, what, true)
    for i, name in ipairs(system.given) do given[i] = given[i] or q[name] end
    return { outside = system:conserve(given), where = where }
  end
  if type(value) == "function" then
    where = source.definition(value) or place
    value = trace.call(value, ...)
    if type(value) == "table" and rawget(value, 1) and not rawget(value, "op") then
      return { outside = system:read(system.variables, value, where, what), where = where }
    end
  end
  return { outside = system:conserve(system:read(system.given, value, where, what)), where = where }
end

---@alias weir.Group { name: string?, number: integer? }

---For each of the mesh's groups of faces, the key of `conditions` that names it, or false.
---@param conditions table
---@param groups weir.Group[]
---@param place weir.Place
---@return (string|integer|false)[]
function boundary.match(conditions, groups, place)
  local matched, names = {}, { "default" }
  for i, group in ipairs(groups) do
    matched[i] = false
    names[#names + 1] = group.name or tostring(group.number)
  end
  for _, key in ipairs(check.keys(conditions)) do
    local found = key == "default"
    for i, group in ipairs(groups) do
      if key == group.name or group.number and tostring(key) == tostring(group.number) then
        if matched[i] then
          check.fail(check.child(place, key), "boundaries '%s' and '%s' are the same group", matched[i], key)
        end
        matched[i], found = key, true
      end
    end
    if not found then
      check.fail(check.child(place, key), "the mesh has no boundary '%s'%s", tostring(key), check.hint(key, names))
    end
  end
  return matched
end

return boundary
