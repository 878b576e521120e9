-- The module that a case script requires.
local check = require "weir.check"
local settings = require "weir.settings"
local symbol = require "weir.symbol"
local trace = require "weir.trace"

symbol.extend_math()

local weir = { param = settings.param }

---@class weir.Held
---@field constructor string
---@field options table
---@field define function? makes a system's definition
---@field is_system boolean?

---Constructors only hold on to their options. These are checked once --set has had its say.
---@param constructor string
---@param options any
---@return weir.Held
local function hold(constructor, options)
  if type(options) ~= "table" then check.fail(nil, "%s takes a table, got %s", constructor, check.show(options)) end
  return { constructor = constructor, options = options }
end

for name in ("case box gmsh partial flux no_slip far_field total_inflow pressure_outflow"):gmatch("%S+") do
  weir[name] = function(options) return hold("weir." .. name, options) end
end

---A boundary condition that the system offers under its key `conditions`.
---@param name string
---@param options table
---@return weir.Held
function weir.condition(name, options)
  if type(name) ~= "string" then check.fail(nil, "weir.condition takes a name and a table") end
  return hold("weir." .. name, options)
end

---A system, from its definition or from a function that makes one for the mesh's dimension.
---@param definition weir.Definition|fun(dimension: integer, options: table): weir.Definition
---@param options table? passed to the function, and reached by --set system.KEY=VALUE
---@return table
function weir.system(definition, options)
  local deferred = type(definition) == "function"
  local system = hold("weir.system", deferred and (options or {}) or definition)
  system.define, system.is_system = deferred and definition --[[@as function]] or nil, true
  return system
end

for name in ("advection burgers euler mhd multispecies navier_stokes relativistic shallow_water"):gmatch("%S+") do
  weir[name] = function(options)
    local system = weir.system(require("weir.systems." .. name), hold("weir." .. name, options or {}).options)
    system.constructor = "weir." .. name
    return system
  end
end

---The initial state from a state file, on any mesh.
---@param file string
---@param options { outside: function? }?
---@return table
function weir.from(file, options)
  local given = { file = file }
  for key, value in pairs(hold("weir.from", options or {}).options) do given[key] = value end
  return hold("weir.from", given)
end

weir.grid = require "weir.grid"
weir.iterate = require "weir.iterate"
weir.sutherland = require "weir.systems.sutherland"
weir.shock_tube = require "weir.exact.shock_tube"
weir.blast_wave = require "weir.exact.blast_wave"

for _, name in ipairs { "lt", "le", "eq", "both", "either", "negate" } do
  weir[name] = trace.watched(symbol[name])
end

---@param value any
---@return boolean
local function is_boundary(value)
  return type(value) == "string" or type(value) == "table" and rawget(value, "constructor") ~= nil
end

---@type fun(condition: weir.Condition, x: any, y: any): any
weir.where = trace.watched(function(condition, x, y)
  if symbol.is(condition) and symbol.is_condition(condition) and (is_boundary(x) or is_boundary(y)) then
    return hold("weir.where", { condition, x, y })
  end
  return symbol.where(condition, x, y)
end)
weir.gt = trace.watched(function(a, b) return symbol.lt(b, a) end)
weir.ge = trace.watched(function(a, b) return symbol.le(b, a) end)

---@param a weir.Vector
---@param b weir.Vector
---@return weir.Value
function weir.dot(a, b)
  local sum = 0 ---@type weir.Value
  for d = 1, #a do sum = sum + a[d] * b[d] end
  return sum
end

return setmetatable(weir, {
  __index = function(_, name)
    check.fail(nil, "there is no weir.%s%s", tostring(name), check.hint(name, check.keys(weir)))
  end,
})
