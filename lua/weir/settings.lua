-- weir.param, and the NAME=VALUE settings of the command line.
local check = require "weir.check"
local source = require "weir.source"
local time = require "weir.time"

local settings = {}

---@type { name: string, text: string, whole: string }[]
local given = {}
---@type table<string, true>
local declared = {}
---Those of `given` that name neither a key nor, so far, a parameter. A function of the case may yet ask for them.
---@type { name: string, text: string, whole: string }[]
local pending = {}
---@type string[]
local case_keys = {}

---@param list string[]
function settings.take(list)
  for i, whole in ipairs(list) do
    local name, text = whole:match("^%s*([^=]-)%s*=%s*(.-)%s*$")
    if not name or name == "" or text == "" then
      check.fail(source.case_file(), "--set takes NAME=VALUE, got '%s'", whole)
    end
    given[i] = { name = name, text = text, whole = whole }
  end
end

---A number, a boolean, a quoted string or a Lua table if the text is one; else the text itself.
---@param text string
---@return any
local function parse(text)
  if text == "true" or text == "false" then return text == "true" end
  if text:find("^[{'\"]") then
    local ok, value = pcall(load("return " .. text, "=--set", "t", { math = math }) or error)
    if ok then return value end
  end
  return tonumber(text) or text
end

---A value that --set NAME=VALUE can change. It keeps the type of its default.
---@generic T
---@param name string
---@param default T
---@return T
function settings.param(name, default)
  if type(name) ~= "string" then check.fail(nil, "weir.param takes a name and a default value") end
  declared[name] = true
  local value = default
  for _, setting in ipairs(given) do
    if setting.name == name then
      value = parse(setting.text)
      if type(default) == "string" and type(value) ~= "string" then value = setting.text end
      if default ~= nil and type(value) ~= type(default) then
        check.fail(nil, "--set %s: parameter '%s' must be a %s", setting.whole, name, type(default))
      end
    end
  end
  return value
end

---A shallow copy, so that a table which the script uses twice changes in one place only.
---@param original table
---@return table
local function copy(original)
  local result = {}
  for key, value in pairs(original) do result[key] = value end
  return result
end

---@param case table
---@param setting { name: string, text: string, whole: string }
local function assign(case, setting)
  local where = source.case_file() .. ": --set " .. setting.whole
  local holder, reached = case, ""
  for part, dot in setting.name:gmatch("([^.]*)(%.?)") do
    local key = part:find("^%d+$") and tonumber(part) or part
    reached = reached .. part
    if dot == "" or holder[key] == nil then check.overridden[reached] = setting.whole end
    if dot == "" then
      holder[key] = parse(setting.text)
      return
    end
    if holder[key] ~= nil and type(holder[key]) ~= "table" then
      check.fail(where, "'%s' is %s, so it has no keys", reached, check.show(holder[key]))
    end
    holder[key] = copy(holder[key] or {})
    holder = holder[key]
    if holder.constructor then
      holder.options = copy(holder.options)
      holder = holder.options
    end
    reached = reached .. "."
  end
end

---@param setting { name: string, text: string, whole: string }
local function refuse(setting)
  local known = copy(declared)
  for _, key in ipairs(case_keys) do known[key] = true end
  for name in pairs((source.literal_arguments("param"))) do known[name] = known[name] or name ~= setting.name or nil end
  check.fail(source.case_file(), "--set %s: '%s' is neither a parameter nor a case key%s", setting.whole,
    setting.name, check.hint(setting.name:match("^[^.]*"), check.keys(known)))
end

---Applies the settings that are not parameters to the case's keys.
---@param case table
---@param keys string[] the keys that a case may have
function settings.apply(case, keys)
  case_keys = keys
  local is_key = {}
  for _, key in ipairs(keys) do is_key[key] = not declared[key] end
  for _, setting in ipairs(given) do
    if not declared[setting.name] and is_key[setting.name:match("^[^.]*")] then
      assign(case, setting)
      for _, rival in ipairs(time.rivals[setting.name:match("^time%.(.*)")] or {}) do case.time[rival] = nil end
    elseif not declared[setting.name] then
      local written, computed = source.literal_arguments("param")
      if not written[setting.name] and not computed then refuse(setting) end
      table.insert(pending, setting)
    end
  end
end

---For each setting that was left pending, whether a function has since asked for it.
---@param restarting boolean then `initial` is not called, so it is enough that a script has the name
---@return boolean[]
function settings.used(restarting)
  local used = {}
  for i, setting in ipairs(pending) do
    used[i] = declared[setting.name] or restarting and source.has_string(setting.name)
  end
  return used
end

---@param index integer among the pending settings, from 0
function settings.refuse(index)
  refuse(pending[index + 1])
end

return settings
