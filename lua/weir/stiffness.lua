-- How fast a source acts: an estimate of the spectral radius r of its Jacobian J.
--
-- The estimate is the greatest |trace(J^k)|^(1/k). Unlike a norm of J, it does not depend on the variables' units. It
-- is found for each set of variables that depend on one another. For one variable it is r, and for two it lies between
-- r and 2 r.
local calculus = require "weir.calculus"

-- Powers above the second need a product of matrices, which is traced only for sets up to this size.
local LARGEST_PRODUCT = 8

---The strongly connected components of a matrix's pattern. Each has eigenvalues of its own.
---@param matrix weir.Value[][]
---@return integer[][]
local function components(matrix)
  local reaches = {}
  for i, row in ipairs(matrix) do
    reaches[i] = {}
    for j, entry in ipairs(row) do reaches[i][j] = i == j or entry ~= 0 end
  end
  for via = 1, #matrix do
    for i = 1, #matrix do
      for j = 1, #matrix do reaches[i][j] = reaches[i][j] or reaches[i][via] and reaches[via][j] end
    end
  end
  local sets, taken = {}, {}
  for i = 1, #matrix do
    local set = {}
    for j = i, #matrix do
      if not taken[j] and reaches[i][j] and reaches[j][i] then set[#set + 1], taken[j] = j, true end
    end
    if #set > 0 then sets[#sets + 1] = set end
  end
  return sets
end

---One entry of the product of two matrices, within a set of rows and columns.
---@param set integer[]
---@param a weir.Value[][]
---@param b weir.Value[][]
---@param i integer
---@param j integer
---@return weir.Value
local function product_entry(set, a, b, i, j)
  local sum = 0 ---@type weir.Value
  for _, k in ipairs(set) do sum = sum + a[i][k] * b[k][j] end
  return sum
end

---@param set integer[]
---@param jacobian weir.Value[][]
---@return weir.Value
local function radius(set, jacobian)
  local function trace_of(entry)
    local sum = 0 ---@type weir.Value
    for _, i in ipairs(set) do sum = sum + entry(i) end
    return math.abs(sum)
  end
  local function trace_of_product(a, b)
    return trace_of(function(i) return product_entry(set, a, b, i, i) end)
  end
  local first = trace_of(function(i) return jacobian[i][i] end)
  if #set == 1 then return first end
  local second = math.max(first, math.sqrt(trace_of_product(jacobian, jacobian)))
  if #set == 2 or #set > LARGEST_PRODUCT then return second end
  local square = {}
  for _, i in ipairs(set) do
    square[i] = {}
    for _, j in ipairs(set) do square[i][j] = product_entry(set, jacobian, jacobian, i, j) end
  end
  return math.max(second, trace_of_product(square, jacobian) ^ (1 / 3),
    math.sqrt(math.sqrt(trace_of_product(square, square))))
end

---@param source weir.Value[] the rate of each conserved variable
---@param q weir.Symbol[] those variables
---@return weir.Value rate 0 if the source does not feed on itself
return function(source, q)
  local jacobian = {}
  for i, rate in ipairs(source) do
    jacobian[i] = {}
    for j, variable in ipairs(q) do jacobian[i][j] = calculus.derivative(rate, { [variable] = 1 }) end
  end
  local greatest = 0 ---@type weir.Value
  for _, set in ipairs(components(jacobian)) do
    local own = radius(set, jacobian)
    if own ~= 0 then greatest = greatest == 0 and own or math.max(greatest, own) end
  end
  return greatest
end
