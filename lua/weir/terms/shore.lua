-- The system's `shore`: what is done in the cells where its fluid runs dry. See templates/terms/settle_shore.cl.
local check = require "weir.check"
local tables = require "weir.scheme.tables"

-- A cell is dry if its mean depth is under this share of the rise of its bed.
local FILM = 1e-4

---@param system weir.System
---@param tracer weir.Tracer
---@return integer constraint from 0: the one that keeps the depth from being negative
local function find_bound(system, tracer)
  for i, constraint in ipairs(system.constraints) do
    local rests = constraint.min == 0 and constraint.floor == 0 and not constraint.strict
    if rests and system:scalar(constraint.value, "a constraint", tracer.state) == tracer.state[system.shore.depth] then
      return i - 1
    end
  end
  error(check.fail(check.child(system.place, "shore"),
    "a 'shore' needs a constraint on '%s' itself, with min = 0 and no floor", system.shore.depth))
end

---@type weir.Term
return {
  trace = function(case, system, tracer)
    if not system.shore then return end
    local function number(name) return name and tables.place(system.variables, name) - 1 end
    local bed = system.shore.bed
    tracer.model.shore = {
      depth = number(system.shore.depth), constraint = find_bound(system, tracer), bed = number(bed),
      still_depth = number(bed and "still_depth"), still_surface = number(bed and "still_surface"),
      film = FILM, samples = bed and math.tointeger(((case.order + 2) // 2 * 2) ^ system.dimension) or 0,
    }
  end,
  hooks = function(model) return model.shore and {} end,
  -- src/analysis/auxiliary.h describes it.
  fields = function(recipe)
    local width = 1 + 2 * recipe.model.shore.samples
    return { { name = "basin", place = "cell", type = "vreal", width = width, from_host = true } }
  end,
  passes = {
    {
      name = "settle_shore", before = "limit",
      reads = { "geometry", "constants", "basin" }, writes = { "next", "report" }, cpu = { writes = { "range" } },
    },
  },
}
