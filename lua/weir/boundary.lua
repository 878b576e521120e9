-- Boundary conditions. Each yields the state outside a face, which the Riemann solver then meets.
local check = require "weir.check"
local map = require("weir.scheme.tables").map
local source = require "weir.source"
local symbol = require "weir.symbol"
local trace = require "weir.trace"

local boundary = {}

---The mirror image of a state in a face: its vectors' normal components change sign.
---@param system weir.System
---@param q weir.Value[]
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

---@param system weir.System
---@param q weir.Value[]
---@param n weir.Vector
---@return weir.Value[] tangential halfway to the mirror image: its vectors have no normal components
local function without_normal(system, q, n)
  local image = reflect(system, q, n)
  return map(q, function(value, v) return value == image[v] and value or (value + image[v]) / 2 end)
end

---A mirror. Of the diffusive flux, only that of its vectors' normal components crosses it.
---@param system weir.System
---@param point weir.FacePoint
---@param place weir.Place
---@param given weir.Value[] what diffuses in, of any variables for which the case says so
---@return weir.Traced
local function trace_wall(system, point, place, given)
  local function flux(own)
    local tangential = without_normal(system, own, point.n)
    return map(own, function(value, v) return given[v] or value ~= tangential[v] and value - tangential[v] or 0 end)
  end
  return {
    outside = system:beside(reflect(system, point.q, point.n)), closed = #system.components == 0, kind = "wall",
    where = place,
    diffusion = { value = without_normal(system, point.q, point.n), flux = flux },
  }
end

---@class weir.Traced
---@field outside weir.Value[] the conserved variables beyond the face
---@field data weir.Value[]? the state that the case puts there, if it puts any
---@field closed boolean? nothing crosses the face
---@field diffusion weir.DiffusionRule?
---@field choice { condition: weir.Condition, [1]: weir.Traced, [2]: weir.Traced }? if weir.where chose between two
---@field requirements { holds: weir.Value, message: string }[]? each is 1 where it holds, else 0
---@field kind string
---@field where string|weir.Place

---The conserved variables of a state that is written as a case writes it.
---@param system weir.System
---@param value any
---@param where string|weir.Place
---@param what string
---@return weir.Value[]
local function written_state(system, value, where, what)
  local q = system:conserve(system:read(system.given, value, where, what))
  local advice = system.primitives and system.primitives.advice
  for v, name in ipairs(advice and system.variables or {}) do
    if type(q[v]) == "number" and not check.is_finite(q[v]) then
      check.fail(where, "%s gives a state whose '%s' is not finite: %s", what, name, advice)
    end
  end
  return q
end

---The conserved variables of a state that a function returned: by name as a case writes it, or as their list.
---@param system weir.System
---@param value any
---@param where string|weir.Place
---@param what string
---@return weir.Value[]
function boundary.returned_state(system, value, where, what)
  if type(value) == "table" and rawget(value, 1) and not rawget(value, "op") then
    return system:beside(system:read(system.variables, value, where, what))
  end
  return written_state(system, value, where, what)
end

---@param value any
---@return boolean
local function is_held(value)
  return type(value) == "table" and type(rawget(value, "constructor")) == "string"
end

---Refuses a condition that means nothing without diffusion.
---@param system weir.System
---@param kind string
---@param place weir.Place
---@param what string
local function need_diffusion(system, kind, place, what)
  if system.diffusive_flux or system.conditions[kind] or system.boundaries[kind] then return end
  if kind == "no_slip" then
    check.fail(place, "%s cannot be a no-slip wall, since this %s has no viscosity; use \"wall\", or give "
      .. "weir.navier_stokes a 'viscosity' above 0", what, system.place.title)
  elseif kind == "flux" then
    check.fail(place, "%s cannot be weir.flux, since %s has no diffusion", what, system.place.title)
  end
end

---Traces weir.partial, weir.flux, or a condition with options that the system offers.
---@param system weir.System
---@param held weir.Held
---@param place weir.Place
---@param what string
---@param point weir.FacePoint
---@return weir.Traced
local function trace_held(system, held, place, what, point)
  local kind = held.constructor:sub(#"weir." + 1)
  if kind == "partial" then
    local given = system:read(system.given, held.options, place, what, true)
    for i, name in ipairs(system.given) do given[i] = given[i] or point.q[name] end
    local outside = system:conserve(given)
    return { outside = outside, data = outside, kind = "fixed", where = place }
  end
  need_diffusion(system, kind, place, what)
  if kind == "flux" and not system.conditions[kind] then
    return trace_wall(system, point, place, system:read(system.variables, held.options, place, what, true))
  end
  if not system.conditions[kind] then
    local offered = table.concat(check.keys(system.conditions), ", ")
    check.fail(place, "%s cannot be %s: %s has no such condition%s", what, held.constructor, system.place.title,
      offered ~= "" and " (it has " .. offered .. ")" or "; give a state, or a function that returns one")
  end
  local requirements, face = {}, { place = check.inside(place, held.constructor) }
  for key, value in pairs(point) do face[key] = value end
  function face.state(value) return system:state(written_state(system, value, place, what)) end
  face.require = trace.watched(function(condition, message)
    table.insert(requirements, { holds = symbol.where(condition, 1, 0), message = tostring(message) })
  end)
  local outside, data, diffusion = trace.call(system.conditions[kind], held.options, face)
  outside = boundary.returned_state(system, outside, place, what)
  data = data and boundary.returned_state(system, data, place, what) or outside
  return {
    outside = outside, data = data, diffusion = diffusion, requirements = requirements, kind = kind, where = place,
  }
end

---Traces a condition that has only a name.
---@param system weir.System
---@param name string
---@param place weir.Place
---@param what string
---@param point weir.FacePoint
---@return weir.Traced
local function trace_named(system, name, place, what, point)
  local own, offered = system.boundaries[name], { outflow = true, wall = true }
  for key in pairs(system.boundaries) do offered[key] = true end
  need_diffusion(system, name, place, what)
  if name == "periodic" then
    check.fail(place, "periodic sides belong to the mesh: give it the key 'periodic' instead")
  elseif system.conditions[name] and not offered[name] then
    local form = rawget(require "weir", name) and "weir.%s { .. }" or "weir.condition('%s', { .. })"
    check.fail(place, "%s needs values: write %s", what, form:format(name))
  end
  check.one_of(check.keys(offered))(name, place)
  if own then
    local where = source.definition(own) or place
    local result, diffusion = trace.call(own, point.q, point.x, point.t, point.n, point.mean)
    if is_held(result) then return trace_held(system, result, place, what, point) end
    local outside = boundary.returned_state(system, result, where, what)
    return { outside = outside, data = name ~= "outflow" and name ~= "wall" and outside or nil, diffusion = diffusion,
      kind = name, where = where }
  end
  if name == "outflow" then return { outside = system:beside(point.q), kind = name, where = place } end
  if #system.components == 0 and #system.conserved > 1 and not system.diffusive_flux then
    check.fail(place, "a wall reflects vectors, but the system names none; give it a key such as "
      .. "vectors = { { \"hu\", \"hv\" } }")
  end
  return trace_wall(system, point, place, {})
end

---Joins the two conditions that weir.where chooses between.
---@param condition weir.Condition
---@param first weir.Traced
---@param second weir.Traced
---@param where string|weir.Place
---@return weir.Traced
local function join(condition, first, second, where)
  if (first.closed or false) ~= (second.closed or false) then
    check.fail(where, "weir.where cannot choose between a wall and an opening in a system with no 'vectors'; give them "
      .. "groups of their own, or choose between two of weir.flux")
  end
  local requirements = {}
  for side, traced in ipairs { first, second } do
    for _, requirement in ipairs(traced.requirements or {}) do
      local applies = side == 1 and condition or symbol.negate(condition)
      table.insert(requirements, { holds = symbol.where(applies, requirement.holds, 1), message = requirement.message })
    end
  end
  local data = (first.data or second.data)
    and symbol.where(condition, first.data or first.outside, second.data or second.outside)
  local walls = boundary.is_wall(first.kind) and boundary.is_wall(second.kind)
  return {
    outside = symbol.where(condition, first.outside, second.outside), data = data, closed = first.closed,
    requirements = requirements, kind = walls and "wall" or "function", where = where,
    choice = { first, second, condition = condition },
  }
end

---@param kind string
---@return boolean
function boundary.is_wall(kind)
  return kind == "wall" or kind == "no_slip"
end

---Traces one entry of the case's `boundary` table.
---@param system weir.System
---@param entry any
---@param place weir.Place
---@param point weir.FacePoint
---@return weir.Traced
function boundary.trace(system, entry, place, point)
  local what = "boundary " .. ("'%s'"):format(place.path[#place.path])
  local is_function = type(entry) == "function"
  local where = is_function and source.definition(entry) or place
  local function resolve(value)
    if type(value) == "string" then return trace_named(system, value, place, what, point) end
    if is_held(value) and value.constructor == "weir.where" then
      local condition, first, second = table.unpack(value.options)
      return join(condition, resolve(first), resolve(second), where)
    elseif is_held(value) then
      return trace_held(system, value, place, what, point)
    end
    local outside = is_function and boundary.returned_state(system, value, where, what)
      or written_state(system, value, place, what)
    return { outside = outside, data = outside, kind = "fixed", where = where }
  end
  if not is_function then return resolve(entry) end
  if entry == rawget(require "weir", "no_slip") then check.fail(place, "%s needs braces: weir.no_slip {}", what) end
  local result, diffusion = trace.call(entry, point.q, point.x, point.t, point.n, point.mean)
  local traced = resolve(result)
  if traced.kind == "fixed" then traced.kind = "function" end
  if diffusion ~= nil then traced.diffusion, traced.choice = diffusion, nil end
  return traced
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

---@alias weir.Depth { faces: integer, sum: number } of some boundary faces: see src/script/depth.h

---The mean depth of the cells behind a condition's faces. It has two digits, so that like meshes share kernels.
---@param key string|integer
---@param matched (string|integer|false)[] as boundary.match returns it
---@param depths weir.Depth[] by group, then of the faces in none
---@return number
function boundary.depth(key, matched, depths)
  local faces, sum = 0, 0
  for i, depth in ipairs(depths) do
    if (matched[i] or "default") == key then faces, sum = faces + depth.faces, sum + depth.sum end
  end
  return faces > 0 and tonumber(("%.1e"):format(sum / faces)) or 0
end

return boundary
