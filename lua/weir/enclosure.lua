-- Interval arithmetic on expression graphs. It builds a program whose results enclose the exact value of a function
-- over a box of inputs, although that program is itself run in floating point: each end is moved outward by the most
-- that OpenCL lets its operation be off by (section 7.4 of the specification), and by what underflow can lose.
local check = require "weir.check"
local symbol = require "weir.symbol"
local trace = require "weir.trace"

local where, lt, le, eq, both, either, negate =
  symbol.where, symbol.lt, symbol.le, symbol.eq, symbol.both, symbol.either, symbol.negate

local enclosure = {}

---@class weir.Interval
---@field [1] weir.Value the lower end
---@field [2] weir.Value the upper end
---@field nonnegative boolean? it is known never to be negative
---@field constant number? its value, if it is a constant
---@field defined weir.Condition? the function is defined all over the box; by default true

---What is known of a condition over a box.
---@class weir.Verdict
---@field surely weir.Condition
---@field possibly weir.Condition
---@field defined weir.Condition?

-- The programs' last parameter: the precision's epsilon; twice its least normal number; and 1 in single precision,
-- which rounds constants and may divide and take roots less accurately, or else 0.
local rounding = trace.parameter("rounding", { "epsilon", "tiny", "single" })
local epsilon, tiny, single = table.unpack(rounding.values)
local DIVISION = 1 + 3 * single -- ulps, of a square root too

-- Whether an exact zero must stay one, for a function that may rest on its bound.
local keeping_zeros = false

---Moves the ends outward. `ulps` is one more than the operation may be off by, which pays for this move's own
---rounding, or 1 if it is correctly rounded.
---@param interval weir.Interval
---@param ulps weir.Value
---@param zero (fun(side: integer): weir.Condition)? whether an end is exactly zero, so that it has not underflowed
---@return weir.Interval
local function widen(interval, ulps, zero)
  local function lost(side) return keeping_zeros and zero and where(zero(side), 0, tiny) or tiny end
  local low, high, share = interval[1], interval[2], ulps * epsilon
  if interval.nonnegative then
    return { math.max(low * (1 - share) - tiny, 0), high * (1 + share) + lost(2), nonnegative = true }
  end
  return { low - (math.abs(low) * share + lost(1)), high + (math.abs(high) * share + lost(2)) }
end

---@param value number
---@return weir.Interval
local function constant(value)
  local exact = string.unpack("f", string.pack("f", value)) == value
  local off = exact and 0 or math.abs(value) * (single * epsilon)
  return { value - off, value + off, nonnegative = value >= 0, constant = value }
end

---@param a weir.Interval
---@return weir.Interval
local function opposite(a)
  return { -a[2], -a[1] }
end

---@param a weir.Interval
---@return weir.Interval
local function magnitude(a)
  return a.nonnegative and a or { math.max(a[1], -a[2], 0), math.max(-a[1], a[2]), nonnegative = true }
end

---@param a weir.Interval
---@param b weir.Interval
---@return weir.Interval
local function sum(a, b)
  return widen({ a[1] + b[1], a[2] + b[2], nonnegative = a.nonnegative and b.nonnegative }, 1,
    function(side) return eq(a[side], -b[side]) end)
end

---@param a weir.Interval
---@param b weir.Interval
---@return weir.Interval
local function product(a, b)
  if a == b then a = magnitude(a); b = a end
  if b.constant or b.nonnegative and not a.constant then a, b = b, a end
  local ends ---@type weir.Interval
  if a.constant then
    ends = a.constant < 0 and { a.constant * b[2], a.constant * b[1] } or { a.constant * b[1], a.constant * b[2] }
  elseif a.nonnegative and b.nonnegative then
    ends = { a[1] * b[1], a[2] * b[2] }
  elseif a.nonnegative then
    ends = { math.min(a[1] * b[1], a[2] * b[1]), math.max(a[1] * b[2], a[2] * b[2]) }
  else
    local corners = { a[1] * b[1], a[1] * b[2], a[2] * b[1], a[2] * b[2] }
    ends = { math.min(table.unpack(corners)), math.max(table.unpack(corners)) }
  end
  local ulps = not a.constant and 1 or a.constant == 0.5 and 0 or 1 + single
  ends.nonnegative = a.nonnegative and b.nonnegative
  return widen(ends, ulps,
    function() return either(eq(magnitude(a)[2], 0), eq(magnitude(b)[2], 0)) end)
end

---@param a weir.Interval
---@param b weir.Interval
---@return weir.Interval, weir.Condition
local function quotient(a, b)
  local inverse = widen({ 1 / b[2], 1 / b[1], nonnegative = b.nonnegative }, DIVISION)
  return a.constant == 1 and inverse or product(a, inverse), either(lt(0, b[1]), not b.nonnegative and lt(b[2], 0))
end

---@param name string of a function that rises
---@param a weir.Interval
---@param ulps number
---@param nonnegative boolean?
---@return weir.Interval
local function rising(name, a, ulps, nonnegative)
  return widen({ math[name](a[1]), math[name](a[2]), nonnegative = nonnegative }, ulps)
end

---@param name string of a function that lies in [-1, 1], as its slope does
---@param a weir.Interval
---@return weir.Interval
local function wave(name, a)
  local value, width = math[name](a[1]), sum({ a[2], a[2] }, { -a[1], -a[1] })[2]
  local near = sum(widen({ value, value }, 5), { -width, width })
  return { math.max(near[1], -1), math.min(near[2], 1) }
end

---@param a weir.Interval
---@return weir.Condition
local function is_a_sine(a)
  return both(le(-1, a[1]), le(a[2], 1))
end

---Each rule takes what is known of the operands. It gives the result, and the condition for that to be defined.
---@type table<string, fun(a: any, b: any): weir.Interval|weir.Verdict, weir.Condition?>
local rules = {
  add = sum,
  sub = function(a, b) return sum(a, opposite(b)) end,
  mul = product,
  div = quotient,
  neg = opposite,
  abs = magnitude,
  min = function(a, b)
    return { math.min(a[1], b[1]), math.min(a[2], b[2]), nonnegative = a.nonnegative and b.nonnegative }
  end,
  max = function(a, b)
    return { math.max(a[1], b[1]), math.max(a[2], b[2]), nonnegative = a.nonnegative or b.nonnegative }
  end,
  floor = function(a) return { math.floor(a[1]), math.floor(a[2]) } end,
  sqrt = function(a)
    return widen({ math.sqrt(a[1]), math.sqrt(a[2]), nonnegative = true }, DIVISION,
      function() return eq(a[2], 0) end), a.nonnegative or le(0, a[1])
  end,
  exp = function(a) return rising("exp", a, 4, true) end,
  log = function(a) return rising("log", a, 4), lt(0, a[1]) end,
  sinh = function(a) return rising("sinh", a, 5) end,
  cosh = function(a) return rising("cosh", magnitude(a), 5, true) end,
  tanh = function(a) return rising("tanh", a, 6) end,
  sin = function(a) return wave("sin", a) end,
  cos = function(a) return wave("cos", a) end,
  tan = function(a) return quotient(wave("sin", a), wave("cos", a)) end,
  asin = function(a) return rising("asin", a, 5), is_a_sine(a) end,
  acos = function(a) return widen({ math.acos(a[2]), math.acos(a[1]), nonnegative = true }, 5), is_a_sine(a) end,
  -- Off its cut along the negative axis, the angle of a box is extreme at the corners.
  atan2 = function(y, x)
    local at = { math.atan(y[1], x[1]), math.atan(y[1], x[2]), math.atan(y[2], x[1]), math.atan(y[2], x[2]) }
    local clear = either(lt(0, x[1]), either(lt(0, y[1]), lt(y[2], 0)))
    local low, high = math.min(table.unpack(at)), math.max(table.unpack(at))
    return widen({ where(clear, low, -math.pi), where(clear, high, math.pi) }, 7)
  end,
  pow = function(a, b)
    local whole = b.constant and b.constant % 2
    if whole == 0 then a = magnitude(a) end
    local at = { a[1] ^ b[1], a[1] ^ b[2], a[2] ^ b[1], a[2] ^ b[2] }
    local low, high = math.min(table.unpack(at)), math.max(table.unpack(at))
    if b.constant and b.constant > 0 then
      low, high = math.min(at[1], at[2]), math.max(at[3], at[4])
    elseif b.constant then
      low, high = math.min(at[3], at[4]), math.max(at[1], at[2])
    end
    local defined = either(lt(0, a[1]), both(le(0, a[1]), lt(0, b[1])))
    if whole == 1 then defined = b.constant > 0 or either(lt(0, a[1]), lt(a[2], 0)) end
    return widen({ low, high, nonnegative = whole ~= 1 }, 17, function() return eq(magnitude(a)[2], 0) end), defined
  end,

  lt = function(a, b) return { surely = lt(a[2], b[1]), possibly = lt(a[1], b[2]) } end,
  le = function(a, b) return { surely = le(a[2], b[1]), possibly = le(a[1], b[2]) } end,
  eq = function(a, b)
    return { surely = both(le(a[2], b[1]), le(b[2], a[1])), possibly = both(le(a[1], b[2]), le(b[1], a[2])) }
  end,
  both = function(a, b) return { surely = both(a.surely, b.surely), possibly = both(a.possibly, b.possibly) } end,
  either = function(a, b) return { surely = either(a.surely, b.surely), possibly = either(a.possibly, b.possibly) } end,
  negate = function(a) return { surely = negate(a.possibly), possibly = negate(a.surely) } end,
}

---@param known weir.Interval|weir.Verdict|nil
---@return weir.Condition
local function is_defined(known)
  local defined = known and known.defined
  if defined == nil then return true end
  return defined
end

---A branch that is surely not taken need not be defined.
---@param test weir.Verdict
---@param a weir.Interval
---@param b weir.Interval
---@return weir.Interval
local function choice(test, a, b)
  local function pick(side, outer)
    return where(test.surely, a[side], where(test.possibly, outer(a[side], b[side]), b[side]))
  end
  local taken = both(either(negate(test.possibly), is_defined(a)), either(test.surely, is_defined(b)))
  return {
    pick(1, math.min), pick(2, math.max),
    nonnegative = a.nonnegative and b.nonnegative, defined = both(is_defined(test), taken),
  }
end

---The program (low, high, rounding) that gives the lower and upper end of each function over a box. They are
---infinite unless the function is defined all over it.
---@param functions weir.Value[]
---@param q weir.Parameter their inputs
---@param place string|weir.Place
---@param may_rest boolean a function may be exactly zero, and must then be seen to be. That takes more operations
---@param nonnegative table<weir.Symbol, boolean>? inputs whose negative values are of no interest. That takes fewer
---@return table
function enclosure.program(functions, q, place, may_rest, nonnegative)
  local low, high = trace.parameter("low", q.labels), trace.parameter("high", q.labels)
  local known, results = {}, {}
  for v, input in ipairs(q.values) do
    local signed = nonnegative and nonnegative[input]
    known[input] = { low.values[v], high.values[v], nonnegative = signed, defined = signed and le(0, low.values[v]) }
  end
  local function visit(node)
    if not symbol.is(node) then return constant(node) end
    if node.depth or node.loop then
      check.fail(place, "a constraint cannot use weir.iterate, or a primitive variable that does, since no bound on "
        .. "its result can be proven; write it in the conserved variables")
    end
    local a, b = known[node[1]], known[node[2]]
    if node.op == "where" then return choice(a, b, known[node[3]]) end
    local result, defined = rules[node.op](a, b)
    result.defined = both(both(is_defined(a), is_defined(b)), defined == nil or defined)
    return result
  end
  keeping_zeros = may_rest
  for _, f in ipairs(functions) do
    local interval = symbol.walk(f, known, visit)
    table.insert(results, where(is_defined(interval), interval[1], -math.huge))
    table.insert(results, where(is_defined(interval), interval[2], math.huge))
  end
  return trace.program({ low, high, rounding }, results, place)
end

return enclosure
