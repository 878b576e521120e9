-- The keys `refine` and `adapt` of a case. docs/refinement.md describes them.
local check = require "weir.check"
local limits = require "weir.limits"
local source = require "weir.source"
local terms = require "weir.scheme.terms"

local refining = {}

local ADAPT, REFINE = check.child(check.root, "adapt"), check.child(check.root, "refine")

---The name under which a case's own indicator is among its fields.
refining.INDICATOR = "refinement_indicator"

---@type weir.Rule
refining.refine_rule = check.if_type("function", check.any, check.rule(
  ("a whole number of levels from 0 to %d, or a function(x, y, z) that returns one"):format(limits.levels),
  function(v) return check.is_finite(v) and v % 1 == 0 and v >= 0 and v <= limits.levels end))

local threshold = check.rule("a positive number, since the indicator's magnitude is compared with it",
  function(v) return check.is_finite(v) and v > 0 end)

local adapt_keys = check.record {
  levels = { check.integer(0, limits.levels), required = true },
  indicator = {
    check.rule("a field's name or a function", function(v) return type(v) == "string" or type(v) == "function" end),
  },
  refine_above = { threshold },
  coarsen_below = { threshold },
  every = {
    check.rule("a whole number of steps, 1 or more",
      function(v) return check.is_finite(v) and v % 1 == 0 and v >= 1 and v <= limits.steps end),
  },
  max_cells = { check.integer(1, math.maxinteger >> 10) },
}

---@type weir.Rule
function refining.adapt_rule(value, place)
  if value == false then return nil end
  local options = adapt_keys(value, place)
  local above, below = options.refine_above, options.coarsen_below
  if below and not above and options.indicator then
    check.fail(check.child(place, "coarsen_below"), "with an indicator, 'adapt.coarsen_below' needs 'refine_above'")
  elseif below and below > (above or 1) then
    check.fail(check.child(place, "coarsen_below"), "'adapt.coarsen_below' is %g, but must not exceed %s %g", below,
      above and "'refine_above'," or "the default 'refine_above',", above or 1)
  end
  options.every = options.every and math.tointeger(options.every)
  return options.levels > 0 and options or nil
end

---What src/script/case.c reads.
---@param case table
---@return table? plain nil if the mesh is not refined at all
function refining.describe(case)
  local refine, adapt = case.refine or 0, case.adapt or {}
  if refine == 0 and not case.adapt then return nil end
  if adapt.every and case.time.steady then
    check.fail(check.child(ADAPT, "every"), "a steady run has no 'adapt.every'; it adapts whenever it has settled")
  end
  if type(refine) == "number" and case.adapt and refine >= adapt.levels then
    check.fail(check.child(ADAPT, "levels"),
      "'adapt.levels' counts from the mesh as it is given, so it must exceed 'refine', which is %d", refine)
  end
  return {
    where = check.where(case.adapt and ADAPT or REFINE), hanging = case.adapt ~= nil or type(refine) == "function",
    everywhere = type(refine) == "number" and math.tointeger(refine) or nil,
    levels = adapt.levels, every = adapt.every, max_cells = adapt.max_cells,
    refine_above = adapt.refine_above, coarsen_below = adapt.coarsen_below,
  }
end

---@param case table
---@return weir.Request? indicator if the case has its own
function refining.indicator(case)
  local value = case.adapt and case.adapt.indicator
  return value and { name = refining.INDICATOR, value = value, place = check.child(ADAPT, "indicator") } or nil
end

---Refuses a term whose own passes would need mortars of their own.
---@param case table
---@param model table
function refining.check_terms(case, model)
  local plain = refining.describe(case)
  for _, term in ipairs(plain and plain.hanging and terms.of(model).list or {}) do
    for _, pass in ipairs(term.passes or {}) do
      if pass.across then
        check.fail(plain and plain.where, "the term '%s' reads across faces in its pass '%s', which it cannot do at "
          .. "hanging ones; it works only with a 'refine' that is a number", term.name, pass.name)
      end
    end
  end
end

---The level that a case's function `refine` asks for at a point.
---@param refine function
---@param ... number the point
---@return integer
function refining.level_at(refine, ...)
  local level = refine(...)
  if not (check.is_finite(level) and level >= 0 and level < limits.levels + 1) then
    check.fail(source.definition(refine),
      "'refine' must return a number of levels from 0 to %d, but at (%s) it returns %s",
      limits.levels, table.concat({ ... }, ", "), check.show(level))
  end
  return math.floor(level) --[[@as integer]]
end

return refining
