-- Index tables that the kernel templates need. Node numbers start at 0.
local tables = {}

---@generic T, U
---@param list T[]
---@param fn fun(item: T, i: integer): U
---@return U[]
function tables.map(list, fn)
  local result = {}
  for i, item in ipairs(list) do result[i] = fn(item, i) end
  return result
end

---@param list table[]
---@param key string
---@return any[]
function tables.pluck(list, key)
  return tables.map(list, function(item) return item[key] end)
end

---How many rows of a dense product to accumulate at once, given the number of vector registers.
---@param rows integer
---@param width integer values a row
---@param registers integer
---@return integer
function tables.tile(rows, width, registers)
  local best, least = 1, math.huge
  for tile = 1, math.min(rows, registers // width) do
    -- Fewer than eight sums in flight leave the multipliers waiting.
    local cost = rows // tile * math.max(tile * width, 8) + (rows % tile > 0 and math.max(rows % tile * width, 8) or 0)
    if cost <= least then best, least = tile, cost end
  end
  return best
end

---One bound of one constraint.
---@class weir.Bound
---@field number integer from 0
---@field constraint integer from 0
---@field side "lower"|"upper"
---@field sign integer 1 for a lower bound and -1 for an upper one
---@field gradient number[]|false of a linear constraint, pointing inward
---@field strict boolean

---@param constraints table[]
---@return weir.Bound[] all, weir.Bound[] linear, weir.Bound[] nonlinear
function tables.bounds(constraints)
  local all, linear, nonlinear = {}, {}, {}
  for i, constraint in ipairs(constraints) do
    for _, side in ipairs { { "below", 1, "lower" }, { "above", -1, "upper" } } do
      if constraint[side[1]] then
        local bound = {
          number = #all,
          constraint = i - 1,
          sign = side[2],
          side = side[3],
          gradient = constraint.gradient ~= nil
            and tables.map(constraint.gradient, function(g) return side[2] * (g + 0.0) end),
          strict = constraint.strict,
        }
        table.insert(all, bound)
        table.insert(bound.gradient and linear or nonlinear, bound)
      end
    end
  end
  return all, linear, nonlinear
end

---The exponent of a factor's barycentric coordinate k; coordinate 0 is the one left over.
---@param index integer[]
---@param factor weir.Factor
---@param k integer
---@param order integer
---@return integer
local function exponent(index, factor, k, order)
  if k > 0 then return index[factor.axis + k] end
  local rest = order
  for d = 1, factor.dimension do rest = rest - index[factor.axis + d] end
  return rest
end

---@param index integer[]
---@param factors weir.Factor[]
---@param order integer
---@return boolean
local function is_corner(index, factors, order)
  for _, factor in ipairs(factors) do
    for k = 0, factor.dimension do
      if exponent(index, factor, k, order) % order ~= 0 then return false end
    end
  end
  return true
end

---An edge of one factor, along which a Bernstein patch can be halved.
---@class weir.Edge
---@field lines table<integer, integer[][]> by length: the rows of coefficients parallel to it
---@field near integer[] the corners of the half at its start that lie on the cut
---@field lean integer[] for each coefficient, 1 if it is nearer the edge's end than its start

---@param lattice integer[][]
---@param factors weir.Factor[]
---@param order integer
---@return weir.Edge[]
function tables.edges(lattice, factors, order)
  local node_at, edges = {}, {}
  for i, index in ipairs(lattice) do node_at[table.concat(index, " ")] = i - 1 end
  local function trace_edge(factor, a, b)
    local edge = { lines = {}, near = {}, lean = {} }
    for i, index in ipairs(lattice) do
      local from, to = exponent(index, factor, a, order), exponent(index, factor, b, order)
      edge.lean[i] = to > from and 1 or 0
      if to == order and is_corner(index, factors, order) then table.insert(edge.near, i - 1) end
      if to == 0 then
        local line, at = {}, { table.unpack(index) }
        for step = 0, from do
          line[step + 1] = node_at[table.concat(at, " ")]
          at[factor.axis + b] = at[factor.axis + b] + 1
          if a > 0 then at[factor.axis + a] = at[factor.axis + a] - 1 end
        end
        edge.lines[#line] = edge.lines[#line] or {}
        table.insert(edge.lines[#line], line)
      end
    end
    return edge
  end
  for _, factor in ipairs(factors) do
    for a = 0, factor.dimension do
      for b = a + 1, factor.dimension do edges[#edges + 1] = trace_edge(factor, a, b) end
    end
  end
  return edges
end

---For each coefficient, its neighbours in its row along an edge (or -1), and how many lie on each side.
---@param edge weir.Edge
---@return integer[][]
function tables.neighbours(edge)
  local list = {}
  for _, rows in pairs(edge.lines) do
    for _, row in ipairs(rows) do
      for k, node in ipairs(row) do list[node + 1] = { row[k - 1] or -1, row[k + 1] or -1, k - 1, #row - k } end
    end
  end
  return list
end

---A split operator's entries in one list.
---@class weir.Entries
---@field values number[]
---@field block integer[] for each row, its block
---@field first_entry integer[] for each row, where its entry for operand 0 would be
---@field first_operand integer[] for each block, and one past the last

---@param split weir.Split
---@return weir.Entries
function tables.entries(split)
  local entries = { values = {}, block = {}, first_entry = {}, first_operand = {} }
  for b, block in ipairs(split.blocks) do
    entries.first_operand[b] = block.first_operand
    for _, row in ipairs(block.matrix) do
      table.insert(entries.block, b - 1)
      table.insert(entries.first_entry, #entries.values - block.first_operand)
      table.move(row, 1, #row, #entries.values + 1, entries.values)
    end
  end
  table.insert(entries.first_operand, split.operands)
  return entries
end

---For each mode, the highest of its degrees in the factors.
---@param lattice integer[][]
---@param factors weir.Factor[]
---@return integer[]
function tables.shells(lattice, factors)
  return tables.map(lattice, function(index)
    local shell = 0
    for _, factor in ipairs(factors) do
      local degree = 0
      for d = 1, factor.dimension do degree = degree + index[factor.axis + d] end
      shell = math.max(shell, degree)
    end
    return shell
  end)
end

---@param list any[]?
---@param item any
---@return boolean
function tables.has(list, item)
  for _, other in ipairs(list or {}) do
    if other == item then return true end
  end
  return false
end

return tables
