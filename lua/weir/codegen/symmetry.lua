-- Splits a factor's divergence operator by the symmetries of its simplex.
--
-- A group of commuting mirrors (two elements for a line or a triangle, four for a tetrahedron) moves
-- the operator's rows and columns in orbits. Sums and differences along each orbit, a Walsh-Hadamard
-- transform, leave one small block for each element, so the product is that many times cheaper.
-- Elements and blocks are numbered from 0 as bit masks, and so are nodes.
local symmetry = {}

---By dimension: the mirrors as permutations of the facets; directions that each mirror keeps or
---reverses; the mask of those that reverse each; and the reference axes in terms of the directions.
local groups = {
  { mirrors = { { 2, 1 } }, directions = { { 1 } }, reversed = { 1 }, axes = { { 1 } } },
  {
    mirrors = { { 2, 1, 3 } }, directions = { { 1, 1 }, { 1, -1 } }, reversed = { 0, 1 },
    axes = { { 0.5, 0.5 }, { 0.5, -0.5 } },
  },
  {
    mirrors = { { 2, 1, 4, 3 }, { 3, 4, 1, 2 } }, directions = { { 1, 1, 0 }, { 1, 0, 1 }, { 0, 1, 1 } },
    reversed = { 2, 1, 3 }, axes = { { 0.5, 0.5, -0.5 }, { 0.5, -0.5, 0.5 }, { -0.5, 0.5, 0.5 } },
  },
}

---@param dimension integer
---@return table
local function no_group(dimension)
  local identity, reversed = {}, {}
  for a = 1, dimension do
    identity[a], reversed[a] = {}, 0
    for b = 1, dimension do identity[a][b] = a == b and 1 or 0 end
  end
  return { mirrors = {}, directions = identity, reversed = reversed, axes = identity }
end

---The orbits of 0 to count - 1, each as its member under every element. Some repeat members.
---@param count integer
---@param mirrors table[]
---@param image fun(mirror: integer[], item: integer): integer
---@return integer[][]
local function orbits(count, mirrors, image)
  local list, seen = {}, {}
  for item = 0, count - 1 do
    if not seen[item] then
      local orbit = { item }
      for _, mirror in ipairs(mirrors) do
        for k = 1, #orbit do orbit[#orbit + 1] = image(mirror, orbit[k]) end
      end
      for _, member in ipairs(orbit) do seen[member] = true end
      list[#list + 1] = orbit
    end
  end
  return list
end

---@param factor weir.Factor
---@param order integer
---@return fun(mirror: integer[], node: integer): integer of a node
---@return fun(mirror: integer[], point: integer): integer of a point, counted through all the facets
local function images(factor, order)
  local node_at, point_at, size = {}, {}, factor.facet_nodes
  for i, index in ipairs(factor.lattice) do node_at[table.concat(index, " ")] = i - 1 end
  for i, node in ipairs(factor.facet_node) do point_at[(i - 1) // size .. " " .. node] = i - 1 end
  local function of_node(mirror, node)
    local index, rest, moved = { table.unpack(factor.lattice[node + 1]) }, order, {}
    for _, share in ipairs(index) do rest = rest - share end
    index[#index + 1] = rest
    for a = 1, factor.dimension do moved[a] = index[mirror[a]] end
    return node_at[table.concat(moved, " ")]
  end
  return of_node, function(mirror, point)
    return point_at[mirror[point // size + 1] - 1 .. " " .. of_node(mirror, factor.facet_node[point + 1])]
  end
end

---@param element integer
---@param block integer
---@return integer
local function sign(element, block)
  return ({ 1, -1, -1, 1 })[(element & block) + 1]
end

---Whether an orbit has any part in a block, and how often it repeats each member.
---@param orbit integer[]
---@param block integer
---@return boolean, integer
local function takes_part(orbit, block)
  local repeats = 0
  for element, member in ipairs(orbit) do
    if member == orbit[1] then repeats = repeats + sign(element - 1, block) end
  end
  return repeats > 0, repeats
end

---@class weir.Split
---@field size integer of the group
---@field directions integer[][] along which the flux is taken, in terms of the reference axes
---@field axes number[][] the other way round
---@field points integer[][] the orbits of the points in the volume
---@field facet_points integer[][] of those on the facets
---@field nodes integer[][] of the nodes
---@field operand integer[][] for each orbit's transform, where its parts go: by point and direction, then facet point
---@field result integer[][] for each orbit of nodes, where the parts of its transform are
---@field operands integer how many; a part that is always zero is given this place
---@field results integer likewise
---@field blocks { matrix: number[][], first_operand: integer, first_result: integer }[]

---@param factor weir.Factor
---@param order integer
---@param wanted boolean false leaves the operator whole
---@return weir.Split
function symmetry.split(factor, order, wanted)
  local d, whole = factor.dimension, factor.divergence
  -- Gauss points on triangles and tetrahedra are not symmetric.
  local group = wanted and (d == 1 or not factor.to_points) and groups[d] or no_group(d)
  local of_node, of_facet_point = images(factor, order)
  local split = {
    size = 1 << #group.mirrors, directions = group.directions, axes = group.axes, operand = {}, result = {},
    points = orbits(factor.points, group.mirrors, of_node), nodes = orbits(factor.nodes, group.mirrors, of_node),
    facet_points = orbits(#factor.facet_node, group.mirrors, of_facet_point), operands = 0, results = 0, blocks = {},
  }
  local columns = {}
  for k = 1, d do
    for _, orbit in ipairs(split.points) do
      columns[#columns + 1] = { orbit = orbit, reversed = group.reversed[k], entry = function(row)
        local sum = 0.0
        for a = 1, d do sum = sum + whole[row + 1][(a - 1) * factor.points + orbit[1] + 1] * group.axes[a][k] end
        return sum
      end }
    end
  end
  for _, orbit in ipairs(split.facet_points) do
    columns[#columns + 1] = { orbit = orbit, reversed = 0, entry = function(row)
      return whole[row + 1][d * factor.points + orbit[1] + 1]
    end }
  end
  for c = 1, #columns do split.operand[c] = {} end
  for r = 1, #split.nodes do split.result[r] = {} end

  for block = 0, split.size - 1 do
    local matrix, used = {}, {}
    split.blocks[block + 1] = { matrix = matrix, first_operand = split.operands, first_result = split.results }
    for c, column in ipairs(columns) do
      local part, repeats = takes_part(column.orbit, block ~ column.reversed)
      if part then
        used[#used + 1] = { entry = column.entry, weight = 1 / (split.size * repeats) }
        split.operand[c][(block ~ column.reversed) + 1], split.operands = split.operands, split.operands + 1
      end
    end
    for r, orbit in ipairs(split.nodes) do
      if takes_part(orbit, block) then
        local row = {}
        for c, column in ipairs(used) do
          row[c] = 0.0
          for element, node in ipairs(orbit) do
            row[c] = row[c] + sign(element - 1, block) * column.weight * column.entry(node)
          end
        end
        matrix[#matrix + 1] = row
        split.result[r][block + 1], split.results = split.results, split.results + 1
      end
    end
  end
  for part = 1, split.size do
    for _, places in ipairs(split.operand) do places[part] = places[part] or split.operands end
    for _, places in ipairs(split.result) do places[part] = places[part] or split.results end
  end
  return split
end

return symmetry
