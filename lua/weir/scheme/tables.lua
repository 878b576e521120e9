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

---A matrix as [column][row], with rows of zeros to make their number a multiple of `bands`.
---@param matrix number[][]
---@param bands integer
---@return number[][]
function tables.transpose(matrix, bands)
  return tables.map(matrix[1], function(_, j)
    local column = {}
    for i = 1, #matrix + -#matrix % bands do column[i] = matrix[i] and matrix[i][j] or 0.0 end
    return column
  end)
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

---One side of a constraint, or of a variable's local bounds.
---@class weir.Bound
---@field number integer from 0
---@field constraint integer|false from 0
---@field entry integer|false for a local bound: where it is in the field `local_bounds`
---@field side "lower"|"upper"
---@field sign integer 1 for a lower bound and -1 for an upper one
---@field gradient number[]|false if it is linear, pointing inward
---@field variable integer|false from 0, if it bounds just that variable
---@field strict boolean

---@param model table
---@return weir.Bound[] all, weir.Bound[] linear, weir.Bound[] nonlinear
function tables.bounds(model)
  local all, linear, nonlinear = {}, {}, {}
  local function add(constraint, sign, number, entry)
    local bound = {
      number = #all, constraint = number, entry = entry, sign = sign, side = sign > 0 and "lower" or "upper",
      gradient = constraint.gradient ~= nil
        and tables.map(constraint.gradient, function(g) return sign * (g + 0.0) end),
      variable = constraint.variable or false,
      strict = constraint.strict or false,
    }
    table.insert(all, bound)
    table.insert(bound.gradient and linear or nonlinear, bound)
  end
  for i, constraint in ipairs(model.constraints) do
    if constraint.below then add(constraint, 1, i - 1, false) end
    if constraint.above then add(constraint, -1, i - 1, false) end
  end
  for i, variable in ipairs(model.local_bounds) do
    local unit = tables.map(model.variables, function(_, v) return v == variable + 1 and 1 or 0 end)
    add({ gradient = unit, variable = variable }, 1, false, 2 * i - 2)
    add({ gradient = unit, variable = variable }, -1, false, 2 * i - 1)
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

---An edge of one factor, along which a Bernstein patch can be cut.
---@class weir.Edge
---@field lines table<integer, integer[][]> by length: the rows of coefficients parallel to it

---@param lattice integer[][]
---@param factors weir.Factor[]
---@param order integer
---@return weir.Edge[]
function tables.edges(lattice, factors, order)
  local node_at, edges = {}, {}
  for i, index in ipairs(lattice) do node_at[table.concat(index, " ")] = i - 1 end
  local function trace_edge(factor, a, b)
    local edge = { lines = {} }
    for _, index in ipairs(lattice) do
      local from, to = exponent(index, factor, a, order), exponent(index, factor, b, order)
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

---For each coefficient and edge: its neighbours in its row along that edge (or -1), and how many lie on each side.
---@param edges weir.Edge[]
---@return integer[][][]
function tables.rows(edges)
  local list = {}
  for e, edge in ipairs(edges) do
    for _, rows in pairs(edge.lines) do
      for _, row in ipairs(rows) do
        for k, node in ipairs(row) do
          list[node + 1] = list[node + 1] or {}
          list[node + 1][e] = { row[k - 1] or -1, row[k + 1] or -1, k - 1, #row - k }
        end
      end
    end
  end
  return list
end

---@param n integer
---@param k integer
---@return number
local function binomial(n, k)
  local result = k >= 0 and k <= n and 1.0 or 0.0
  for i = 1, k do result = result * (n - i + 1) / i end
  return result
end

---Rows of a box whose coefficients are of too low a degree.
---@class weir.Raising
---@field rows integer[] where each starts
---@field stride integer between its coefficients
---@field length integer how many it has
---@field matrix number[][] from those to the coefficients of the full degree

---How a cell's Bernstein coefficients become those of a box: see templates/limiter/collapse.cl.
---@param lattice integer[][]
---@param factors weir.Factor[]
---@param order integer
---@return integer[] places of the cell's coefficients in the box
---@return weir.Raising[] raisings in the order in which they are done
function tables.collapse(lattice, factors, order)
  local side, strides, raisings = order + 1, { 1 }, {}
  for d = 1, #lattice[1] do strides[d + 1] = strides[d] * side end
  local places = tables.map(lattice, function(index)
    local place = 0
    for d, i in ipairs(index) do place = place + i * strides[d] end
    return place
  end)
  local function raise(axis, last, degree)
    local raising = { rows = {}, stride = strides[axis], length = degree + 1, matrix = {} }
    for place = 0, strides[#strides] - 1 do
      local left = order
      for d = axis + 1, last do left = left - place // strides[d] % side end
      if left == degree and place // strides[axis] % side == 0 then table.insert(raising.rows, place) end
    end
    for j = 0, order do
      raising.matrix[j + 1] = {}
      for i = 0, degree do
        raising.matrix[j + 1][i + 1] = binomial(degree, i) * binomial(order - degree, j - i) / binomial(order, j)
      end
    end
    return raising
  end
  for _, factor in ipairs(factors) do
    local last = factor.axis + factor.dimension
    for axis = factor.axis + 1, last - 1 do
      for degree = 0, order - 1 do table.insert(raisings, raise(axis, last, degree)) end
    end
  end
  return places, raisings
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

---The columns of a matrix from `first`, counted from 0, each times a factor.
---@param matrix number[][]
---@param first integer
---@param count integer
---@param times number
---@return number[][]
local function columns_of(matrix, first, count, times)
  return tables.map(matrix, function(row)
    return tables.map({ table.unpack(row, first + 1, first + count) }, function(entry) return times * entry end)
  end)
end

---The lifting of values on one of a factor's facets, times the component of the facet's normal along an axis. Facet a
---lies across axis a, and the last one is slanted to them all.
---@param factor weir.Factor
---@param facet integer
---@param axis integer of the factor
---@return number[][]
function tables.lift(factor, facet, axis)
  local d, m = factor.dimension, factor.facet_nodes
  return columns_of(factor.divergence, d * factor.points + facet * m, m, facet == d and 1 or facet == axis and -1 or 0)
end

---From the values at a slice's nodes and the jumps on its facets to the derivatives along each of its axes in turn.
---@param factor weir.Factor
---@return number[][]
function tables.gradient(factor)
  local rows, n = columns_of(factor.slopes, 0, factor.nodes, 1), factor.nodes
  for axis = 0, factor.dimension - 1 do
    for facet = 0, factor.dimension do
      for i, lifted in ipairs(tables.lift(factor, facet, axis)) do
        table.move(lifted, 1, #lifted, #rows[axis * n + i] + 1, rows[axis * n + i])
      end
    end
  end
  return rows
end

---As tables.gradient, from the values at a slice's nodes alone: those outside it are 0.
---@param factor weir.Factor
---@return number[][]
function tables.gradient_within(factor)
  return tables.map(tables.gradient(factor), function(row)
    local within = { table.unpack(row, 1, factor.nodes) }
    for k, node in ipairs(factor.facet_node) do within[node + 1] = within[node + 1] - row[factor.nodes + k] end
    return within
  end)
end

---The greatest eigenvalue of minus the derivative of that gradient, along one of the factor's axes.
---@param factor weir.Factor
---@param within number[][]
---@param axis integer
---@return number
function tables.greatest_stiffness(factor, within, axis)
  local function apply(matrix, vector)
    local product, size = {}, 0
    for i = 1, #vector do
      product[i] = 0
      for j, entry in ipairs(matrix[axis * #vector + i]) do product[i] = product[i] + entry * vector[j] end
      size = math.max(size, math.abs(product[i]))
    end
    return product, size
  end
  local vector, size = tables.map(within[1], function(_, i) return math.sin(i * i) end), 1
  for _ = 1, 60 do
    vector, size = apply(factor.slopes, (apply(within, tables.map(vector, function(value) return value / size end))))
  end
  return size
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

---@param ... any entries, of which false and nil are left out
---@return any[]
function tables.present(...)
  local list = {}
  for i = 1, select("#", ...) do list[#list + 1] = select(i, ...) or nil end
  return list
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

---Where an item is in a list, from 1. One that is not there yet is added at the end.
---@param list any[]
---@param item any
---@return integer
function tables.place(list, item)
  for i, other in ipairs(list) do
    if other == item then return i end
  end
  table.insert(list, item)
  return #list
end

return tables
