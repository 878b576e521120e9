-- Composes a stage: fuses the passes into kernels, and finds the buffers and exchanges that they need.
local additions = require "weir.scheme.additions"
local declare_fields = require "weir.scheme.fields"
local declare_observers = require "weir.scheme.observers"
local declare_passes = require("weir.scheme.passes").of_stage
local relaxes = require("weir.scheme.passes").relaxes
local runge_kutta = require "weir.scheme.runge_kutta"
local tables = require "weir.scheme.tables"
local terms = require "weir.scheme.terms"

local has = tables.has

local plan = {}

---One of the fields that a pass is given.
---@class weir.Argument
---@field name string
---@field field weir.FieldDeclaration
---@field written boolean

---@class weir.BoundPass: weir.Pass
---@field arguments weir.Argument[]

---Passes that are fused. A kernel goes over each block once.
---@class weir.Kernel
---@field name string
---@field phase integer ranks exchange face values between phases
---@field library boolean
---@field observer boolean it is no part of a stage
---@field over string|false the list of the blocks that it goes over, if not all
---@field repeated boolean a later kernel runs its passes again, so it reports only the blocks that it went over
---@field passes weir.BoundPass[]
---@field fields weir.FieldDeclaration[] all that its passes use
---@field written table<string, boolean> by the field's name

---@param field weir.FieldDeclaration
---@return boolean
local function is_stored(field)
  return field.place ~= "private" and field.place ~= "local"
end

---Whether any term adds to the field `gain`.
---@param used weir.Terms
---@return boolean
function plan.has_sources(used)
  for _, term in ipairs(used.list) do
    for _, pass in ipairs(term.passes or {}) do
      if has(pass.writes, "gain") then return true end
    end
  end
  return #used.with.source > 0
end

---The scheme's own fields and passes, with those of the terms.
---@param recipe weir.Recipe
---@param kind weir.Kind
---@param used weir.Terms
---@return table<string, weir.FieldDeclaration> fields by name
---@return weir.Pass[] passes
local function declare(recipe, kind, used)
  local fields, passes = {}, declare_passes(recipe, kind, plan.has_sources(used))
  for _, field in ipairs(declare_fields(recipe, kind)) do fields[field.name] = field end
  for _, term in ipairs(used.list) do
    for _, field in ipairs(term.fields and term.fields(recipe) or {}) do additions.field(fields, field, term) end
  end
  local first = passes[1].name
  for _, term in ipairs(used.list) do
    for _, pass in ipairs(term.passes or {}) do additions.pass(passes, fields, pass, term, first, recipe) end
  end
  additions.check_order(passes, fields)
  for _, pass in ipairs(declare_observers(recipe, kind)) do table.insert(passes, pass) end
  return fields, passes
end

---@param pass weir.Pass
---@param fields table<string, weir.FieldDeclaration>
---@return weir.BoundPass
local function bind(pass, fields)
  local bound = { name = pass.name, when = pass.when or false, arguments = {} }
  for _, use in ipairs { "reads", "across", "writes" } do
    for _, name in ipairs(pass[use] or {}) do
      local field = fields[name] or error(("pass '%s' uses the undeclared field '%s'"):format(pass.name, name), 0)
      table.insert(bound.arguments, { name = use == "across" and "all_" .. name or name, field = field,
        written = use == "writes" })
    end
  end
  return bound
end

---The fields that pass `i` writes and a later one reads across faces. No cell may go on until all have them.
---@param passes weir.Pass[]
---@param i integer
---@return string[]
local function sent_after(passes, i)
  local sent = {}
  for _, name in ipairs(passes[i].writes) do
    for later = i + 1, #passes do
      if has(passes[later].across, name) and not has(sent, name) then table.insert(sent, name) end
    end
  end
  return sent
end

---@param kernel weir.Kernel
---@param pass weir.BoundPass
local function add_pass(kernel, pass)
  table.insert(kernel.passes, pass)
  for _, argument in ipairs(pass.arguments) do
    local field = argument.field
    if not (is_stored(field) or field.set_up or argument.written or kernel.written[field.name]) then
      error(("pass '%s' reads '%s', which no earlier pass of its kernel writes. A kernel ends at a pass whose field is "
        .. "later read across faces, so such a pass goes first, with no 'before'"):format(pass.name, field.name), 0)
    end
    if not has(kernel.fields, field) then table.insert(kernel.fields, field) end
    kernel.written[field.name] = kernel.written[field.name] or argument.written
  end
end

---@param recipe weir.Recipe
---@param kind weir.Kind
---@param used weir.Terms
---@return weir.Kernel[] kernels
---@return weir.FieldDeclaration[][] sent for each phase, the fields that the ranks then exchange
function plan.kernels(recipe, kind, used)
  local fields, passes = declare(recipe, kind, used)
  local kernels, sent, taken = {}, {}, {}
  local kernel ---@type weir.Kernel?
  for i, pass in ipairs(passes) do
    if not kernel or pass.kernel or pass.library then
      local name = pass.kernel or pass.library and pass.name or "stage"
      taken[name] = (taken[name] or 0) + 1
      kernel = {
        name = taken[name] > 1 and name .. taken[name] or name, phase = #sent, library = pass.library or false,
        over = pass.over or false, observer = pass.observer or false, repeated = false,
        passes = {}, fields = {}, written = {},
      }
      if pass.over then kernel.fields[1], kernel.written[pass.over] = fields[pass.over], true end -- it empties the list
      if pass.library then kernels[#kernels].repeated = true end
      table.insert(kernels, kernel)
    end
    add_pass(kernel, bind(pass, fields))
    local ends_phase = sent_after(passes, i)
    if #ends_phase > 0 then sent[#sent + 1] = tables.map(ends_phase, function(name) return fields[name] end) end
    if #ends_phase > 0 or pass.library then kernel = nil end
  end
  -- This stage's `next` is the following stage's `state`.
  table.insert(sent, { fields.next })
  return kernels, sent
end

---The buffers that a kernel takes after the states and those of step control, in order.
---@param kernel weir.Kernel
---@return weir.FieldDeclaration[]
function plan.buffers(kernel)
  local buffers = {}
  for _, field in ipairs(kernel.fields) do
    if is_stored(field) and not field.register then table.insert(buffers, field) end
  end
  return buffers
end

---A field on the mortars, which a kernel of its own fills.
---@class weir.MortarField: weir.FieldDeclaration
---@field phase integer the first in which it is read, at whose start it is filled
---@field observer string|false an observer that reads it too
---@field read weir.FieldDeclaration|false that of its `from`

---@param kernels weir.Kernel[] of any kind of cell
---@return weir.MortarField[]
function plan.mortar_fields(kernels)
  local list, seen = {}, {}
  for _, kernel in ipairs(kernels) do
    for _, field in ipairs(kernel.fields) do
      if field.place == "mortar" and not seen[field.name] then
        list[#list + 1] = setmetatable({ phase = kernel.phase, observer = false }, { __index = field })
        seen[field.name] = list[#list]
      elseif field.place == "mortar" and kernel.observer then
        seen[field.name].observer = kernel.name
      end
      seen[field.name] = seen[field.name] or field
    end
  end
  for _, field in ipairs(list) do field.read = field.from and seen[field.from] or false end
  return list
end

---@param field weir.MortarField
---@return table kernel as the host launches it
local function mortar_kernel(field)
  local buffers = tables.present({ name = "constants" }, { name = "rotations" }, field.read, { name = field.name })
  return { name = field.kernel, phase = field.phase, observer = field.observer or nil, buffers = buffers }
end

---For each rate, in the order of kernels/shared.h: what dt x rate is at a CFL number of 1, and what is stable.
---@param recipe weir.Recipe
---@return { scale: number, divisor: number, stable: number }[]
local function step_limits(recipe)
  local p, method = recipe.order, runge_kutta.methods[recipe.time_method]
  local longer, courant = method.longer, runge_kutta.stable_courant[p]
  local decay = method.stable_decay / runge_kutta.diffusion_radius[p]
  -- The narrowest subcell shrinks with the square of the order.
  local divisor = math.max(2 * p + 1, recipe.shock_capturing ~= "none" and 0.4 * p * (p + 1) or 0)
  return {
    { scale = longer, divisor = divisor, stable = longer * courant },
    -- Other methods gain less on an oscillation than on upwind DG, but at least 0.85 as much.
    { scale = longer, divisor = 1, stable = math.max(1, 0.85 * longer) * runge_kutta.stable_source },
    -- A CFL number takes the same share of diffusion's stable step as of the waves'.
    { scale = decay / courant, divisor = 2 * p + 1, stable = decay },
  }
end

---What the host needs to allocate and run a stage. src/codegen/plan.c reads it.
---@param recipe weir.Recipe
---@return table
function plan.for_host(recipe)
  local used = terms.of(recipe.model, recipe.limit_only)
  local stages, registers = runge_kutta.rows(recipe.time_method, relaxes(recipe))
  local result = {
    stages = stages, registers = registers, step_limits = step_limits(recipe), kinds = {},
    -- A source, diffusion or an unsteady boundary can make waves that the state before the step gave no sign of.
    rates_may_grow = plan.has_sources(used) or recipe.model.diffusion ~= nil or recipe.model.unsteady ~= nil
      or relaxes(recipe),
  }
  for k, kind in ipairs(recipe.kinds) do
    local kernels, sent = plan.kernels(recipe, kind, used)
    local planned = { kernels = {}, buffers = {} }
    for i, kernel in ipairs(kernels) do
      local buffers = plan.buffers(kernel)
      planned.kernels[i] = {
        name = kind.prefix .. kernel.name, phase = kernel.phase, library = kernel.library, buffers = buffers,
        listed = kernel.over and true, observer = kernel.observer and kernel.name,
      }
      for _, field in ipairs(buffers) do
        if not has(planned.buffers, field) then table.insert(planned.buffers, field) end
      end
    end
    result.sent, result.kinds[k] = sent, planned
    result.mortars = { kernels = tables.map(plan.mortar_fields(kernels), mortar_kernel) }
  end
  return result
end

return plan
