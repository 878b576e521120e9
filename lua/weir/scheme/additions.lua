-- Puts a term's own fields and passes among those of the scheme, and refuses any that would give a wrong result.
local has = require("weir.scheme.tables").has
local present = require("weir.scheme.tables").present

local additions = {}

local PLACES = { "node", "cell", "face", "batch", "group", "private", "local" }
local STAGES = { "advancing", "combining", "finding_rates" }

---@param term weir.Term
---@param message string
---@param ... any
local function refuse(term, message, ...)
  error(("term '%s': " .. message):format(term.name, ...), 0)
end

---@param fields table<string, weir.FieldDeclaration>
---@param field weir.FieldDeclaration
---@param term weir.Term
function additions.field(fields, field, term)
  if fields[field.name] then refuse(term, "the name of its field '%s' is taken", field.name) end
  if not has(PLACES, field.place) then
    refuse(term, "the place of its field '%s' must be one of %s", field.name, table.concat(PLACES, ", "))
  end
  field.of_a_term, fields[field.name] = not field.from_host, field
end

---@param passes weir.Pass[]
---@param fields table<string, weir.FieldDeclaration>
---@param pass weir.Pass
---@param term weir.Term
---@param first string the scheme's first pass
---@param recipe weir.Recipe
function additions.pass(passes, fields, pass, term, first, recipe)
  for _, other in ipairs(passes) do
    if other.name == pass.name then refuse(term, "the name of its pass '%s' is taken", pass.name) end
  end
  if pass.when and not has(STAGES, pass.when) then
    refuse(term, "the 'when' of its pass '%s' must be nil or one of %s", pass.name, table.concat(STAGES, ", "))
  end
  for _, name in ipairs(pass.across or {}) do
    if fields[name] and fields[name].place ~= "node" then
      refuse(term, "its pass '%s' reads '%s' across faces, which only a node field allows", pass.name, name)
    end
  end
  -- Earlier, find_sources would overwrite what it adds. Later, nothing would read it.
  if has(pass.writes, "gain") and pass.before ~= "update" then
    refuse(term, 'its pass \'%s\' adds to \'gain\', so it needs before = "update"', pass.name)
  end
  local before = pass.before or first
  -- A pass that the scheme repeats ends the stage in its last place.
  for i = before == "find_rates" and #passes or 1, #passes do
    local other = passes[i]
    if other.name == before or other.alias == before then
      -- It takes over the start of the other's kernel.
      local placed = setmetatable({ kernel = other.kernel, over = other.over }, { __index = pass })
      for _, more in ipairs(present(pass[recipe.schedule], recipe.model.steady and pass.steady)) do
        for use, names in pairs(more) do
          placed[use] = table.move(names, 1, #names, #placed[use] + 1, { table.unpack(placed[use]) })
        end
      end
      other.kernel, other.over = nil, nil
      return table.insert(passes, i, placed)
    end
  end
  refuse(term, "its pass '%s' goes before '%s', which this stage does not have", pass.name, pass.before)
end

---Refuses a pass that reads a term's field before any pass has written it.
---@param passes weir.Pass[]
---@param fields table<string, weir.FieldDeclaration>
function additions.check_order(passes, fields)
  local written = {}
  for _, pass in ipairs(passes) do
    for _, use in ipairs { "reads", "across" } do
      for _, name in ipairs(pass[use] or {}) do
        if fields[name] and fields[name].of_a_term and not written[name] then
          error(("pass '%s' reads '%s', which no earlier pass writes"):format(pass.name, name), 0)
        end
      end
    end
    for _, name in ipairs(pass.writes) do written[name] = true end
  end
end

return additions
