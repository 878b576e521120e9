-- Symbolic values. Arithmetic on them builds an expression graph in which constants are folded and
-- equal subexpressions are one node. Constants are plain numbers and booleans.
local check = require "weir.check"
local native = require "weir.native"

local symbol = {}

---@class weir.Symbol
---@field op string
---@field id integer
---@field loop weir.Loop? of the operation "loop"
---@field depth integer? of an iterand
---@field [integer] weir.Value operands; for an input, the parameter's name and the position in it
---@operator add(weir.Value): weir.Value
---@operator sub(weir.Value): weir.Value
---@operator mul(weir.Value): weir.Value
---@operator div(weir.Value): weir.Value
---@operator pow(weir.Value): weir.Value
---@operator unm: weir.Value

---@alias weir.Value number|weir.Symbol
---@alias weir.Condition boolean|weir.Symbol

local meta = { __name = "traced value" }
local nodes, count = {}, 0
-- When the count of nodes passes the ceiling, `overflow` raises an error.
local ceiling, overflow = math.huge, error
local keeping_factors, quick_powers = false, false
local is_condition = { lt = true, le = true, eq = true, both = true, either = true, negate = true }

---@param value any
---@return boolean
function symbol.is(value)
  return getmetatable(value) == meta
end

---@param value any
---@return boolean
function symbol.is_real(value)
  return type(value) == "number" or symbol.is(value) and not is_condition[value.op]
end

---@param value any
---@return boolean
function symbol.is_condition(value)
  return type(value) == "boolean" or symbol.is(value) and is_condition[value.op] == true
end

---@param op string
---@param ... any
---@return weir.Symbol
local function node(op, ...)
  local key = { op }
  for i, operand in ipairs { ... } do
    key[i + 1] = symbol.is(operand) and "#" .. operand.id
      or type(operand) == "number" and ("%a"):format(operand)
      or operand
  end
  local text = table.concat(key, " ")
  if not nodes[text] then
    count = count + 1
    if count > ceiling then overflow() end
    nodes[text] = setmetatable({ op = op, id = count, ... }, meta)
  end
  return nodes[text]
end

---Calls `fn`, and `refuse` if it makes more than so many new nodes.
---@param most integer
---@param refuse function raises an error
---@param fn function
---@param ... any
---@return any ...
function symbol.limited(most, refuse, fn, ...)
  local outer_ceiling, outer_overflow = ceiling, overflow
  local _ <close> = setmetatable({}, { __close = function() ceiling, overflow = outer_ceiling, outer_overflow end })
  ceiling, overflow = count + most, refuse
  return fn(...)
end

---Calls `fn`, in which a factor of 1 or a divisor of 2 is not simplified. So what is traced there has the same
---operations for any numbers but 0, and one compilation serves them all.
---@param fn function
---@param ... any
---@return any ...
function symbol.keeping_factors(fn, ...)
  local outer = keeping_factors
  local _ <close> = setmetatable({}, { __close = function() keeping_factors = outer end })
  keeping_factors = true
  return fn(...)
end

---Calls `fn`, in which a power with a constant, fractional exponent is taken by a logarithm. That loses a few of the
---last digits, but on POCL it is seven times as fast.
---@param fn function
---@param ... any
---@return any ...
function symbol.with_quick_powers(fn, ...)
  local outer = quick_powers
  local _ <close> = setmetatable({}, { __close = function() quick_powers = outer end })
  quick_powers = true
  return fn(...)
end

---Sets known[value] = visit(value) for `root` and all that it is made of, operands first and from
---left to right. It keeps its own stack, since a long sum is deeper than Lua's.
---@param root weir.Value
---@param known table<any, any> what is in it is not visited again
---@param visit fun(value: any): any
---@param follows (fun(node: weir.Symbol, operand: integer): boolean)? whether to visit an operand; by default all
---@return any
function symbol.walk(root, known, visit, follows)
  local stack, done, top = { root }, { 0 }, known[root] == nil and 1 or 0
  while top > 0 do
    local value, i = stack[top], done[top] + 1
    local operand = symbol.is(value) and value.op ~= "input" and value[i]
    if operand then
      done[top] = i
      if known[operand] == nil and (not follows or follows(value --[[@as weir.Symbol]], i)) then
        top = top + 1
        stack[top], done[top] = operand, 0
      end
    else
      local result = visit(value)
      if value == value then known[value] = result end -- NaN cannot be a key
      top = top - 1
    end
  end
  return known[root]
end

---@param parameter string
---@param position integer
---@return weir.Symbol
function symbol.input(parameter, position)
  return node("input", parameter, position)
end

---A loop, as weir.iterate traces it. Its `nexts` and `done` are functions of its iterands.
---@class weir.Loop
---@field depth integer 1, or one more than that of the loop in which it was traced
---@field most integer passes
---@field done weir.Condition
---@field starts weir.Value[]
---@field nexts weir.Value[]

---The value that a loop carries from one pass to the next.
---@param depth integer
---@param position integer
---@return weir.Symbol
function symbol.iterand(depth, position)
  local iterand = symbol.input("iterand " .. depth, position)
  iterand.depth = depth
  return iterand
end

---@param loop weir.Loop
---@return weir.Symbol[] results the last value of each iterand
function symbol.loop(loop)
  local operands, results = { loop.depth, loop.most, loop.done }, {}
  for k, start in ipairs(loop.starts) do operands[2 * k + 2], operands[2 * k + 3] = start, loop.nexts[k] end
  local whole = node("loop", table.unpack(operands))
  whole.loop = loop
  for k = 1, #loop.starts do results[k] = node("result", whole, k) end
  return results
end

---@param what string
---@param ... any
local function need_reals(what, ...)
  for i = 1, select("#", ...) do
    local value = select(i, ...)
    if symbol.is(value) and is_condition[value.op] then
      check.fail(nil, "%s on a condition; turn it into a number with weir.where(condition, 1, 0)", what)
    elseif not symbol.is_real(value) then
      check.fail(nil, "%s on %s; expected a number", what, check.show(value))
    end
  end
end

---A node whose two operands may be swapped. Constants come first.
---@param op string
---@param a weir.Value|weir.Condition
---@param b weir.Value|weir.Condition
---@return weir.Symbol
local function commutative(op, a, b)
  if not symbol.is(b) or symbol.is(a) and b.id < a.id then a, b = b, a end
  return node(op, a, b)
end

function meta.__add(a, b)
  need_reals("addition", a, b)
  if a == 0 then return b end
  if b == 0 then return a end
  return commutative("add", a, b)
end

function meta.__sub(a, b)
  need_reals("subtraction", a, b)
  if b == 0 then return a end
  if a == 0 then return -b end
  return node("sub", a, b)
end

function meta.__mul(a, b)
  need_reals("multiplication", a, b)
  if symbol.is(a) then a, b = b, a end
  if a == 0 then return 0 end
  if a == 1 and not keeping_factors then return b end
  if a == -1 and not keeping_factors then return -b end
  return commutative("mul", a, b)
end

function meta.__div(a, b)
  need_reals("division", a, b)
  if a == 0 then return a end
  if (b == 1 or b == 2 or b == 4) and not keeping_factors then return a * (1 / b) end
  return node("div", a, b)
end

function meta.__unm(a)
  need_reals("negation", a)
  return a.op == "neg" and a[1] or node("neg", a)
end

function meta.__pow(a, b)
  need_reals("a power", a, b)
  if quick_powers and check.is_finite(b) and 2 * b % 1 ~= 0 then return node("exp", b * node("log", a)) end
  if symbol.is(b) or 2 * b % 1 ~= 0 or b > 16 or b < -16 then return node("pow", a, b) end
  if b < 0 then return 1 / a ^ -b end
  if b == 0 then return 1 end
  if b == 0.5 then return node("sqrt", a) end
  if b % 2 == 0 then return a ^ (b / 2) * a ^ (b / 2) end
  return a * a ^ (b - 1)
end

function meta.__idiv(a, b)
  return node("floor", a / b)
end

function meta.__mod(a, b)
  return a - a // b * b
end

---Raises the error for a comparison that Lua would have to decide while tracing.
---@param where string?
function symbol.refuse_branch(where)
  check.fail(where, "this function is traced, so 'if' and comparisons cannot see its arguments' "
    .. "values; write weir.where(weir.lt(a, b), x, y) (also weir.le, gt, ge, eq)")
end

function meta.__lt()
  symbol.refuse_branch()
end
meta.__le = meta.__lt

function meta.__tostring(a)
  return ("traced value #%d"):format(a.id)
end

---@param op string
---@param fold fun(a: number, b: number): boolean
---@return fun(a: weir.Value, b: weir.Value): weir.Condition
local function comparison(op, fold)
  return function(a, b)
    need_reals("a comparison", a, b)
    if symbol.is(a) or symbol.is(b) then return node(op, a, b) end
    return fold(a --[[@as number]], b --[[@as number]])
  end
end

symbol.lt = comparison("lt", function(a, b) return a < b end)
symbol.le = comparison("le", function(a, b) return a <= b end)
symbol.eq = comparison("eq", function(a, b) return a == b end)

---@param value any
local function need_condition(value)
  if not symbol.is_condition(value) then
    check.fail(nil, "expected a condition such as weir.lt(a, b), got %s", check.show(value))
  end
end

---@param op string
---@param neutral boolean
---@return fun(a: weir.Condition, b: weir.Condition): weir.Condition
local function connective(op, neutral)
  return function(a, b)
    need_condition(a)
    need_condition(b)
    if a == neutral then return b end
    if b == neutral then return a end
    if symbol.is(a) and symbol.is(b) then return commutative(op, a, b) end
    return not neutral
  end
end

symbol.both = connective("both", true)
symbol.either = connective("either", false)

---@param a weir.Condition
---@return weir.Condition
function symbol.negate(a)
  need_condition(a)
  return symbol.is(a) and node("negate", a) or not a
end

---`x` where the condition holds and `y` elsewhere. Tables are chosen from entry by entry.
---@generic T
---@param condition weir.Condition
---@param x T
---@param y T
---@return T
function symbol.where(condition, x, y)
  need_condition(condition)
  if condition == true then return x end
  if condition == false then return y end
  if type(x) == "table" and type(y) == "table" and not symbol.is(x) and not symbol.is(y) then
    local chosen = {}
    for _, key in ipairs(check.keys(x)) do chosen[key] = symbol.where(condition, x[key], y[key]) end
    for key in pairs(y) do symbol.where(condition, x[key], y[key]) end -- both must have the same keys
    return chosen
  end
  need_reals("weir.where", x, y)
  return x == y and x or node("where", condition, x, y)
end

---Makes the functions of `math` accept symbols as well as numbers.
function symbol.extend_math()
  local is_number, plain = math.type, {}
  for name, fn in pairs(math) do plain[name] = fn end
  plain.sinh = function(x) return (plain.exp(x) - plain.exp(-x)) / 2 end
  plain.cosh = function(x) return (plain.exp(x) + plain.exp(-x)) / 2 end
  plain.tanh = function(x) return 1 - 2 / (plain.exp(2 * x) + 1) end
  local extended = {}
  for name in ("abs sqrt exp sin cos tan asin acos sinh cosh tanh floor"):gmatch("%S+") do
    extended[name] = function(x)
      need_reals("math." .. name, x)
      return node(name, x)
    end
  end
  for _, name in ipairs { "min", "max" } do
    local fn = plain[name]
    extended[name] = function(a, b, ...)
      if ... then return extended[name](extended[name](a, b), ...) end
      if is_number(a) and is_number(b) then return fn(a, b) end
      need_reals("math." .. name, a, b or a)
      return (b == nil or a == b) and a or commutative(name, a, b)
    end
  end
  local composed = {
    log = function(x, base) return base and math.log(x) / math.log(base) or node("log", x) end,
    atan = function(y, x) return node("atan2", y, x or 1) end,
    ceil = function(x) return -math.floor(-x) end,
    rad = function(x) return x * (math.pi / 180) end,
    deg = function(x) return x * (180 / math.pi) end,
    fmod = function(a, b) return symbol.where(symbol.lt(a, 0), -(-a % math.abs(b)), a % math.abs(b)) end,
  }
  for name, traced in pairs(composed) do
    extended[name] = function(...)
      local a, b = ...
      return ((symbol.is(a) or symbol.is(b)) and traced or plain[name])(...)
    end
  end
  for name, fn in pairs(extended) do rawset(math, name, native.overload(plain[name], fn)) end
end

return symbol
