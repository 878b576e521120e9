-- The entry points that src/script/ calls, in the order of their use.
local System = require "weir.system"
local boundary = require "weir.boundary"
local case_keys = require "weir.case"
local check = require "weir.check"
local constraints = require "weir.constraints"
local limits = require "weir.limits"
local native = require "weir.native"
local output = require "weir.output"
local refining = require "weir.refining"
local settings = require "weir.settings"
local source = require "weir.source"
local time = require "weir.time"
local trace_model = require "weir.model"

local driver = {}

---@type table, weir.System
local case, system
---"file:line" of the case's `initial` and `exact`.
---@type table<string, string>
local places = {}

---Turns any error into one line that starts with the user's file and line.
---@param problem any
---@return string
function driver.explain(problem)
  if type(problem) == "table" and problem.message then
    return (problem.where or source.case_file()) .. ": " .. problem.message
  end
  -- Lua's own prefix may be shortened, or may name a file of the front end.
  local text, where = tostring(problem), source.caller()
  return where and where .. ": " .. text:gsub("^[^\n]-:%d+: ", "", 1) or text
end

---@param path string
---@param given string? the text, if it is not in a file
---@return function
local function compile(path, given)
  local text = (given or native.read_text(path)):gsub("^#[^\n]*", "")
  source.add(path, text)
  local chunk, problem = load(text, "@" .. path, "t")
  if chunk then return chunk end
  ---@cast problem string
  local line, cause = problem:match("^.-:(%d+): (.*)$")
  if cause and cause:find("'<\\%d+>'") then
    cause = cause .. " (a typographic quote, dash or space? Lua needs the plain one)"
  end
  check.fail(path .. ":" .. (line or 1), "%s", cause or problem)
end

---Scripts find files beside the case, print to standard error, and cannot end the program.
---@param folder string
local function prepare_environment(folder)
  local function beside(path) return path:find("^/") and path or folder .. path end
  table.insert(package.searchers, 3, function(name)
    local path = package.searchpath(name, folder .. "?.lua")
    return path and compile(path) or ("no file '%s%s.lua'"):format(folder, name)
  end)
  local open, lines = io.open, io.lines
  rawset(_G, "dofile", function(path) return compile(beside(path))() end)
  rawset(io, "open", function(path, ...) return open(beside(path), ...) end)
  rawset(io, "lines", function(path, ...) return lines(path and beside(path), ...) end)
  rawset(os, "exit", function() check.fail(nil, "the script called os.exit") end)
  rawset(os, "setlocale", function() return "C" end)
  io.output(io.stderr)
  rawset(_G, "print", function(...)
    local words = table.pack(...)
    for i = 1, words.n do words[i] = tostring(words[i]) end
    io.stderr:write(table.concat(words, "\t"), "\n")
  end)
  math.randomseed(0) -- so that a run can be repeated
end

---Runs a case file and checks all that does not depend on the mesh.
---@param path string
---@param list string[] NAME=VALUE settings
---@param text string? the script, if it is not in a file
---@return function? initial
---@return function? exact
---@return table settings the case's plain data
function driver.load(path, list, text)
  prepare_environment(path:match("^.*/") or "")
  rawset(_G, "weir", (require "weir"))
  local chunk = compile(path, text)
  settings.take(list)
  local value = chunk()
  if type(value) ~= "table" or value.constructor ~= "weir.case" then
    check.fail(check.root, "the script must end with 'return weir.case { .. }', but it returns %s", check.show(value))
  end
  if value.meshless then case_keys.mesh, case_keys.initial = nil, nil end
  settings.apply(value.options, check.keys(case_keys))
  case = check.record(case_keys)(value.options, check.root)
  local plain = { has_exact = case.exact ~= nil }
  if type(case.initial) == "table" then
    plain.from, plain.has_outside, case.initial = case.initial.file, case.initial.outside ~= nil, case.initial.outside
  end
  for _, what in ipairs { "initial", "exact" } do
    places[what] = case[what] and source.definition(case[what]) or check.where(check.child(check.root, what))
  end
  time.complete(case.time, case.order)
  output.complete(case.output, case.time)
  for key in ("mesh order initial_method limiter time output audit precision schedule operators"):gmatch("%S+") do
    plain[key] = case[key]
  end
  plain.refining = refining.describe(case)
  return case.initial, case.exact, plain
end

---Traces the physics for a mesh. Conditions are numbered from 0; -1 is none.
---@param mesh { dimension: integer, groups: weir.Group[], depths: weir.Depth[] }
---@return table
function driver.bind(mesh)
  if mesh.dimension == 3 and case.order > 6 then
    check.fail(check.child(check.root, "order"), "'order' must be from 1 to 6 in 3D, got %d", case.order)
  end
  system = System.new(case.system, mesh.dimension, check.child(check.root, "system"), case.precision == "single")
  if next(system.auxiliary) and (not case.mesh or case.time.lower_orders) then
    check.fail(system.place, "a system with auxiliary fields, such as a bed, cannot be used %s",
      case.mesh and "with 'time.lower_orders'" or "by the limiter alone")
  end
  local place = check.child(check.root, "boundary")
  local conditions, keys, numbers = boundary.match(case.boundary, mesh.groups, place), check.keys(case.boundary), {}
  local depths = {}
  for i, key in ipairs(keys) do numbers[key], depths[i] = i - 1, boundary.depth(key, conditions, mesh.depths) end
  for i, key in ipairs(conditions) do conditions[i] = numbers[key] or -1 end
  local model = trace_model(case, system, keys, depths)
  output.check(case.output, model)
  refining.check_terms(case, model)
  if model.steady and model.unsteady then
    check.fail(model.unsteady, "this function depends on t, but a steady run has no time")
  end
  -- A flux taken at the nodes loses an order on curved cells, and aliases if it is nonlinear. The paper's limiters and
  -- switch keep the paper's scheme; the limiters leave Gauss points unbounded.
  local papers = case.shock_capturing == "switch" or case.limiter.method == "nodal" or case.limiter.method == "newton"
  local forced, free = case.quadrature == "gauss", case.quadrature == "auto" and not papers
  return {
    gauss_if_affine = forced or free and not model.linear,
    gauss_if_curved = forced or free,
    model = model,
    conditions = conditions,
    forces = output.groups(case.output, "forces", mesh.groups),
    surfaces = output.groups(case.output, "surfaces", mesh.groups),
    default = numbers.default or -1,
    shock_capturing = case.shock_capturing or model.linear and "none" or "blend",
    boundary_place = check.where(place),
    initial_place = places.initial,
    exact_place = places.exact,
  }
end

---The numbers in what `initial` or `exact` returned, in order. `exact` may leave some out.
---@param what "initial"|"exact"
---@param value any
---@param ... number the point
---@return number? ...
function driver.read(what, value, ...)
  local point = ("x=%.6g, y=%.6g, z=%.6g"):sub(1, 8 * system.dimension - 2):format(...)
  local values = system:read(system.given, value, places[what], what .. " at " .. point, what == "exact")
  for i, name in ipairs(system.given) do
    if values[i] and not check.is_finite(values[i]) then
      check.fail(places[what], "%s %s is %s at %s; it must be finite", what, name, check.show(values[i]), point)
    end
  end
  ---@cast values number[]
  return table.unpack(values, 1, #system.given)
end

---The auxiliary fields at a point, in order. Those of a shore are found on the device.
---@param ... number
---@return number ...
function driver.auxiliary(...)
  local values = {}
  for v = #system.conserved + 1, #system.variables do
    local name = system.variables[v]
    local fn, value = system.auxiliary[name], 0
    if fn then value = fn(...) end
    if not check.is_finite(value) then
      check.fail(system:blame(fn), "'%s' must be a finite number, got %s", name, check.show(value))
    end
    values[#values + 1] = value
  end
  return table.unpack(values)
end

---@param range { constraint: integer, least: number, greatest: number, auxiliary: table? }
---@return table
function driver.levels(range)
  return constraints.levels(system, range.constraint + 1, range.least, range.greatest, range.auxiliary or {})
end

---@param start number the time at which the run starts
function driver.check_span(start)
  limits.check_span(case, start)
end

---@param ... number a point
---@return integer level
function driver.refine(...)
  return refining.level_at(case.refine, ...)
end

driver.map = require("weir.mesh").map
driver.settings_used = settings.used
driver.refuse_setting = settings.refuse

return driver
