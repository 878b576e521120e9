-- The keys of a case.
local check = require "weir.check"
local mesh = require "weir.mesh"
local output = require "weir.output"
local refining = require "weir.refining"
local terms = require "weir.scheme.terms"
local time = require "weir.time"

local from_keys = check.record { file = { check.text, required = true }, outside = { check.callable } }

---@type weir.Rule
local function initial_rule(value, place)
  if type(value) ~= "table" or value.constructor ~= "weir.from" then return check.callable(value, place) end
  return from_keys(value.options, check.inside(place, "weir.from"))
end

---@type table<string, weir.Field>
local keys = {
  system = {
    check.rule("a system, such as weir.euler {} or weir.system {..}", function(value)
      return type(value) == "table" and value.is_system
    end),
    required = true,
  },
  mesh = { mesh.rule, required = true },
  refine = { refining.refine_rule },
  adapt = { refining.adapt_rule },
  order = { check.integer(1, 8), required = true },
  initial = { initial_rule, required = true },
  initial_method = { check.one_of { "project", "interpolate" }, default = "project" },
  exact = { check.callable },
  boundary = { check.table, default = {} },
  limiter = {
    check.record {
      method = { check.one_of { "certified", "newton", "nodal", "none" }, default = "certified" },
      iterations = { check.integer(0, 1000), default = 3 },
      tolerance = { check.nonnegative, default = 1e-2 },
      local_bounds = { check.list(check.text), default = {} },
    },
    default = {},
  },
  shock_capturing = { check.one_of { "blend", "switch", "none" } },
  quadrature = { check.one_of { "auto", "nodes", "gauss" }, default = "auto" },
  time = { time.rule, required = true },
  output = { output.rule, default = {} },
  audit = {
    check.record { samples = { check.integer(2, 10000) }, every_step = { check.boolean, default = false } },
    default = {},
  },
  precision = { check.one_of { "double", "single" }, default = "double" },
  schedule = { check.one_of { "auto", "cpu", "gpu" }, default = "auto" },
  operators = { check.one_of { "auto", "generated", "clblast" }, default = "auto" },
}
for _, term in ipairs(terms.all()) do
  for key, field in pairs(term.keys or {}) do keys[key] = field end
end

return keys
