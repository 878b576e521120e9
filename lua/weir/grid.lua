-- weir.grid: a raster in the ESRI ASCII format, as a function of x and y.
local check = require "weir.check"
local has = require("weir.scheme.tables").has

local KEYS = {
  "ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value",
}

---@class weir.Raster
---@field file string
---@field header table<string, number>
---@field values number[] by rows from the north; NaN where there is none

---Some locales write a decimal comma. Spaces part the values, so it can mean nothing else.
---@param word string
---@return number?
local function read_number(word)
  local lower = word:lower()
  if lower == "nan" or lower == "-nan" then return 0 / 0 end
  local value = not lower:find("x") and tonumber((word:gsub("^([^,.]*),([^,.]+)$", "%1.%2"))) or nil
  return check.is_finite(value) and value + 0.0 or nil
end

---@param file string
---@return string
local function read_text(file)
  local stream, problem = io.open(file, "rb")
  local text = stream and stream:read("a")
  if stream then stream:close() end
  if not text then
    error(check.fail(nil, "cannot read the grid '%s':%s", file, (problem or ": it is a folder"):match("[^:]*$")))
  elseif text:find("^\xFF\xFE") or text:find("^\xFE\xFF") then
    check.fail(file .. ":1", "this grid is in UTF-16; save it as ASCII or UTF-8")
  elseif text:find("\0", 1, true) then
    check.fail(file .. ":1", "this is not an ESRI ASCII grid; convert it, as with gdal_translate -of AAIGrid")
  end
  return (text:gsub("^\xEF\xBB\xBF", ""):gsub("\r\n?", "\n"))
end

---@param raster weir.Raster
---@param line string
---@param where string
local function read_header_line(raster, line, where)
  local word, rest = line:match("^%s*(%S+)%s*(.-)%s*$")
  local key, value = word:lower():gsub("centre$", "center"), read_number(rest)
  if not has(KEYS, key) then
    check.fail(where, "unknown key '%s' in an ESRI ASCII grid's header%s", word:sub(1, 40), check.hint(key, KEYS))
  elseif raster.header[key] then
    check.fail(where, "the header has '%s' twice", word)
  elseif not value or value ~= value and key ~= "nodata_value" then
    check.fail(where, "'%s' must be a number, got '%s'", word, rest:sub(1, 40))
  elseif (key == "ncols" or key == "nrows") and (value < 1 or value % 1 ~= 0 or value > 1e9) then
    check.fail(where, "'%s' must be a whole number from 1 up, got %s", word, rest)
  elseif (key == "cellsize" or key == "dx" or key == "dy") and value <= 0 then
    check.fail(where, "'%s' must be positive, got %s", word, rest)
  end
  raster.header[key] = value
end

---@param file string
---@return weir.Raster
local function read_raster(file)
  local raster, number, count = { file = file, header = {}, values = {} }, 0, 0
  for line in read_text(file):gmatch("([^\n]*)\n?") do
    number = number + 1
    local first = line:match("%S+")
    if count == 0 and first and not read_number(first) and not first:find("^[-+.%d]") then
      read_header_line(raster, line, file .. ":" .. number)
    else
      -- A gap's mark may have been written with fewer digits in one place than in the other.
      local gap = raster.header.nodata_value or math.huge
      for word in line:gmatch("[^%s\26]+") do
        local value = read_number(word) or check.fail(file .. ":" .. number,
          "expected numbers with spaces between them, got '%s'", word:sub(1, 40))
        count = count + 1
        raster.values[count] = (value == gap or math.abs(value / gap - 1) < 1e-6) and 0 / 0 or value
      end
    end
  end
  return raster
end

---The number of cells along an axis, their size, and the centre of the first.
---@param raster weir.Raster
---@param axis "x"|"y"
---@param count_key string
---@return { name: string, count: integer, size: number, first: number }
local function read_axis(raster, axis, count_key)
  local header, where = raster.header, raster.file .. ":1"
  local function one_of(key, other)
    if header[key] and header[other] then check.fail(where, "the header has both '%s' and '%s'", key, other) end
    return header[key] or header[other] or check.fail(where, "an ESRI ASCII grid's header needs '%s'", key)
  end
  local count, size = one_of(count_key, ""), one_of("cellsize", "d" .. axis)
  local first = one_of(axis .. "llcorner", axis .. "llcenter") + (header[axis .. "llcorner"] and size / 2 or 0)
  return { name = axis, count = math.tointeger(count), size = size, first = first }
end

---Between the cells' centres it is bilinear. Beyond the outermost it is level, as far as the grid's edge.
---@param file string relative to the case
---@return fun(x: number, y: number): number
return function(file)
  if type(file) ~= "string" then check.fail(nil, "weir.grid takes a file's name, got %s", check.show(file)) end
  local raster = read_raster(file)
  local columns, rows = read_axis(raster, "x", "ncols"), read_axis(raster, "y", "nrows")
  if #raster.values ~= columns.count * rows.count then
    check.fail(file .. ":1", "the header promises %d rows of %d values, but the grid has %d values", rows.count,
      columns.count, #raster.values)
  end
  local function locate(axis, coordinate)
    local place = (coordinate - axis.first) / axis.size
    if not (place >= -0.501 and place <= axis.count - 0.499) then
      check.fail(file, "the grid covers %s from %.12g to %.12g, but the mesh needs it at %s=%.12g", axis.name,
        axis.first - axis.size / 2, axis.first + (axis.count - 0.5) * axis.size, axis.name, coordinate)
    end
    place = math.max(0, math.min(place, axis.count - 1))
    return math.floor(place), place % 1
  end
  ---The value a share of the way to the next column. A cell that has no share need not exist.
  local function along_row(row, column, share)
    local first = (rows.count - 1 - row) * columns.count + column + 1
    for k = first, share > 0 and first + 1 or first do
      if raster.values[k] ~= raster.values[k] then
        check.fail(file, "the grid has no data in row %d, column %d, where the mesh needs it; fill that gap",
          rows.count - row, column + 1 + k - first)
      end
    end
    return raster.values[first] + (share > 0 and share * (raster.values[first + 1] - raster.values[first]) or 0)
  end
  return function(x, y)
    if type(x) ~= "number" or type(y) ~= "number" then
      check.fail(file, "a grid is a plain function of x and y, so it needs a 2D mesh and cannot be traced")
    end
    local column, east = locate(columns, x)
    local row, north = locate(rows, y)
    local south = along_row(row, column, east)
    return south + (north > 0 and north * (along_row(row + 1, column, east) - south) or 0)
  end
end
