-- `output.reference`: the free stream and the sizes that turn forces and pressures into coefficients.
local check = require "weir.check"
local has = require("weir.scheme.tables").has

local reference = {}

local PLACE = check.child(check.child(check.root, "output"), "reference")

local vector = check.list(check.number, 1, 3)

---@type weir.Rule
reference.rule = check.record {
  rho = { check.positive },
  speed = { check.positive },
  p = { check.number },
  direction = { vector },
  lift = { vector },
  area = { check.positive },
  length = { check.positive, default = 1 },
  centre = { vector },
}

---@param a number[]
---@param b number[]
---@return number
local function dot(a, b)
  return a[1] * b[1] + a[2] * b[2] + a[3] * b[3]
end

---@param a number[]
---@param factor number
---@return number[]
local function scaled(a, factor)
  return { a[1] * factor, a[2] * factor, a[3] * factor }
end

---A vector of the options, with three components.
---@param options table
---@param key string
---@param dimension integer
---@return number[]?
local function in_space(options, key, dimension)
  local given, place = options[key], check.child(PLACE, key)
  if not given then return nil end
  local fits = #given >= dimension
  for d = dimension + 1, #given do fits = fits and given[d] == 0 end
  if not fits then check.fail(place, "%s needs %d components on this mesh", place.title, dimension) end
  return { given[1], given[2] or 0, given[3] or 0 }
end

---The one moving state that the boundaries give, or else an empty table.
---@param system weir.System
---@param supplies weir.State[]
---@return { rho: number?, p: number?, speed: number?, direction: number[]? }
local function free_stream(system, supplies)
  local found, first = {}, nil
  for _, state in ipairs(system.velocity and supplies or {}) do
    local flow = system.velocity(state) --[[@as number[] ]]
    local velocity = { flow[1], flow[2] or 0, flow[3] or 0 }
    if dot(velocity, velocity) > 0 then
      first = first or state
      for v = 1, #state do
        if state[v] ~= first[v] then return {} end
      end
      found = { speed = math.sqrt(dot(velocity, velocity)), direction = velocity }
      for _, name in ipairs { "rho", "p" } do found[name] = has(system.given, name) and state[name] or nil end
    end
  end
  return found
end

---The unit vector square to the stream that is nearest to `up`.
---@param direction number[]
---@param up number[]
---@return number[]
local function lift_axis(direction, up)
  local along = scaled(direction, dot(up, direction))
  local across = { up[1] - along[1], up[2] - along[2], up[3] - along[3] }
  if dot(across, across) <= 1e-12 * dot(up, up) then
    check.fail(PLACE, "%s needs a 'lift' that is not along the stream: the way in which lift counts", PLACE.title)
  end
  return scaled(across, 1 / math.sqrt(dot(across, across)))
end

---Fills in what the options leave out. Directions become unit vectors.
---@param options table
---@param system weir.System
---@param supplies weir.State[]
---@return table
function reference.complete(options, system, supplies)
  local dimension, stream = system.dimension, free_stream(system, supplies)
  ---@type table<string, any>
  local result = { length = options.length, centre = in_space(options, "centre", dimension) or { 0, 0, 0 } }
  for _, key in ipairs { "rho", "speed" } do
    result[key] = options[key] or stream[key] or check.fail(PLACE,
      "%s needs the key '%s', since the boundaries give no one free stream to take it from", PLACE.title, key)
  end
  result.area = options.area or options.length ^ (dimension - 1)
  local direction = in_space(options, "direction", dimension) or stream.direction or { 1, 0, 0 }
  if dot(direction, direction) == 0 then check.fail(check.child(PLACE, "direction"), "'direction' has no length") end
  result.direction = scaled(direction, 1 / math.sqrt(dot(direction, direction)))
  local turned = { -result.direction[2], result.direction[1], 0 }
  result.lift = lift_axis(result.direction, in_space(options, "lift", dimension) or dimension < 3 and turned
    or { 0, 1, 0 })
  result.has_pressure = has(system.given, "p")
  if options.p and not result.has_pressure then
    check.fail(check.child(PLACE, "p"), "%s takes no 'p', since the system has no such variable", PLACE.title)
  end
  result.p, result.where = options.p or stream.p, check.where(PLACE)
  return result
end

---@param complete table
---@return weir.FieldFunction
function reference.pressure_coefficient(complete)
  return function(q) return (q.p - complete.p) / (0.5 * complete.rho * complete.speed ^ 2) end
end

---@param complete table
---@return weir.FieldFunction coefficient of the skin friction along the stream
function reference.friction_coefficient(complete)
  return function(q)
    local along = 0 ---@type weir.Value
    for d, stress in ipairs(q.skin_friction --[[@as weir.Vector]]) do along = along + stress * complete.direction[d] end
    return along / (0.5 * complete.rho * complete.speed ^ 2)
  end
end

return reference
