-- Validation of the user's tables, with errors that name the file, the line and the cause.
local source = require "weir.source"

local check = {}

---A place in the case: a chain of keys, and the title by which messages call it.
---@class weir.Place
---@field path (string|integer)[]
---@field title string
---@field dotted string the name by which --set reaches it

---A rule returns the value to use, or raises an error.
---@alias weir.Rule fun(value: any, place: weir.Place): any

---@type weir.Place
check.root = { path = { "case" }, title = "weir.case", dotted = "" }

---The settings of the command line that changed a key, by dotted name.
---@type table<string, string>
check.overridden = {}

---@param place weir.Place
---@param key string|integer
---@return weir.Place
function check.child(place, key)
  local path = table.move(place.path, 1, #place.path, 1, {})
  path[#path + 1] = key
  local dotted = place.dotted == "" and tostring(key) or place.dotted .. "." .. tostring(key)
  return { path = path, title = "'" .. dotted .. "'", dotted = dotted }
end

---The same place, seen as the argument of a constructor such as "weir.box".
---@param place weir.Place
---@param constructor string
---@return weir.Place
function check.inside(place, constructor)
  local path = check.child(place, constructor:match("[^.]*$")).path
  return { path = path, title = constructor, dotted = place.dotted }
end

---@param place weir.Place|string a place, or a "file:line", which stays as it is
---@return string
function check.where(place)
  if type(place) == "string" then return place end
  for name, setting in pairs(check.overridden) do
    if (place.dotted .. "."):sub(1, #name + 1) == name .. "." then
      return source.case_file() .. ": --set " .. setting
    end
  end
  return source.locate(place.path)
end

---Raises an error that is complete as it stands.
---@param where weir.Place|string|nil a place, a "file:line", or nil for the user's running line
---@param format string
---@param ... any
function check.fail(where, format, ...)
  error({ where = where and check.where(where) or source.caller(), message = format:format(...) })
end

---@param a string
---@param b string
---@return integer the number of insertions, deletions, changes and swaps between them
local function distance(a, b)
  local rows = {}
  for i = 0, #a do
    rows[i] = { [0] = i }
    for j = 1, #b do
      local cost = j
      if i > 0 then
        local change = rows[i - 1][j - 1] + (a:byte(i) == b:byte(j) and 0 or 1)
        cost = math.min(change, rows[i - 1][j] + 1, rows[i][j - 1] + 1)
      end
      if i > 1 and j > 1 and a:byte(i) == b:byte(j - 1) and a:byte(i - 1) == b:byte(j) then
        cost = math.min(cost, rows[i - 2][j - 2] + 1)
      end
      rows[i][j] = cost
    end
  end
  return rows[#a][#b]
end

---@generic K
---@param map table<K, any>
---@return K[] keys in a fixed order
function check.keys(map)
  local keys = {}
  for key in pairs(map) do keys[#keys + 1] = key end
  table.sort(keys, function(a, b) return tostring(a) < tostring(b) end)
  return keys
end

---" (did you mean ..?)" if a known name is near, else a list of the known names.
---@param name any
---@param known string[]
---@return string
function check.hint(name, known)
  local text = tostring(name):lower():sub(1, 80)
  local best, nearest = math.max(2, #text // 2 + 1), nil
  for _, candidate in ipairs(known) do
    local gap = distance(text, candidate:lower())
    if #text > 2 and gap > 2 and candidate:lower():find(text, 1, true) then gap = 2 end
    if gap < best and gap < #candidate then best, nearest = gap, candidate end
  end
  if nearest then return (" (did you mean '%s'?)"):format(nearest) end
  return #known == 0 and "" or (" (expected one of: %s)"):format(table.concat(known, ", "))
end

---@param value any
---@return string
function check.show(value)
  if type(value) == "string" then return "the string '" .. value .. "'" end
  if type(value) == "function" then return "a function" end
  if value ~= value then return "NaN" end
  if type(value) ~= "table" then return tostring(value) end
  return rawget(value, "op") and "a traced value" or rawget(value, "constructor") or "a table"
end

---@param expected string
---@param accepts fun(value: any): any
---@return weir.Rule
function check.rule(expected, accepts)
  return function(value, place)
    if not accepts(value) then
      check.fail(place, "%s must be %s, got %s", place.title, expected, check.show(value))
    end
    return value
  end
end

---@param value any
---@return boolean
function check.is_finite(value)
  return type(value) == "number" and value - value == 0
end

check.any = function(value) return value end
check.number = check.rule("a finite number", check.is_finite)
check.extended = check.rule("a number", function(v) return type(v) == "number" and v == v end)
check.positive = check.rule("a positive number", function(v) return check.is_finite(v) and v > 0 end)
check.nonnegative = check.rule("a number, 0 or more", function(v) return check.is_finite(v) and v >= 0 end)
check.boolean = check.rule("true or false", function(v) return type(v) == "boolean" end)
check.table = check.rule("a table", function(v) return type(v) == "table" end)
check.callable = check.rule("a function", function(v) return type(v) == "function" end)
check.text = check.rule("a string", function(v) return type(v) == "string" and v ~= "" and not v:find("\0") end)
check.name = check.rule("a name in UTF-8", function(v)
  return type(v) == "string" and v ~= "" and utf8.len(v) and not v:find("%c")
end)

---@param least integer
---@param most integer
---@return weir.Rule
function check.integer(least, most)
  local rule = check.rule(("a whole number from %d to %d"):format(least, most), function(v)
    return check.is_finite(v) and v % 1 == 0 and v >= least and v <= most
  end)
  return function(value, place) return math.tointeger(rule(value, place)) end
end

---@param choices string[]
---@return weir.Rule
function check.one_of(choices)
  return function(value, place)
    for _, choice in ipairs(choices) do
      if value == choice then return value end
    end
    local hint = check.hint(type(value) == "string" and value or "", choices)
    check.fail(place, "%s cannot be %s%s", place.title, check.show(value), hint)
  end
end

---One rule for values of a Lua type, and another for the rest.
---@param kind string
---@param if_so weir.Rule
---@param otherwise weir.Rule
---@return weir.Rule
function check.if_type(kind, if_so, otherwise)
  return function(value, place) return (type(value) == kind and if_so or otherwise)(value, place) end
end

---@param item weir.Rule
---@param least integer?
---@param most integer?
---@return weir.Rule
function check.list(item, least, most)
  least, most = least or 0, most or math.maxinteger
  return function(value, place)
    check.rule("a list", function(v) return type(v) == "table" and #check.keys(v) == #v end)(value, place)
    if #value < least or #value > most then
      local wanted = least == most and least or #value < least and "at least " .. least or "at most " .. most
      check.fail(place, "%s must have %s entries, got %d", place.title, wanted, #value)
    end
    local result = {}
    for i = 1, #value do result[i] = item(value[i], check.child(place, i)) end
    return result
  end
end

---@alias weir.Field { [1]: weir.Rule, default: any, required: boolean? }

---A table with only the given keys. The result is a copy with the defaults filled in.
---@param fields table<string, weir.Field>
---@return weir.Rule
function check.record(fields)
  return function(value, place)
    check.table(value, place)
    for _, key in ipairs(check.keys(value)) do
      if not fields[key] then
        local hint = check.hint(key, check.keys(fields))
        check.fail(check.child(place, key), "unknown key '%s' in %s%s", tostring(key), place.title, hint)
      end
    end
    local result = {}
    for _, key in ipairs(check.keys(fields)) do
      local field, given = fields[key], value[key]
      if given == nil then given = field.default end
      if given ~= nil then
        result[key] = field[1](given, check.child(place, key))
      elseif field.required then
        check.fail(place, "%s needs the key '%s'", place.title, key)
      end
    end
    return result
  end
end

return check
