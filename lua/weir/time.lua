-- The `time` key of a case. A run either goes on to a time, or is steady. The clock of a steady run counts steps.
local check = require "weir.check"
local limits = require "weir.limits"
local runge_kutta = require "weir.scheme.runge_kutta"

local time = {}

local STEADY_KEYS = { "steps", "local_steps", "lower_orders", "averaging" }

---By the key that --set gives: those that it replaces.
---@type table<string, string[]>
time.rivals = {
  cfl = { "dt" }, dt = { "cfl" }, steady = { "stop", "dt" }, stop = { "steady", table.unpack(STEADY_KEYS) },
}

local keys = check.record {
  stop = { check.nonnegative },
  cfl = { check.positive },
  dt = { check.positive },
  method = { check.one_of(check.keys(runge_kutta.methods)), default = "ssprk3" },
  steady = { check.rule("a number between 0 and 1", function(v) return check.is_finite(v) and v > 0 and v < 1 end) },
  steps = { check.integer(1, math.tointeger(limits.steps) --[[@as integer]]) },
  local_steps = { check.boolean },
  lower_orders = { check.boolean },
  averaging = { check.boolean },
}

---Accuracy in time is nothing to a steady run, so by default its steps are nearly as long as is stable.
---@param order integer
---@return number
local function steady_cfl(order)
  return math.min(0.8, 0.88 * runge_kutta.stable_courant[order] * (2 * order + 1))
end

---@param options table
---@param place weir.Place
local function complete_steady(options, place)
  if options.stop then
    check.fail(check.child(place, "stop"), "a steady run has no 'time.stop'; 'time.steps' limits its length")
  elseif options.dt then
    check.fail(check.child(place, "dt"), "a steady run has no 'time.dt'; 'time.cfl' sizes its steps")
  end
  options.stop = options.steps or 100000
  options.averaging = options.averaging ~= false
end

---@type weir.Rule
function time.rule(value, place)
  local options = keys(value, place)
  if options.steady then complete_steady(options, place) end
  for _, key in ipairs(options.steady and {} or STEADY_KEYS) do
    if options[key] ~= nil then
      check.fail(check.child(place, key), "'time.%s' is for a steady run, which needs 'time.steady'", key)
    end
  end
  if not options.stop then check.fail(place, "'time' needs the key 'stop', or 'steady'") end
  if options.cfl and options.dt then check.fail(place, "'time' takes 'cfl' or 'dt', not both") end
  if options.cfl and options.cfl < limits.least_cfl then
    check.fail(check.child(place, "cfl"), "'time.cfl' is %g, so the run would never end; the limit is %g",
      options.cfl, limits.least_cfl)
  end
  return options
end

---@param options table as time.rule returns them
---@param order integer
function time.complete(options, order)
  options.cfl = not options.dt and (options.cfl or options.steady and steady_cfl(order) or 0.5) or nil
end

return time
