-- A system of conservation laws: its definition, and checked access to its functions.
local check = require "weir.check"
local has = require("weir.scheme.tables").has
local source = require "weir.source"
local symbol = require "weir.symbol"
local trace = require "weir.trace"

---The conserved variables by name and by position, and the primitive variables and auxiliary fields by name.
---@alias weir.State table<string|integer, weir.Value>
---@alias weir.Vector weir.Value[]
---A number, or a function of the least and greatest value in the initial and boundary data.
---It is also given the ranges of the auxiliary fields.
---@alias weir.Level
---| number
---| fun(least: number, greatest: number, auxiliary: table<string, { least: number, greatest: number }>): number

---@class weir.Constraint
---@field name string
---@field value fun(q: weir.State): weir.Value
---@field min weir.Level?
---@field max weir.Level?
---@field floor weir.Level?
---@field strict boolean? the bound itself is not admissible
---@field advice string? what to do if a bound from the data cuts into the flow

---@class weir.Primitives
---@field names string[]
---@field from_conserved fun(q: weir.State): table<string, weir.Value>
---@field to_conserved fun(w: table<string, weir.Value>): weir.Value[]
---@field unused string[]? names that a state may also carry, if their value is 0
---@field advice string? what is wrong with a state for which `to_conserved` is not finite

---@alias weir.Riemann fun(left: weir.State, right: weir.State, n: weir.Vector, x: weir.Vector, excess: weir.Value): any
---`riemann` is the name of the case's solver, if it has one.
---@alias weir.Jump fun(inner: weir.State, outer: weir.State, n: weir.Vector, x: weir.Vector, riemann: string?): any
---@alias weir.Boundary
---| fun(q: weir.State, x: weir.Vector, t: weir.Value, n: weir.Vector, mean: weir.State): any, weir.DiffusionRule?

---A point on a boundary face.
---@class weir.FacePoint
---@field q weir.State inside
---@field mean weir.State of the cell
---@field x weir.Vector
---@field t weir.Value
---@field n weir.Vector outward
---@field depth number the usual distance from such a face to its cell's centre, over the mesh's length
---@field diffusive_flux weir.Value[]? that of the inside along n, if there is any; only the outside state may use it
---@field supplies weir.State[] the constant states that the case's boundaries stand for

---What a condition with options is given.
---@class weir.Face: weir.FacePoint
---@field state fun(value: any): weir.State reads a state as a case writes it
---@field require fun(condition: weir.Condition, message: string) has set-up refuse a face where it fails
---@field place weir.Place of the options

---Returns the outside state; any state that the options stand for, which counts as boundary data; and any
---weir.DiffusionRule.
---@alias weir.BoundaryRule fun(options: table, face: weir.Face): any, any, weir.DiffusionRule?

---What diffusion meets at a boundary.
---@class weir.DiffusionRule
---@field value any the state at the face; by default the outside one
---@field flux any what flows in, of some conserved variables; or a function that makes that from the scheme's own flux

---@class weir.Definition
---@field variables string[]
---@field flux fun(q: weir.State, n: weir.Vector, x: weir.Vector): any a value for each variable
---@field wavespeed fun(q: weir.State, n: weir.Vector, x: weir.Vector): weir.Value
---@field diffusive_flux (fun(q: weir.State, gradient: weir.Gradient, n: weir.Vector, x: weir.Vector): any)?
---@field diffusivity (fun(q: weir.State, x: weir.Vector): weir.Value)?
---@field nonconservative (fun(q: weir.State, gradient: weir.Gradient, x: weir.Vector): any)?
---@field nonconservative_jump weir.Jump?
---@field auxiliary table<string, fun(x: number, y: number?, z: number?): number>?
---@field equilibrium (fun(q: weir.State): any)?
---@field face_state (fun(inner: weir.State, outer: weir.State, n: weir.Vector, x: weir.Vector): any)?
---@field shore { depth: string, bed: string? }?
---@field solenoidal { vector: string[], energy: string? }? a vector that should have no divergence
---@field stiff_source (fun(q: weir.State, x: weir.Vector, t: weir.Value): any)?
---@field constraints weir.Constraint[]?
---@field primitives weir.Primitives?
---@field vectors string[][]? variables that are the components of a vector
---@field riemann table<string, weir.Riemann>?
---@field boundaries table<string, weir.Boundary>?
---@field conditions table<string, weir.BoundaryRule>?
---@field transport (fun(n: weir.Vector, x: weir.Vector): weir.Value)?
---@field indicator (fun(q: weir.State): weir.Value)?
---@field most_blend number? the subcells' share in the roughest cells
---@field velocity (fun(q: weir.State): weir.Vector)?
---@field fields table<string, weir.FieldFunction>?

---A definition that has been checked, in a space of known dimension. Its `variables` are the conserved ones, and then
---the auxiliary fields.
---@class weir.System: weir.Definition
---@field dimension integer
---@field place weir.Place
---@field conserved string[]
---@field given string[] the names in which the user writes a state
---@field components integer[][] the positions of each vector's variables, along the mesh's axes
local System = {}
System.__index = System

local level = check.if_type("function", check.any, check.extended)

System.constraints_rule = check.list(check.record {
  name = { check.name, required = true },
  value = { check.callable, required = true },
  min = { level },
  max = { level },
  floor = { check.if_type("function", check.any, check.nonnegative), default = 0 },
  strict = { check.boolean, default = false },
  advice = { check.name },
}, 0, 128)

---@type weir.Rule
local function functions_by_name(value, place)
  for _, key in ipairs(check.keys(check.table(value, place))) do
    check.name(key, place)
    check.callable(value[key], check.child(place, key))
  end
  return value
end

local definition_keys = check.record {
  variables = { check.list(check.name, 1, 64), required = true },
  flux = { check.callable, required = true },
  wavespeed = { check.callable, required = true },
  diffusive_flux = { check.callable },
  diffusivity = { check.callable },
  stiff_source = { check.callable },
  auxiliary = { functions_by_name, default = {} },
  equilibrium = { check.callable },
  face_state = { check.callable },
  shore = { check.record { depth = { check.name, required = true }, bed = { check.name } } },
  solenoidal = { check.table },
  nonconservative = { check.callable },
  nonconservative_jump = { check.callable },
  constraints = { System.constraints_rule, default = {} },
  primitives = {
    check.record {
      names = { check.list(check.name, 1, 64), required = true },
      from_conserved = { check.callable, required = true },
      to_conserved = { check.callable, required = true },
      unused = { check.list(check.name), default = {} },
      advice = { check.name },
    },
  },
  vectors = { check.list(check.list(check.name, 1, 3)), default = {} },
  riemann = { functions_by_name, default = {} },
  boundaries = { functions_by_name, default = {} },
  conditions = { functions_by_name, default = {} },
  transport = { check.callable },
  indicator = { check.callable },
  most_blend = {
    check.rule("a number above 0, and at most 1", function(v) return check.is_finite(v) and v > 0 and v <= 1 end),
    default = 0.39,
  },
  velocity = { check.callable },
  fields = { functions_by_name, default = {} },
}

---@param names string[]
---@param place weir.Place
---@return table<string, integer>
local function positions_of(names, place)
  local positions = {}
  for i, name in ipairs(names) do
    if positions[name] then check.fail(place, "%s holds the name '%s' twice", place.title, name) end
    positions[name] = i
  end
  return positions
end

---Puts the auxiliary fields after the variables. A shore on a bed has two of its own, which come last.
---@param system weir.System
local function add_auxiliary(system)
  local names, shore, place = check.keys(system.auxiliary), system.shore, check.child(system.place, "auxiliary")
  if shore then
    local at = check.child(system.place, "shore")
    check.one_of(system.variables)(shore.depth, check.child(at, "depth"))
    if shore.bed then
      check.one_of(names)(shore.bed, check.child(at, "bed"))
      table.move({ "still_depth", "still_surface" }, 1, 2, #names + 1, names)
    end
  end
  system.conserved, system.variables = system.variables, { table.unpack(system.variables) }
  for _, name in ipairs(names) do
    if has(system.variables, name) or has(system.given, name) then
      check.fail(place, "an auxiliary field cannot be called '%s', which is a variable of the system", name)
    end
    table.insert(system.variables, name)
  end
  if math.max(#system.conserved, #system.given) + #names > 64 then
    check.fail(place, "the variables and auxiliary fields are more than 64")
  end
end

---@param value weir.Held from weir.system
---@param dimension integer
---@param at weir.Place
---@param single boolean whether it will run in single precision
---@return weir.System
function System.new(value, dimension, at, single)
  local place = check.inside(at, value.constructor)
  local definition = value.define and value.define(dimension, value.options, place, single) or value.options
  local self = setmetatable(definition_keys(definition, place), System)
  self.dimension, self.place = dimension, place
  if (self.diffusive_flux == nil) ~= (self.diffusivity == nil) then
    check.fail(place, "%s needs both 'diffusive_flux' and 'diffusivity', or neither", place.title)
  end
  for _, key in ipairs(self.nonconservative and {} or { "nonconservative_jump", "equilibrium", "face_state" }) do
    if self[key] then check.fail(place, "%s has '%s' but no 'nonconservative'", place.title, key) end
  end
  self.given = self.primitives and self.primitives.names or self.variables
  positions_of(self.given, check.child(place, "primitives"))
  local positions = positions_of(self.variables, check.child(place, "variables"))
  local names = {}
  for i, constraint in ipairs(self.constraints) do names[i] = constraint.name end
  positions_of(names, check.child(place, "constraints"))
  self.components = {}
  for i, vector in ipairs(self.vectors) do
    local vector_place = check.child(check.child(place, "vectors"), i)
    positions_of(check.list(check.one_of(self.variables), dimension, 3)(vector, vector_place), vector_place)
    -- Walls and periodic sides leave alone the components that point out of the mesh's space.
    self.components[i] = {}
    for d = 1, dimension do self.components[i][d] = positions[vector[d]] end
  end
  add_auxiliary(self)
  return self
end

---@param values weir.Value[] the variables, in order
---@return weir.State
function System:state(values)
  local q, busy, primitives = {}, false, nil
  for i, name in ipairs(self.variables) do q[i], q[name] = self.conserved[i] and values[i], values[i] end
  return setmetatable(q, {
    __index = function(_, key)
      if type(key) ~= "string" then return nil end
      if self.primitives and not primitives and not busy then
        busy = true
        primitives = self:by_name(self.given, self.primitives.from_conserved, "from_conserved", q)
      end
      if primitives and primitives[key] then return primitives[key] end
      local known = table.move(self.given, 1, #self.given, #self.variables + 1, { table.unpack(self.variables) })
      check.fail(nil, "the state has no variable '%s'%s", key,
        check.hint(key, self.primitives and known or self.variables))
    end,
  })
end

---Where to lay the blame for what one of the system's functions returns.
---@param fn function
---@return string|weir.Place
function System:blame(fn)
  return source.definition(fn) or self.place
end

---Reads one value for each of `names` from a list, a table by name or, for one name, a bare value. Of
---the system's `variables` it reads the conserved ones, and gives 0 for the others.
---@param names string[]
---@param value any
---@param where string|weir.Place
---@param what string
---@param partial boolean? names may be left out
---@return weir.Value[]
function System:read(names, value, where, what, partial)
  if names == self.variables then
    local values = self:read(self.conserved, value, where, what, partial)
    for v = #self.conserved + 1, #names do values[v] = 0 end
    return values
  end
  if symbol.is_real(value) then value = { value } end
  if type(value) ~= "table" or symbol.is(value) then
    check.fail(where, "%s gives %s; expected a value for each of: %s", what, check.show(value),
      table.concat(names, ", "))
  end
  local listed = rawget(value, 1) ~= nil
  if listed and #value ~= #names then
    check.fail(where, "%s gives %d value%s, but the system needs %d (%s)", what, #value, #value == 1 and "" or "s",
      #names, table.concat(names, ", "))
  end
  local known = positions_of(names, self.place)
  for _, name in ipairs(self.primitives and self.primitives.unused or {}) do known[name] = known[name] or 0 end
  for _, key in ipairs(listed and {} or check.keys(value)) do
    if not known[key] then
      check.fail(where, "%s gives the unknown variable '%s'%s", what, tostring(key), check.hint(key, names))
    elseif known[key] == 0 and value[key] ~= 0 then
      check.fail(where, "%s gives a nonzero '%s', which a %dD mesh has no use for", what, key, self.dimension)
    end
  end
  local values = {}
  for i, name in ipairs(names) do
    values[i] = value[listed and i or name]
    if values[i] == nil and not partial then
      check.fail(where, "%s gives no '%s'; a state needs: %s", what, name, table.concat(names, ", "))
    elseif values[i] ~= nil and not symbol.is_real(values[i]) then
      check.fail(where, "%s gives %s for '%s'; expected a number", what, check.show(values[i]), name)
    end
  end
  return values
end

---Traces a function that returns one value for each of `names`.
---@param names string[]
---@param fn function
---@param what string
---@param ... any its arguments
---@return weir.Value[]
function System:list(names, fn, what, ...)
  return self:read(names, trace.call(fn, ...), self:blame(fn), what)
end

---The same, with the results under their names as well as their positions.
---@param names string[]
---@param fn function
---@param what string
---@param ... any
---@return table<string|integer, weir.Value>
function System:by_name(names, fn, what, ...)
  local values = self:list(names, fn, what, ...)
  for i, name in ipairs(names) do values[name] = values[i] end
  return values
end

---Traces a function that returns a value for some of the variables. The others get 0.
---@param fn function
---@param what string
---@param ... any its arguments
---@return weir.Value[]
function System:some(fn, what, ...)
  local values = self:read(self.variables, trace.call(fn, ...), self:blame(fn), what, true)
  for v = 1, #self.variables do values[v] = values[v] or 0 end
  return values
end

---Traces a function that returns one number.
---@param fn function
---@param what string
---@param ... any
---@return weir.Value
function System:scalar(fn, what, ...)
  local value = trace.call(fn, ...)
  if not symbol.is_real(value) then
    check.fail(self:blame(fn), "%s must return a number, got %s", what, check.show(value))
  end
  return value
end

---Gives a state the auxiliary fields of the parameter q, as the outside of a boundary has those of the inside.
---@param values weir.Value[]
---@return weir.Value[]
function System:beside(values)
  local all = { table.unpack(values, 1, #self.conserved) }
  for v = #self.conserved + 1, #self.variables do all[v] = symbol.input("q", v) end
  return all
end

---@param given weir.Value[] a state in the variables that the user writes. The auxiliary fields may follow
---@return weir.Value[]
function System:conserve(given)
  local all, named = {}, {}
  for i, name in ipairs(self.given) do named[name] = given[i] end
  for v = #self.conserved + 1, #self.variables do
    all[v] = given[#self.given + v - #self.conserved] or symbol.input("q", v)
    named[self.variables[v]] = all[v]
  end
  local q = self.primitives and self:list(self.conserved, self.primitives.to_conserved, "to_conserved", named) or given
  return table.move(q, 1, #self.conserved, 1, all)
end

return System
