-- What shallow water gains on a bed: the bed's slope, and Manning's friction.
local check = require "weir.check"
local weir = require "weir"

local bed = {}

---The rule for a function of the coordinates, which may be given as a grid file or a number.
---@param number weir.Rule
---@return weir.Rule
function bed.map_rule(number)
  return function(value, place)
    if type(value) == "string" then return weir.grid(value) end
    check.rule("a function of x and y, a grid file's name or a number", function(v)
      return type(v) == "function" or type(v) == "number"
    end)(value, place)
    return type(value) == "number" and number(value, place) or value
  end
end

---The bed and the surface as the scheme has them. In a pooled cell the surface is level, and this bed follows.
---@param q weir.State
---@return weir.Value bed
---@return weir.Value surface
local function heights(q)
  return q.still_surface - q.still_depth, q.still_surface + (q.h - q.still_depth)
end

---The hydrostatic reconstruction of Chen and Noelle (2017), which also lets a thin sheet feel the whole of a drop.
---@param inner weir.State
---@param outer weir.State
---@return weir.Value depth of the inner side, over the face's own bed
---@return weir.Value step from the inner side's bed up to that
local function reconstruct(inner, outer)
  local own_bed, own_surface = heights(inner)
  local other_bed, other_surface = heights(outer)
  local sill = math.min(math.max(own_bed, other_bed), math.min(own_surface, other_surface))
  return math.max(0, math.min(own_surface - sill, inner.h)), sill - own_bed
end

---@param definition weir.Definition
---@param height function|number
---@param gravity number
function bed.add_slope(definition, height, gravity)
  ---The state with this depth and velocity.
  local function moving(h, velocity)
    local q = { h }
    for d = 1, #definition.variables - 1 do q[1 + d] = h * (velocity[d] or 0) end
    return q
  end
  ---The rates that a force of this size gives.
  local function force(size, direction)
    local rates = { 0 } ---@type weir.Value[]
    for d = 1, #definition.variables - 1 do rates[1 + d] = size * direction[d] end
    return rates
  end
  definition.auxiliary.bed = type(height) == "function" and height or function() return height end
  definition.shore.bed = "bed"
  function definition.nonconservative(q, gradient) return force(gravity * q.h, gradient.bed) end
  function definition.equilibrium(q) return moving(q.still_depth, {}) end
  function definition.face_state(inner, outer)
    local depth = reconstruct(inner, outer)
    return moving(depth, definition.velocity(inner))
  end
  function definition.nonconservative_jump(inner, outer, n)
    local depth, step = reconstruct(inner, outer)
    return force(0.5 * gravity * (inner.h + depth) * step, n)
  end
  -- The wave that enters comes from the cell's mean surface, and not its mean depth, unless it holds a sheet.
  local outflow = definition.boundaries.outflow
  function definition.boundaries.outflow(q, x, t, n, mean)
    local depth = weir.where(weir.gt(q.still_depth, 0), q.still_depth, mean.h)
    return outflow(q, x, t, n, moving(depth, definition.velocity(mean)))
  end
  -- Under a mere film it is the bed.
  function definition.fields.surface(q)
    local _, surface = heights(q)
    return weir.where(weir.gt(q.h, 1e-6 * math.abs(surface - q.bed)), surface, q.bed)
  end
end

-- Water that is shallower than this, in metres, is slowed no faster.
local THINNEST = 1e-6

---@param definition weir.Definition
---@param manning function|number
---@param gravity number
---@param place weir.Place
function bed.add_friction(definition, manning, gravity, place)
  if type(manning) == "function" then
    function definition.auxiliary.manning(...)
      local n = manning(...)
      if check.is_finite(n) and n < 0 then check.fail(place, "'manning' cannot be negative, got %g", n) end
      return n
    end
  end
  function definition.stiff_source(q)
    local n, velocity, rates = type(manning) == "function" and q.manning or manning, definition.velocity(q), { 0 }
    ---@cast rates weir.Value[]
    local drag = gravity * n ^ 2 * math.sqrt(weir.dot(velocity, velocity))
      * math.exp(-4 / 3 * math.log(math.max(q.h, THINNEST)))
    for d = 1, #velocity do rates[1 + d] = -drag * q[1 + d] end
    return rates
  end
end

return bed
