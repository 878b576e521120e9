-- The programs with which `weir audit --prove` bounds the constraints of a state file: see src/analysis/proof.c.
local calculus = require "weir.calculus"
local enclosure = require "weir.enclosure"
local symbol = require "weir.symbol"
local trace = require "weir.trace"

require "weir" -- which lets `math` take symbols

---@type table<string, function>
local operators = {
  add = function(a, b) return a + b end,
  sub = function(a, b) return a - b end,
  mul = function(a, b) return a * b end,
  div = function(a, b) return a / b end,
  pow = function(a, b) return a ^ b end,
  neg = function(a) return -a end,
  atan2 = function(y, x) return math.atan(y, x) end,
}

---The expressions that a stored program computes.
---@param program table as src/expr/program.h describes
---@param q weir.Parameter its inputs
---@return weir.Value[]
local function read_back(program, q)
  local values, results = {}, {}
  for i, operation in ipairs(program.operations) do
    local op, first, operands = operation[1], operation[2], {}
    if op == "input" then
      values[i] = q.values[first + 1]
    elseif op == "constant" or op == "infinity" then
      values[i] = op == "constant" and first or first * math.huge
    else
      for k = 2, #operation do operands[k - 1] = values[operation[k] + 1] end
      values[i] = (operators[op] or symbol[op] or math[op])(table.unpack(operands))
    end
  end
  for i, position in ipairs(program.results) do results[i] = values[position + 1] end
  return results
end

---Whether a function has no jump, so that its slopes bound its change.
---@param f weir.Value
---@return boolean
local function is_continuous(f)
  local jumps, continuous = { where = true, floor = true, atan2 = true }, true
  symbol.walk(f, {}, function(node)
    continuous = continuous and not (symbol.is(node) and jumps[node.op])
    return true
  end)
  return continuous
end

---For each constraint, the enclosures of its value and, if it is continuous, of its gradient.
---@param model table as a state file keeps it
---@return { value: table, gradient: table? }[]
return function(model)
  local q, programs = trace.parameter("q", model.variables), {}
  for c, value in ipairs(read_back(model.programs.constraints, q)) do
    local gradient = {}
    for v, input in ipairs(q.values) do gradient[v] = calculus.derivative(value, { [input] = 1 }) end
    programs[c] = {
      value = enclosure.program({ value }, q, "the state file", true),
      gradient = is_continuous(value) and enclosure.program(gradient, q, "the state file", true) or nil,
    }
  end
  return programs
end
