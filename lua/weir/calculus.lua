-- Transformations of expression graphs: derivatives and structure.
local symbol = require "weir.symbol"

local where, lt = symbol.where, symbol.lt
local calculus = {}

---Each rule takes the node f, its operands a and b, and their derivatives.
---@type table<string, fun(f: weir.Symbol, a: any, b: any, da: any, db: any): weir.Value>
local slopes = {
  add = function(_, _, _, da, db) return da + db end,
  sub = function(_, _, _, da, db) return da - db end,
  mul = function(_, a, b, da, db) return da * b + a * db end,
  div = function(f, a, b, da, db) return (da - f * db) * (a == 1 and f or 1 / b) end,
  neg = function(_, _, _, da) return -da end,
  -- Zero is a subgradient of a norm at its tip, where the plain rule gives 0 / 0.
  sqrt = function(f, _, _, da) return da * where(lt(0, f), 0.5 / f, 0) end,
  abs = function(_, a, _, da) return where(lt(a, 0), -da, da) end,
  min = function(_, a, b, da, db) return where(lt(a, b), da, db) end,
  max = function(_, a, b, da, db) return where(lt(b, a), da, db) end,
  exp = function(f, _, _, da) return f * da end,
  log = function(_, a, _, da) return da / a end,
  pow = function(f, a, b, da, db) return b * a ^ (b - 1) * da + (db == 0 and 0 or f * math.log(a) * db) end,
  sin = function(_, a, _, da) return math.cos(a) * da end,
  cos = function(_, a, _, da) return -math.sin(a) * da end,
  tan = function(f, _, _, da) return (1 + f * f) * da end,
  asin = function(_, a, _, da) return da / math.sqrt(1 - a * a) end,
  acos = function(_, a, _, da) return -da / math.sqrt(1 - a * a) end,
  atan2 = function(_, a, b, da, db) return (da * b - a * db) / (a * a + b * b) end,
  sinh = function(_, a, _, da) return math.cosh(a) * da end,
  cosh = function(_, a, _, da) return math.sinh(a) * da end,
  tanh = function(f, _, _, da) return (1 - f * f) * da end,
  floor = function() return 0 end,
}

---The derivatives of a loop's results, by a loop that carries the iterands' derivatives along with them.
---@param loop weir.Loop
---@param direction table<weir.Symbol, weir.Value>
---@return weir.Value[]
local function loop_slopes(loop, direction)
  local count, inside = #loop.starts, setmetatable({}, { __index = direction })
  local starts, nexts, still = { table.unpack(loop.starts) }, { table.unpack(loop.nexts) }, true
  for k = 1, count do inside[symbol.iterand(loop.depth, k)] = 0 end
  for k = 1, count do
    starts[count + k] = calculus.derivative(starts[k], direction)
    still = still and starts[count + k] == 0 and calculus.derivative(nexts[k], inside) == 0
  end
  if still then return {} end
  for k = 1, count do inside[symbol.iterand(loop.depth, k)] = symbol.iterand(loop.depth, count + k) end
  for k = 1, count do nexts[count + k] = calculus.derivative(nexts[k], inside) end
  local results = symbol.loop { depth = loop.depth, most = loop.most, done = loop.done, starts = starts, nexts = nexts }
  return { table.unpack(results, count + 1) }
end

---The derivative of `f` along a direction: the rate of change of each input, zero if not listed.
---@param f weir.Value
---@param direction table<weir.Symbol, weir.Value>
---@return weir.Value
function calculus.derivative(f, direction)
  local known = {}
  local function slope(node) return known[node] or 0 end
  local function visit(node)
    if not symbol.is(node) then return 0 end
    if node.op == "input" then return direction[node] or 0 end
    if node.op == "where" then return where(node[1], slope(node[2]), slope(node[3])) end
    if node.op == "loop" then return loop_slopes(node.loop, direction) end
    if node.op == "result" then return known[node[1]][node[2]] or 0 end
    return slopes[node.op](node, node[1], node[2], slope(node[1]), slope(node[2]))
  end
  local function follows(node, i) return node.op ~= "loop" and (node.op ~= "where" or i > 1) end
  return symbol.walk(f, known, visit, follows) or 0
end

---The degree of `f` in the inputs of one parameter: 0, 1, or 2 for anything beyond.
---@param f weir.Value
---@param parameter string
---@param count integer? only its first so many inputs vary
---@return integer
function calculus.degree(f, parameter, count)
  local known = {}
  local function visit(node)
    if not symbol.is(node) then return 0 end
    if node.op == "input" then return node[1] == parameter and node[2] <= (count or math.huge) and 1 or 0 end
    for i = 1, node.op == "loop" and #node or 0 do
      if known[node[i]] > 0 then return 2 end
    end
    local a, b, c = known[node[1]] or 0, known[node[2]] or 0, known[node[3]] or 0
    if a + b + c == 0 then return 0 end
    local linear = {
      add = math.max(a, b), sub = math.max(a, b), neg = a, mul = a + b, div = a + 2 * b,
      where = math.max(2 * a, b, c),
    }
    return math.min(2, linear[node.op] or (2 * math.max(a, b)))
  end
  return symbol.walk(f, known, visit) or 0
end

---@param values weir.Value[]
---@param parameter string
---@param count integer?
---@return integer the highest calculus.degree among the values
function calculus.highest_degree(values, parameter, count)
  local highest = 0
  for _, value in ipairs(values) do highest = math.max(highest, calculus.degree(value, parameter, count)) end
  return highest
end

return calculus
