-- Derived fields: functions of the state and its gradient, which a system offers or a case defines. They are traced
-- here, for the host to evaluate at points and for the device to integrate and average.
local calculus = require "weir.calculus"
local check = require "weir.check"
local limits = require "weir.limits"
local symbol = require "weir.symbol"
local tables = require "weir.scheme.tables"
local trace = require "weir.trace"

local has, map = tables.has, tables.map

local derived = {}

---By a variable's or a field's name: its derivative along each axis.
---@alias weir.Gradient table<string|integer, any>
---A field that reads the outward normal `n` exists only on surfaces.
---@alias weir.FieldFunction
---| fun(q: weir.State, gradient: weir.Gradient, x: weir.Vector, t: weir.Value, n: weir.Vector): any

---An entry of a list of fields in a case.
---@class weir.Request
---@field name string
---@field value weir.FieldFunction|string its function, or the name of the field that it stands for
---@field place weir.Place

---A field once it has been traced.
---@class weir.Derived
---@field name string
---@field values weir.Value[] its components
---@field vector boolean
---@field where string|weir.Place

-- The columns that tables have besides those of fields.
local RESERVED = {
  "x", "y", "z", "time", "step", "inside", "probe", "line", "normal", "normal_x", "normal_y", "normal_z", "arc_length",
}

-- What the shipped systems call these.
local SYMBOLS = { pressure = "p", density = "rho", depth = "h", energy = "E" }

local request_value = check.if_type("function", check.any, check.rule("a field's name or a function", function(value)
  return type(value) == "string"
end))

---The rule for a list such as { "mach", swirl = function(q, gradient, x, t) .. end }. Names follow positions.
---@type weir.Rule
function derived.requests(value, place)
  local keys, list = check.keys(check.table(value, place)), {}
  if #keys > limits.fields then
    check.fail(place, "%s has %d entries; the limit is %d", place.title, #keys, limits.fields)
  end
  for i, name in ipairs(value) do
    if type(name) == "function" then
      check.fail(check.child(place, i), "a function in %s needs a name: write name = function(q, gradient, x, t) ..",
        place.title)
    end
    list[i] = { name = check.name(name, check.child(place, i)), value = name, place = check.child(place, i) }
  end
  local listed = #list
  for _, key in ipairs(keys) do
    if math.type(key) ~= "integer" or key < 1 or key > listed then
      local at = check.child(place, key)
      table.insert(list, { name = check.name(key, at), value = request_value(value[key], at), place = at })
    end
  end
  return list
end

---@param field weir.Derived
---@return string[] columns what a table calls its components
function derived.columns(field)
  local columns = {}
  for c = 1, #field.values do columns[c] = field.vector and field.name .. "_" .. ("xyz"):sub(c, c) or field.name end
  return columns
end

---The fields that can be named in one case.
---@class weir.Catalogue
---@field system weir.System
---@field state_names string[] the conserved variables, then the primitive ones
---@field functions table<string, weir.FieldFunction> all the others
---@field traced table<string, weir.Derived|false> false while it is being traced
---@field inputs table<string, weir.Parameter> q, gradient, x, t and n
---@field q weir.State
---@field gradient weir.Gradient
---@field slopes fun(value: weir.Value): weir.Vector the gradient of any function of the state and the position
local Catalogue = {}
Catalogue.__index = Catalogue

---@param field weir.Derived
---@return weir.Value|weir.Vector
local function value_of(field)
  return field.vector and { table.unpack(field.values) } or field.values[1]
end

---The derivatives of a function of the state and the position along each axis.
---@param value weir.Value
---@param gradients weir.Vector[] of the conserved variables
---@return weir.Vector
function Catalogue:chain_rule(value, gradients)
  return map(self.inputs.x.values, function(coordinate, d)
    local direction = { [coordinate] = 1 } ---@type table<weir.Symbol, weir.Value>
    for v, variable in ipairs(self.inputs.q.values) do direction[variable] = gradients[v][d] end
    return calculus.derivative(value, direction)
  end)
end

---The argument `gradient` of a user's function.
---@param differentiate fun(value: weir.Value): weir.Vector
---@return weir.Gradient
function Catalogue:gradient_by(differentiate)
  local function slopes_of(value, name)
    if calculus.degree(value, "gradient") > 0 then
      check.fail(nil, "there is no gradient of '%s', since it depends on a gradient itself", name)
    end
    return differentiate(value)
  end
  return setmetatable({}, {
    __index = function(_, name)
      local value = self.q[name] --[[@as any]]
      if type(value) ~= "table" or symbol.is(value) then return value and slopes_of(value, name) end
      return map(value, function(component) return slopes_of(component, name) end)
    end,
  })
end

---@param system weir.System
---@param state_names string[]
---@param inputs table<string, weir.Parameter>
---@return weir.Catalogue
function derived.catalogue(system, state_names, inputs)
  local self = setmetatable({ system = system, state_names = state_names, functions = {}, traced = {} }, Catalogue)
  local gradient = trace.parameter("gradient", #system.variables * system.dimension)
  self.inputs = { q = inputs.q, gradient = gradient, x = inputs.x, t = inputs.t, n = inputs.n }
  local state = system:state(inputs.q.values)
  self.q = setmetatable({ table.unpack(state) }, {
    __index = function(_, name)
      if type(name) ~= "string" or has(state_names, name) then return state[name] end
      return value_of(self:find(name))
    end,
  })
  local gradients = map(system.variables, function(_, v)
    return { table.unpack(gradient.values, (v - 1) * system.dimension + 1, v * system.dimension) }
  end)
  function self.slopes(value) return self:chain_rule(value, gradients) end
  self.gradient = self:gradient_by(self.slopes)
  return self
end

---Refuses a name that a table's other columns have.
---@param name string
---@param place weir.Place
function derived.check_name(name, place)
  if has(RESERVED, name) then
    check.fail(place, "a field cannot be called '%s', which is a column of its tables", name)
  end
end

---Adds a field, in place of any other of that name.
---@param name string
---@param fn weir.FieldFunction
---@param place weir.Place
function Catalogue:define(name, fn, place)
  derived.check_name(name, place)
  if has(self.state_names, name) then
    check.fail(place, "a field cannot be called '%s', which is a variable of the system", name)
  end
  self.functions[name], self.traced[name] = fn, nil
end

---@param name string
---@param fn weir.FieldFunction
---@return weir.Derived
function Catalogue:trace(name, fn)
  local inputs = self.inputs
  local result = trace.call(fn, self.q, self.gradient, inputs.x.values, inputs.t.values[1], inputs.n.values)
  local vector = type(result) == "table" and not symbol.is(result)
  local values = vector and { table.unpack(result) } or { result }
  local entries = vector and #check.keys(result) or 1
  if entries < 1 or entries > 3 then
    check.fail(self.system:blame(fn), "the field '%s' must return a number, or a list of up to three; got %d entries",
      name, entries)
  end
  for c = 1, math.max(entries, #values) do
    if not symbol.is_real(values[c]) then
      check.fail(self.system:blame(fn), "the field '%s' must return a number, or a list of up to three; got %s%s", name,
        symbol.is(values[c]) and "a condition, which weir.where turns into a number" or check.show(values[c]),
        vector and " as entry " .. c or "")
    end
  end
  return { name = name, values = values, vector = vector, where = self.system:blame(fn) }
end

---@return string[]
function Catalogue:names()
  local others = check.keys(self.functions)
  return table.move(others, 1, #others, #self.state_names + 1, { table.unpack(self.state_names) })
end

---What to say of a name that is no field's.
---@param name string
---@return string
function Catalogue:hint(name)
  if has(self.state_names, SYMBOLS[name]) then return (" (did you mean '%s'?)"):format(SYMBOLS[name]) end
  if name == "cf" and self.functions.skin_friction then return "; it needs an 'output.reference'" end
  if name == "cp" then return "; it needs an 'output.reference' with a pressure" end
  if has(self:names(), name:match("^(.*)_mean$") or name:match("^(.*)_variance$")) then
    return "; 'output.averages' writes its own fields, which can be drawn and sampled but not used in others"
  end
  return check.hint(name, self:names())
end

---A variable, a field, or a component of one such as `vorticity_z`.
---@param name string
---@param place weir.Place? what to blame if there is none; by default the user's running line
---@return weir.Derived
function Catalogue:find(name, place)
  if has(self.state_names, name) then
    return { name = name, values = { self.q[name] }, vector = false, where = self.system.place }
  end
  local whole, axis = name:match("^(.*)_([xyz])$")
  if not self.functions[name] and self.functions[whole] then
    local field = self:find(whole, place)
    local component = field.vector and field.values[("xyz"):find(axis)]
    if component then return { name = name, values = { component }, vector = false, where = field.where } end
  end
  if not self.functions[name] then
    check.fail(place, "there is no variable or field '%s'%s", name, self:hint(name))
  end
  if self.traced[name] == false then check.fail(place, "the field '%s' is defined by means of itself", name) end
  if not self.traced[name] then
    self.traced[name] = false
    self.traced[name] = self:trace(name, self.functions[name])
  end
  return self.traced[name] --[[@as weir.Derived]]
end

---The field that an entry of a list asks for, under the entry's name.
---@param request weir.Request
---@return weir.Derived
function Catalogue:resolve(request)
  local value = request.value
  if type(value) ~= "string" then return self:trace(request.name, value) end
  local field = self:find(value, request.place)
  return { name = request.name, values = field.values, vector = field.vector, where = field.where }
end

return derived
