-- weir.iterate: a loop with a stopping test, for traced functions and plain ones alike.
local check = require "weir.check"
local limits = require "weir.limits"
local map = require("weir.scheme.tables").map
local source = require "weir.source"
local symbol = require "weir.symbol"
local trace = require "weir.trace"

-- How many loops are being traced, one inside the other, and the product of their limits.
local depth, passes = 0, 1

local mark_used = trace.watched(function(_) end)

---@param value any
---@param count integer? how many there must be
---@param what string
---@return weir.Value[]
local function read_values(value, count, what)
  local list = symbol.is_real(value) and { value } or value
  local sound = type(list) == "table" and not symbol.is(list) and #list > 0 and #list == (count or #list)
  for i = 1, sound and #list or 0 do sound = sound and symbol.is_real(list[i]) end
  if not sound then
    check.fail(nil, "weir.iterate: %s must be %s, got %s", what,
      not count and "a number or a list of numbers" or count == 1 and "a number" or "a list of " .. count .. " numbers",
      check.show(value))
  end
  return list
end

---@param values (weir.Value|weir.Condition)[]
---@return boolean
local function are_plain(values)
  for _, value in ipairs(values) do
    if symbol.is(value) then return false end
  end
  return true
end

---Takes one pass on plain numbers after another, for as long as they stay plain.
---@param values weir.Value[]
---@param pass fun(values: weir.Value[]): weir.Value[], weir.Condition
---@param most integer
---@return weir.Value[]? last
local function run(values, pass, most)
  for _ = 1, most do
    if not are_plain(values) then return nil end
    local done
    values, done = pass(values)
    if symbol.is(done) then return nil end
    if done then return values end
  end
  check.fail(nil, "weir.iterate has not stopped after %d passes", most)
end

---@param starts weir.Value[]
---@param pass fun(values: weir.Value[]): weir.Value[], weir.Condition
---@param most integer
---@return weir.Value[]
local function trace_loop(starts, pass, most)
  local outer = passes
  depth, passes = depth + 1, passes * most
  local _ <close> = setmetatable({}, { __close = function() depth, passes = depth - 1, outer end })
  if passes > limits.passes then
    check.fail(nil, "weir.iterate: these loops could take %d passes in all; the limit is %d", passes, limits.passes)
  end
  local nexts, done = pass(map(starts, function(_, k) return symbol.iterand(depth, k) end))
  if not symbol.is(done) then
    check.fail(nil, "weir.iterate: the stopping test is always %s; it must depend on the values", done)
  end
  return symbol.loop { depth = depth, most = most, done = done, starts = starts, nexts = nexts }
end

---Applies `step` until it says that it is done. In a traced function, a loop that has not stopped gives NaN.
---@generic T: weir.Value|weir.Value[]
---@param start T
---@param step fun(values: T): T, weir.Condition the next values, and whether they are the last
---@param most integer? passes; by default 100
---@return T
return function(start, step, most)
  local starts, bare = read_values(start, nil, "the start"), symbol.is_real(start)
  if type(step) ~= "function" then
    check.fail(nil, "weir.iterate takes a start and a function, got %s", check.show(step))
  end
  local limit = most == nil and 100 or type(most) == "number" and math.tointeger(most)
  if not limit or limit < 1 or limit > limits.passes then
    check.fail(nil, "weir.iterate: the most passes must be a whole number from 1 to %d, got %s", limits.passes,
      check.show(most))
  end
  local function pass(values)
    local nexts, done = step(bare and values[1] or { table.unpack(values) })
    if not symbol.is_condition(done) then
      check.fail(source.definition(step), "weir.iterate: the step must return the next values and then a stopping "
        .. "test, such as weir.lt(math.abs(change), 1e-10); got %s", check.show(done))
    end
    mark_used(done)
    return read_values(nexts, #starts, "what the step returns"), done
  end
  local last = run(starts, pass, limit) or trace_loop(starts, pass, limit)
  return bare and last[1] or last
end
