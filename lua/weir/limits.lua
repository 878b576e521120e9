-- Limits on what a case may ask for. They lie well above real use, and catch slips that would fill a
-- disk or never end. docs/cases.md lists them.
local check = require "weir.check"

local limits = {
  operations = 50000, -- in one traced function
  derived_operations = 500000, -- in what is derived from one
  passes = 100000, -- of a traced loop, with those inside it
  outputs = 1e6, -- of each kind, in one run
  steps = 1e9, -- of a fixed size, in one run
  resolution = 1e12, -- time.stop over any interval
  least_cfl = 1e-6,
  levels = 16, -- of refinement: WR_MAX_LEVEL
  fields = 64, -- in one list
  groups = 1000, -- for forces, or for surfaces
  probes = 100000,
  lines = 10000,
  line_points = 1000000, -- on one line
  rows = 1e9, -- in the table of probes or of lines
}

---Refuses intervals that are absurdly short for a run from the time `start`.
---@param case table
---@param start number
function limits.check_span(case, start)
  local stop, output = case.time.stop, case.output

  ---@param group string
  ---@param key string
  ---@param what string
  ---@param most number
  ---@return number count
  local function intervals(group, key, what, most)
    local interval, place = case[group][key], check.child(check.child(check.root, group), key)
    if not interval or interval == 0 or stop <= start then return 0 end
    local count = (stop - start) / interval
    if count > most * (1 + 1e-9) then
      check.fail(place, "%s is %g, which gives %.3g %s from t=%g to %g; the limit is %.0f", place.title, interval,
        count, what, start, stop, most)
    elseif stop / interval > limits.resolution then
      check.fail(place, "%s is %g, too short to tell times apart near t=%g; the limit is %g", place.title, interval,
        stop, stop / limits.resolution)
    end
    return count
  end

  ---@param key string
  ---@param times number
  local function check_rows(key, times)
    local place, points = check.child(check.child(check.root, "output"), key), 0
    for _, entry in ipairs(output[key]) do points = points + (entry.points or 1) end
    if points * (times + 1) > limits.rows then
      check.fail(place, "%s would write %.3g rows, %d at a time; the limit is %.0f", place.title,
        points * (times + 1), points, limits.rows)
    end
  end

  intervals("time", "dt", "steps", limits.steps)
  check_rows("lines", intervals("output", "every", "outputs", limits.outputs))
  check_rows("probes", intervals("output", "sample_every", "samples", limits.outputs))
  intervals("output", "checkpoint_every", "checkpoints", limits.outputs)
end

return limits
