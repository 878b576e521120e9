-- The passes of a stage, in order, with the fields that each reads and writes. A pass is the function `@<name>` of a
-- template, and it can reach no field but these.

---@class weir.Pass
---@field name string
---@field reads string[]
---@field across string[]? node fields that it reads in neighbouring cells too; it gets each whole, as `all_<name>`
---@field writes string[] it may read these as well
---@field when "advancing"|"combining"|"finding_rates"? the stages in which it runs; by default all
---@field kernel string? it starts a kernel of this name, rather than joining that of the pass before
---@field cell_per_item boolean? on the gpu schedule, that kernel gives each work-item a whole cell
---@field library boolean? CLBlast runs it, between two kernels
---@field before string? for a term's own pass: the pass that it goes in front of; by default the scheme's first

---@param ... any entries, of which false and nil are left out
---@return any[]
local function present(...)
  local list = {}
  for i = 1, select("#", ...) do list[#list + 1] = select(i, ...) or nil end
  return list
end

---The pass that takes in the extremes one face further from each cell. The last one finds the local bounds.
---@param model table
---@param step integer from 1
---@return weir.Pass|false
local function widen_extremes(model, step)
  local hops = math.max(model.dimension, 2)
  local last, known = step == hops, "extremes" .. step
  return #model.local_bounds > 0 and step <= hops and {
    name = last and "find_local_bounds" or "widen_extremes" .. step,
    reads = present(known, last and "base", "links", "records", "node_lists"), across = { known },
    writes = { last and "local_bounds" or "extremes" .. step + 1 },
  }
end

---@param recipe weir.Recipe
---@param kind weir.Kind
---@param has_sources boolean
---@return weir.Pass[]
return function(recipe, kind, has_sources)
  local gpu, cpu = recipe.schedule == "gpu", recipe.schedule == "cpu"
  local equations, capturing = not recipe.limit_only, recipe.shock_capturing ~= "none"
  local gain, jump = has_sources and "gain", recipe.shock_capturing == "blend" and "jump"
  local model, local_bounds = recipe.model, #recipe.model.local_bounds > 0 and "local_bounds"

  local load_tile = gpu and equations and { name = "load_tile", reads = { "state" }, writes = { "tile" } }
  local face_fluxes = equations and {
    name = "find_face_fluxes",
    reads = present("state", "geometry", "constants", "links", "records", "node_lists", "rotations", gpu and "tile"),
    across = { "state" },
    writes = present("face_fluxes", jump, cpu and "kept_fluxes", "report"),
  }
  -- With CLBlast, a first kernel writes the operands of the dense operator, and the update takes their product.
  local export = kind.clblast and {
    name = "export_operands", when = "advancing",
    reads = { "state", "geometry", "constants", "face_fluxes" },
    writes = present("operands", gpu and "tile"),
  }
  local multiply = kind.clblast and {
    name = "multiply", library = true, reads = { "operands" }, writes = { "products" },
  }
  return present(
    local_bounds and {
      name = "find_extremes", reads = { "state", "geometry", "constants", "links", "records", "node_lists" },
      across = { "state" }, writes = { "extremes1" },
    },
    widen_extremes(model, 1), widen_extremes(model, 2), widen_extremes(model, 3),
    export and load_tile, export and face_fluxes, export, multiply,
    load_tile,
    face_fluxes,
    gain and {
      name = "find_sources", when = "advancing", reads = { "state", "geometry", "constants" }, writes = { "gain" },
    },
    equations and {
      name = "update", when = "advancing",
      reads = present("base", "state", "geometry", "constants", "face_fluxes", gain, cpu and "operators",
        multiply and "products"),
      writes = { "next", cpu and "range" or "tile" },
    },
    gain and { name = "total_sources", when = "advancing", reads = { "geometry", "gain" }, writes = { "report" } },
    {
      name = "combine", when = "combining",
      reads = { "base", "state" }, writes = present("next", "blend", cpu and "range"),
    },
    -- On the gpu schedule the face fluxes are gone by now, so a cell that needs its subcells finds them again.
    capturing and {
      name = "capture_shocks", when = "advancing", kernel = gpu and "subcells" or nil, cell_per_item = true,
      reads = cpu and present("base", "state", "geometry", "constants", "face_fluxes", gain, jump)
        or present("base", "state", "geometry", "constants", "links", "records", "node_lists", "rotations", gain, jump),
      across = gpu and { "state" } or nil,
      writes = present("next", "blend", cpu and "range", "report"),
    },
    {
      name = "limit", kernel = gpu and "limiter" or nil,
      reads = present("geometry", "constants", local_bounds, cpu and "range"),
      writes = present("next", "alpha", "report", gpu and "tile", gpu and "screening",
        gpu and recipe.limiter == "certified" and "stack"),
    },
    equations and {
      name = "find_rates", when = "finding_rates", reads = { "next", "geometry", "constants" }, writes = { "report" },
    }
  )
end
