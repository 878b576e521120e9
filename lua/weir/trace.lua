-- Calls the user's functions on symbols, and writes the graphs out as straight-line programs.
local check = require "weir.check"
local limits = require "weir.limits"
local source = require "weir.source"
local symbol = require "weir.symbol"

local trace = {}

-- Lua takes any symbol as true and as unequal to any number, and offers no way to intercept
-- either. Both would pick a branch silently, so both are detected here.

---Conditions made in the current call and not yet used, with the line that made each.
---@type table<weir.Symbol, string>
local unused = {}

---Wraps a function that makes or uses conditions, to notice those that end up in an `if`.
---@generic F: function
---@param fn F
---@return F
function trace.watched(fn)
  return function(...)
    local result = fn(...)
    for _, argument in ipairs { ... } do
      if symbol.is(argument) then unused[argument] = nil end
    end
    if symbol.is(result) and symbol.is_condition(result) then unused[result] = source.caller() end
    return result
  end
end

---The variables that the function at a stack level can see.
---@param level integer
---@return table<string, any>
local function visible(level)
  local values, fn = {}, debug.getinfo(level + 1, "f").func
  for i = 1, 255 do
    local name, value = debug.getupvalue(fn, i)
    if name then values[name] = value end
  end
  for i = 1, 255 do
    local name, value = debug.getlocal(level + 1, i)
    if name then values[name] = value end
  end
  return values
end

---The value of the chain such as `q.h` or `n[d]` that starts at token `i`.
---@param tokens weir.Token[]
---@param i integer
---@param values table<string, any>
---@return any
local function resolve(tokens, i, values)
  local value = values[tokens[i].text]
  while type(value) == "table" and not symbol.is(value) and tokens[i + 2] do
    local link, key = tokens[i + 1].text, tokens[i + 2]
    if link ~= "." and link ~= "[" then break end
    local index = link == "[" and key.kind ~= "string" and (tonumber(key.text) or values[key.text]) or key.text
    value = select(2, pcall(function() return value[index] end))
    i = i + (link == "." and 2 or 3)
  end
  return value
end

local ends_operand = {}
for word in ("if elseif then else and or while do until return end local , = ; == ~="):gmatch("%S+") do
  ends_operand[word] = true
end

---Whether the `==` or `~=` at token `at` compares a symbol with a number.
---@param tokens weir.Token[]
---@param at integer
---@param values table<string, any>
---@return boolean
local function compares_symbol(tokens, at, values)
  local found = false
  for step = -1, 1, 2 do
    local i, depth = at + step, 0
    while tokens[i] and tokens[i].line == tokens[at].line do
      local token = tokens[i]
      if depth == 0 and (token.kind == "string" or token.text == "nil") then return false end
      depth = depth + step * (token.text:find("^[([{]$") and 1 or token.text:find("^[])}]$") and -1 or 0)
      if depth < 0 or depth == 0 and ends_operand[token.text] then break end
      local starts_chain = token.kind == "name" and not (tokens[i - 1] and tokens[i - 1].text == ".")
      found = found or starts_chain and symbol.is(resolve(tokens, i, values))
      i = i + step
    end
  end
  return found
end

---@param _ string
---@param line integer
local function on_line(_, line)
  if not source.may_compare[line] then return end
  local chunk = debug.getinfo(2, "S").source
  local tokens = source.tokens(chunk) or {}
  for i, token in ipairs(tokens) do
    if token.line == line and token.kind == "other" and (token.text == "==" or token.text == "~=") then
      if compares_symbol(tokens, i, visible(2)) then symbol.refuse_branch(chunk:sub(2) .. ":" .. line) end
    end
  end
end

---Calls one of the user's functions on symbols.
---@param fn function
---@param ... any
---@return any ...
function trace.call(fn, ...)
  if debug.gethook() then return fn(...) end
  unused = {}
  debug.sethook(on_line, "l")
  local _ <close> = setmetatable({}, { __close = function() debug.sethook() end })
  local function refuse()
    check.fail(source.caller() or source.definition(fn), "this function is too long to compile: the limit is %d "
      .. "operations on traced values", limits.operations)
  end
  local results = table.pack(symbol.limited(limits.operations, refuse, fn, ...))
  local _, where = next(unused)
  if where then symbol.refuse_branch(where) end
  return table.unpack(results, 1, results.n)
end

---Calls a function that differentiates or bounds a traced one, which can multiply its length.
---@param where string|weir.Place
---@param what string
---@param fn function
---@param ... any
---@return any ...
function trace.derive(where, what, fn, ...)
  local function refuse()
    check.fail(where, "%s is too long to differentiate: the limit is %d operations in its derivatives", what,
      limits.derived_operations)
  end
  return symbol.limited(limits.derived_operations, refuse, fn, ...)
end

---An array of inputs to a program.
---@class weir.Parameter
---@field name string
---@field labels string[] what each entry is called
---@field values weir.Symbol[]

---@param name string
---@param labels string[]|integer the entries' names, or their number
---@return weir.Parameter
function trace.parameter(name, labels)
  local parameter = { name = name, labels = {}, values = {} }
  for i = 1, type(labels) == "table" and #labels or labels do
    parameter.labels[i] = type(labels) == "table" and labels[i] or ""
    parameter.values[i] = symbol.input(name, i)
  end
  return parameter
end

---For each value: a bit for the depth of each loop on whose iterands it depends.
---@type table<weir.Value, integer>
local depths = setmetatable({}, { __mode = "k" })

---@param value any
---@return integer
local function find_depths(value)
  if not symbol.is(value) then return 0 end
  local bits = value.depth and 1 << value.depth or 0
  for _, operand in ipairs(value) do bits = bits | (depths[operand] or 0) end
  return value.loop and bits & ~(1 << value.loop.depth) or bits
end

---Writes out a loop, after all that is the same in every pass.
---@param loop weir.Loop
---@param known table<weir.Value, any> the positions of what has been written
---@param place fun(value: any, known: table): integer writes a value
---@param append fun(...): integer writes an operation
---@return table positions of the iterands, and of the loop's `ending`
local function emit_loop(loop, known, place, append)
  local function varies(value) return (symbol.walk(value, depths, find_depths) or 0) >> loop.depth ~= 0 end
  local seen, inside, positions = {}, setmetatable({}, { __index = known }), {}
  for _, root in ipairs { loop.done --[[@as weir.Value]], table.unpack(loop.nexts) } do
    symbol.walk(root, seen, function(value) return varies(value) or place(value, known) end, varies)
  end
  for k, start in ipairs(loop.starts) do
    positions[k] = append("iterand", place(start, known))
    inside[symbol.iterand(loop.depth, k)] = positions[k]
  end
  local opening = append("loop", place(loop.most, known))
  local last = opening
  for k, value in ipairs(loop.nexts) do last = append("next", positions[k], place(value, inside), last) end
  positions.ending = append("until", place(loop.done, inside), last, opening)
  return positions
end

---The program that computes `results`, in the form that src/expr/program.h describes.
---@param parameters weir.Parameter[]
---@param results weir.Value[]
---@param where string|weir.Place what to blame for a constant that is not a number
---@return table
function trace.program(parameters, results, where)
  local program = { parameters = {}, operations = {}, results = {} }
  local positions, inputs, count = {}, {}, 0
  for i, parameter in ipairs(parameters) do
    program.parameters[i] = { name = parameter.name, labels = parameter.labels }
    for _, input in ipairs(parameter.values) do inputs[input], count = count, count + 1 end
  end
  local function append(...)
    table.insert(program.operations, { ... })
    return #program.operations - 1
  end
  local function place(root, known)
    local function emit(value)
      if value ~= value then check.fail(where, "this function computes NaN from constants alone") end
      if not symbol.is(value) then
        if check.is_finite(value) then return append("constant", value + 0.0) end
        return append("infinity", value > 0 and 1 or -1)
      elseif value.op == "input" then
        if not inputs[value] then check.fail(where, "this function uses a traced value that is not its own") end
        return append("input", inputs[value])
      elseif value.op == "loop" then
        return emit_loop(value.loop, known, place, append)
      elseif value.op == "result" then
        return append("result", known[value[1]][value[2]], known[value[1]].ending)
      end
      local operands = {}
      for i, operand in ipairs(value) do operands[i] = known[operand] end
      return append(value.op, table.unpack(operands))
    end
    local function follows(node, i) return not node.loop and (node.op ~= "result" or i == 1) end
    return symbol.walk(root, known, emit, follows)
  end
  for i, result in ipairs(results) do program.results[i] = place(result, positions) end
  return program
end

return trace
