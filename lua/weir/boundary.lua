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
---@param given weir.Value[] the diffusive flux of any variable that has another
---@return weir.Traced
local function trace_wall(system, point, place, given)
  local function flux(own)
    local tangential = without_normal(system, own, point.n)
    return map(own, function(value, v) return given[v] or value ~= tangential[v] and value - tangential[v] or 0 end)
  end
  return {
    outside = reflect(system, point.q, point.n), closed = #system.components == 0, kind = "wall", where = place,
    diffusion = { value = without_normal(system, point.q, point.n), flux = flux },
  }
end

---@class weir.Traced
---@field outside weir.Value[] the conserved variables beyond the face
---@field data weir.Value[]? the state that the case puts there, if it puts any
---@field closed boolean? nothing crosses the face
---@field diffusion weir.DiffusionRule?
---@field requirements { holds: weir.Value, message: string }[]? each is 1 where it holds, else 0
---@field kind string
---@field where string|weir.Place

---The conserved variables of a state that a function returned: by name as a case writes it, or as their list.
---@param system weir.System
---@param value any
---@param where string|weir.Place
---@param what string
---@return weir.Value[]
local function returned_state(system, value, where, what)
  if type(value) == "table" and rawget(value, 1) and not rawget(value, "op") then
    return system:read(system.variables, value, where, what)
  end
  return system:conserve(system:read(system.given, value, where, what))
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
    check.fail(place, "%s cannot be a no-slip wall, since %s has no viscosity; use \"wall\", or weir.navier_stokes "
      .. "with a 'viscosity'", what, system.place.title)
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
  function face.state(value) return system:state(system:conserve(system:read(system.given, value, place, what))) end
  face.require = trace.watched(function(condition, message)
    table.insert(requirements, { holds = symbol.where(condition, 1, 0), message = tostring(message) })
  end)
  local outside, data, diffusion = trace.call(system.conditions[kind], held.options, face)
  outside = returned_state(system, outside, place, what)
  data = data and returned_state(system, data, place, what) or outside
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
    local outside = returned_state(system, result, where, what)
    return { outside = outside, data = name ~= "outflow" and name ~= "wall" and outside or nil, diffusion = diffusion,
      kind = name, where = where }
  end
  if name == "outflow" then return { outside = { table.unpack(point.q) }, kind = name, where = place } end
  if #system.components == 0 and #system.variables > 1 and not system.diffusive_flux then
    check.fail(place, "a wall reflects vectors, but the system names none; give it a key such as "
      .. "vectors = { { \"hu\", \"hv\" } }")
  end
  return trace_wall(system, point, place, {})
end

---Traces one entry of the case's `boundary` table.
---@param system weir.System
---@param value any
---@param place weir.Place
---@param point weir.FacePoint
---@return weir.Traced
function boundary.trace(system, value, place, point)
  local what = "boundary " .. ("'%s'"):format(place.path[#place.path])
  if type(value) == "string" then return trace_named(system, value, place, what, point) end
  if is_held(value) then return trace_held(system, value, place, what, point) end
  if type(value) ~= "function" then
    local outside = system:conserve(system:read(system.given, value, place, what))
    return { outside = outside, data = outside, kind = "fixed", where = place }
  end
  local where = source.definition(value) or place
  local result, diffusion = trace.call(value, point.q, point.x, point.t, point.n, point.mean)
  if is_held(result) then
    local traced = trace_held(system, result, place, what, point)
    if traced.kind == "fixed" then traced.kind = "function" end
    return traced
  end
  local outside = returned_state(system, result, where, what)
  return { outside = outside, data = outside, diffusion = diffusion, kind = "function", where = where }
end

---What diffusion meets at a boundary. A variable whose outside value is simply the inside one has no diffusive flux.
---@param system weir.System
---@param traced weir.Traced
---@param q weir.Value[] inside
---@param own weir.Value[] the scheme's diffusive flux along the outward normal, given the value
---@param what string
---@return weir.Value[] value the state at the face
---@return weir.Value[] flux
function boundary.diffusion(system, traced, q, own, what)
  local where, rule = traced.where, traced.diffusion or {}
  for key in pairs(type(rule) == "table" and not symbol.is(rule) and rule or { [check.show(rule)] = true }) do
    if key ~= "value" and key ~= "flux" then
      check.fail(where, "%s gives '%s' after its state; expected a table with a 'value', a 'flux' or both", what, key)
    end
  end
  local value = rule.value and returned_state(system, rule.value, where, what) or traced.outside
  local given = rule.flux or {}
  if type(given) == "function" then
    local named = { table.unpack(own) }
    for v, name in ipairs(system.variables) do named[name] = own[v] end
    given = trace.call(given, named)
  end
  given = system:read(system.variables, given, where, "the flux of " .. what, true)
  return value, map(own, function(flux, v) return given[v] or value[v] == q[v] and 0 or flux end)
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
