-- The text of the user's scripts, kept so that an error can name the line of a key in a table,
-- which Lua itself does not record.
local source = {}

---@class weir.Token
---@field text string
---@field kind "name"|"string"|"other"
---@field line integer

---@type { path: string, text: string, tokens: weir.Token[]? }[]
local files = {}

---@param text string
---@param at integer
---@return integer last the token's last byte
---@return string? kind nil for space and comments
local function scan(text, at)
  local comment, level = text:match("^(%-?%-?)%[(=*)%[", at)
  if comment and comment ~= "-" then
    local _, last = text:find("]" .. level .. "]", at, true)
    return last or #text, comment == "" and "string" or nil
  end
  local blank = text:match("^%s+", at) or text:match("^%-%-[^\n]*", at)
  if blank then return at + #blank - 1, nil end
  local quote = text:match("^['\"]", at)
  if quote then
    local last = at + 1
    while last < #text and text:sub(last, last) ~= quote do
      last = last + (text:sub(last, last) == "\\" and 2 or 1)
    end
    return last, "string"
  end
  local name = text:match("^[%a_][%w_]*", at)
  if name then return at + #name - 1, "name" end
  return at + #(text:match("^%d[%w.]*", at) or text:match("^[=~<>]=", at) or " ") - 1, "other"
end

---@param file { text: string, tokens: weir.Token[]? }
---@return weir.Token[]
local function tokens_of(file)
  if file.tokens then return file.tokens end
  local tokens, at, line = {}, 1, 1
  while at <= #file.text do
    local last, kind = scan(file.text, at)
    local text = file.text:sub(at, last)
    if kind then
      tokens[#tokens + 1] = { text = kind == "string" and text:sub(2, -2) or text, kind = kind, line = line }
    end
    line = line + select(2, text:gsub("\n", ""))
    at = last + 1
  end
  file.tokens = tokens
  return tokens
end

---The numbers of the lines on which some script may have `==` or `~=`.
---@type table<integer, true>
source.may_compare = {}

---Registers a script. The first is the case file.
---@param path string
---@param text string
function source.add(path, text)
  files[#files + 1] = { path = path, text = text }
  local line = 0
  for content in text:gmatch("[^\n]*") do
    line = line + 1
    if content:find("[=~]=") then source.may_compare[line] = true end
  end
end

---@return string
function source.case_file()
  return files[1].path
end

---The tokens of a chunk, or nil if it is not one of the user's.
---@param chunk string as in debug.getinfo().source
---@return weir.Token[]?
function source.tokens(chunk)
  for _, file in ipairs(files) do
    if "@" .. file.path == chunk then return tokens_of(file) end
  end
  return nil
end

---The strings that the scripts write as the first argument of a function with this name.
---@param name string
---@return table<string, true> written
---@return boolean computed some use of the name is not of that form
function source.literal_arguments(name)
  local written, computed = {}, false
  for _, file in ipairs(files) do
    local tokens = tokens_of(file)
    for i, token in ipairs(tokens) do
      if token.kind == "name" and token.text == name then
        local open, first, after = table.unpack(tokens, i + 1, i + 3)
        if after and open.text == "(" and first.kind == "string" and after.text:find("^[,)]$") then
          written[first.text] = true
        else
          computed = true
        end
      end
    end
  end
  return written, computed
end

---Whether some script has this string written out.
---@param text string
---@return boolean
function source.has_string(text)
  for _, file in ipairs(files) do
    for _, token in ipairs(tokens_of(file)) do
      if token.kind == "string" and token.text == text then return true end
    end
  end
  return false
end

---"file:line" of the innermost running function that the user wrote.
---@return string?
function source.caller()
  for level = 2, 200 do
    local info = debug.getinfo(level, "Sl")
    if not info then break end
    if source.tokens(info.source) then return info.source:sub(2) .. ":" .. info.currentline end
  end
  return nil
end

---"file:line" of a function's definition, if the user wrote it.
---@param fn function
---@return string?
function source.definition(fn)
  local info = debug.getinfo(fn, "S")
  return source.tokens(info.source) and info.source:sub(2) .. ":" .. info.linedefined or nil
end

---The key that token `i` assigns in a table constructor, as `key =` or `["key"] =`.
---@param tokens weir.Token[]
---@param i integer
---@return string?
local function key_at(tokens, i)
  local after = tokens[i + 1] and tokens[i + 1].text
  if tokens[i].kind == "name" and after == "=" then return tokens[i].text end
  if after == "]" and tokens[i + 2] and tokens[i + 2].text == "=" then return tokens[i].text end
  return nil
end

---Calls visit(labels, line) for each key and each table. `labels` holds the keys and constructor
---names that enclose it, outermost first, and ends with its own. List items go by position.
---@param tokens weir.Token[]
---@param visit fun(labels: string[], line: integer)
local function walk(tokens, visit)
  local labels, open = {}, { { depth = 0, items = 0 } }
  for i, token in ipairs(tokens) do
    local scope, key = open[#open], key_at(tokens, i)
    if key then
      table.move({}, 1, #labels, scope.depth + 1, labels)
      labels[scope.depth + 1] = key
      visit(labels, token.line)
    elseif token.kind == "other" and token.text == "{" then
      local before = tokens[i - 1] or token
      if before.text == "(" then before = tokens[i - 2] or token end
      if before.text == "{" or before.text == "," then
        scope.items = scope.items + 1
        table.move({}, 1, #labels, scope.depth + 1, labels)
        labels[#labels + 1] = tostring(scope.items)
      elseif before.kind == "name" then
        labels[#labels + 1] = before.text
      end
      visit(labels, token.line)
      open[#open + 1] = { depth = #labels, items = 0 }
    elseif token.kind == "other" and token.text == "}" and #open > 1 then
      open[#open] = nil
    end
  end
end

---"file:line" of the key that best fits a path such as { "case", "limiter", "method" }. Where the
---key is written nowhere, that of the nearest table around it.
---@param path (string|integer)[]
---@return string
function source.locate(path)
  for length = #path, 1, -1 do
    local best, place = 0, nil
    for _, file in ipairs(files) do
      walk(tokens_of(file), function(labels, line)
        if labels[#labels] ~= tostring(path[length]) then return end
        local enclosing, score = {}, 1
        for i = 1, #labels - 1 do enclosing[labels[i]] = true end
        for i = 1, length - 1 do score = score + (enclosing[tostring(path[i])] and i or 0) end
        if score > best then best, place = score, file.path .. ":" .. line end
      end)
    end
    if place then return place end
  end
  return files[1].path .. ":1"
end

return source
